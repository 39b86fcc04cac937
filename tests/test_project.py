"""The committed files fit together."""

import base64
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from study import files
from study.commands import execute, quoting
from study.files import RESULTS, ROOT

MANUAL = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LISTS = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
NEEDED = [Requirement(line) for lines in LISTS for line in lines if PROJECT["name"] not in line]


def prose(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    return "\n".join(c.source for c in execute.read(path).cells if c.cell_type == "markdown")


def test_environment_yml_and_the_lock_match_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {re.match(r"[\w-]*", line)[0] for line in [*conda, *pip["pip"]]}
    assert listed - {"python", "make", "pip", "-e"} == {each.name for each in NEEDED}
    locked = re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / "requirements.lock").read_text())
    for each in NEEDED:
        versions = [version for name, version in locked if name == each.name]
        assert versions and all(version in each.specifier for version in versions), each


def test_the_solver_loads_no_notebook_stack():
    code = "import sys, ffm; ffm.minimize(sum, [(0, 1)], maxfun=9); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "numba", "matplotlib", "IPython", "joblib", "study"} & set(loaded)


def test_no_slow_import_is_left_to_spend_maxtime():
    code = "import sys; from ffm import minimize; assert 'scipy.stats' in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_study_uses_nothing_inside_the_solver():
    sources = [*ROOT.glob("notebooks/study/**/*.py"), *execute.notebooks()]
    assert not [path.name for path in sources if "ffm.solver" in path.read_text("utf-8")]


@pytest.mark.parametrize("path", execute.notebooks(), ids=lambda path: path.stem)
def test_a_notebook_is_committed_as_executed_with_the_saved_figures(path):
    cells = [cell for cell in execute.executed(path) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert max(len(cell.source.splitlines()) for cell in cells) <= 30
    outputs = [output for cell in cells for output in cell.outputs]
    assert {output.output_type for output in outputs} == {"display_data"}
    pictures = {base64.b64decode(o.data["image/png"]) for o in outputs if "image/png" in o.data}
    assert pictures <= {figure.read_bytes() for figure in ROOT.glob("figures/*.png")}


def test_each_result_is_made_by_a_notebook_or_by_the_benchmark():
    made = {name for record in files.records(ROOT).values() for name in record["files"]}
    paths = [*ROOT.glob("figures/*"), *ROOT.glob(f"{RESULTS}/*")]
    found = {path.relative_to(ROOT).as_posix() for path in paths if path.suffix != ".json"}
    kinds = ("runs", "short_runs", "default_runs", "setup")
    assert found == made | {f"{RESULTS}/benchmark_{kind}.csv" for kind in kinds}


@pytest.mark.parametrize("path", [*MANUAL, *execute.notebooks()], ids=lambda path: path.stem)
def test_the_prose_quotes_the_results_and_its_links_lead_somewhere(path):
    text, known = prose(path), quoting.numbers(ROOT)
    text = re.sub(r"(?s)```.*?```|`.*?`", "", text) if path.stem == "extending" else text
    names = {match[2] for form in (quoting.NUMBER, quoting.TABLE) for match in form.finditer(text)}
    assert names <= known.keys() and quoting.filled_in(text, known) == text
    for address, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = path.parent / address if address else path
        assert target.exists(), address
        if anchor:  # JupyterLab keeps a heading's capitals, and git hosts do not
            headings = re.findall(r"(?m)^#+ (.*)", prose(target))
            headings = [h if target.suffix == ".ipynb" else h.lower() for h in headings]
            assert anchor in [heading.replace(" ", "-") for heading in headings], anchor


@pytest.mark.parametrize("path", MANUAL, ids=lambda path: path.stem)
def test_the_manual_s_examples_run_and_print_what_it_says(path, tmp_path):
    """A page's examples run in order, as one script. A `text` block is what they print."""
    blocks = re.findall(r"(?s)```(python|text)\n(.*?)```", prose(path))
    script = "\n".join(code for kind, code in blocks if kind == "python")
    command = [sys.executable, "-c", script]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=600).split()
    for kind, text in blocks:
        assert kind == "python" or " ".join(text.split()) in " ".join(printed)


def test_the_citation_and_the_workflows_are_well_formed():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["title"]
    for path in ROOT.glob(".github/workflows/*.yml"):
        assert yaml.safe_load(path.read_text())["jobs"]
