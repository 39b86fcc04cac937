"""The committed files agree with each other."""

import re
import subprocess
import sys
import tomllib

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement

from ffm.study import provenance, quoting
from ffm.study.commands import index
from ffm.study.commands.reproduce import notebooks
from ffm.study.files import ROOT

every_notebook = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = {*PROJECT["dependencies"]}.union(*PROJECT["optional-dependencies"].values())


def test_environment_yml_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    tools = {"python" + PROJECT["requires-python"], "make", "pip", "-e ."}
    assert {*conda, *pip["pip"]} == DECLARED - {
        "scipy>=1.15"
    } | tools  # the benchmark needs a later one


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_lock_satisfies_pyproject(python):
    machine = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = map(Requirement, (ROOT / "requirements.lock").read_text().splitlines())
    locked = {
        pin.name: str(pin.specifier).removeprefix("==")
        for pin in pins
        if not pin.marker or pin.marker.evaluate(machine)
    }
    for wanted in map(Requirement, DECLARED):
        assert locked[wanted.name] in wanted.specifier


def test_the_solver_loads_no_notebook_stack():
    code = "import sys, ffm, ffm.problems; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "matplotlib", "IPython", "joblib", "ffm.study"} & set(loaded)


@every_notebook
def test_notebook_is_committed_as_executed(path):
    # nbval passes any cell that has no execution count.
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert [cell.metadata.tags for cell in cells].count(["parameters"]) == 1
    outputs = [output for cell in cells for output in cell.outputs]
    assert {output.output_type for output in outputs} == {"display_data"}
    assert "nbval" not in path.read_text().lower()  # no cell is excused from the comparison


@every_notebook
def test_decimals_in_fixed_prose_come_from_the_paper_or_the_code(path):
    cells = nbformat.read(path, 4).cells
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    prose = quoting.SPAN.sub("", prose)  # those are filled from the results
    sources = [*(ROOT / "data/paper").glob("*.csv"), *(ROOT / "ffm").rglob("*.py")]
    known = " ".join(source.read_text() for source in sources)
    decimal = r"(?<![§\d.])\d+\.\d+"
    assert set(re.findall(decimal, prose)) <= set(re.findall(decimal, known))


def test_provenance_covers_every_result_as_it_stands():
    made = [*(ROOT / "figures").glob("*.png"), *(ROOT / "data/results").glob("[!.]*")]
    expected = {path.relative_to(ROOT).as_posix(): provenance.checksum(path) for path in made}
    del expected[provenance.PATH], expected[index.PATH]
    assert {row["file"]: row["sha256"] for row in provenance.read(ROOT)} == expected


def test_the_index_lists_every_result():
    text = (ROOT / index.PATH).read_text(encoding="utf-8")
    assert text == index.text(ROOT)
    assert all(f"(../../{row['file']})" in text for row in provenance.read(ROOT))


def test_the_citation_and_the_ci_workflow_are_well_formed():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == PROJECT["version"]
    workflow = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text())
    assert workflow["jobs"]["test"]["steps"][-1] == {"run": ".ci/run"}


def test_only_the_entry_point_imports_the_commands():
    sources = [path for path in (ROOT / "ffm").rglob("*.py") if "commands" not in path.parts]
    importers = [path.name for path in sources if "study.commands" in path.read_text("utf-8")]
    assert importers == ["__main__.py"]
