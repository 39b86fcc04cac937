"""What a reader or a user meets: the README's example, the plots, `make solve` and `make html`."""

import pickle
import re
import subprocess
import sys
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import ffm
from ffm import plot
from ffm.problems import PROBLEMS
from ffm.study import user_input
from ffm.study.clusters import lennard_jones
from ffm.study.commands import pdf, site
from ffm.study.errors import UsageError
from ffm.study.output import files
from ffm.study.output.files import RESULTS, ROOT


def test_the_readme_s_example_prints_what_it_says(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    exec(code)
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_cluster_notebook_reaches_the_known_energy():
    rows = files.read_result(ROOT / RESULTS / "your_problem_runs.csv")
    (x,) = files.points_in(rows.x[rows.fun.idxmin()])
    assert lennard_jones(x) == pytest.approx(-16.505384, abs=1e-6)
    assert lennard_jones(np.zeros(21)) == np.inf


@pytest.mark.parametrize("method", ["adaptive", "ruls"])
@pytest.mark.parametrize("maxfun", [1, None])
@pytest.mark.parametrize("bounds", [[(-2, 3)], [(-2, 3)] * 2, [(-2, 3), (1, 1), (-2, 3)]])
def test_plots_show_the_result(method, maxfun, bounds):
    def f(x, centre):
        return np.nan if x[0] < -1.9 else ((x - centre) ** 2).sum()

    result = ffm.minimize(f, bounds, (1,), method=method, maxfun=maxfun, rng=0)
    axes = Figure().subplots(3)
    assert plot.convergence(result, axes[0]).lines[0].get_xydata()[-1].tolist() == [
        result.nfev,
        result.fun,
    ]
    assert list(plot.minima(result, axes[1]).lines[0].get_ydata()) == list(result.funl)
    assert plot.landscape(result, f, axes[2], args=(1,)).lines[-1].get_xdata() == result.x[0]


def test_plots_make_their_own_axes_and_a_landscape_needs_few_variables():
    f = PROBLEMS["8"]
    result = ffm.minimize(f, f.bounds, maxfun=50, rng=0)
    assert plot.convergence(result).figure is not plot.minima(result).figure
    plt.close("all")
    with pytest.raises(ValueError, match="one or two free variables, not 4"):
        plot.landscape(result, f)


@pytest.mark.parametrize(
    "text", ["[(-5, 5), (-5, 5)]", "(-5,5),(-5,5)", " [[−5, 5.0]] * 2", "[(-5, 5)] + 1 * [(-5, 5)]"]
)
def test_bounds_as_people_write_them(text):
    assert user_input.parse_bounds(text).tolist() == [[-5, 5]] * 2


def test_bounds_may_hold_arithmetic():
    bounds = user_input.parse_bounds("[(-pi, 2 * np.pi), (1e-3, 10**6), (-1 / 2, +e)]")
    assert bounds.tolist() == [[-np.pi, 2 * np.pi], [1e-3, 1e6], [-0.5, np.e]]


@pytest.mark.parametrize("name", ["model.py", "MODEL.PY", "my.model.py", "json.py"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_a_function_can_be_pickled_however_its_file_was_saved(tmp_path, name, encoding):
    (tmp_path / name).write_text("def f(x):\n    return len('é') * x\n", encoding=encoding)
    f = user_input.load_function(f"{tmp_path / name}:f")
    assert pickle.loads(pickle.dumps(f))(3) == 3
    assert sys.modules["json"].loads


def test_utf_16_with_no_mark_is_named(tmp_path):
    (tmp_path / "model.py").write_text("f = abs", encoding="utf-16-le")
    with pytest.raises(UsageError, match="UTF-16"):
        user_input.load_function(f"{tmp_path / 'model.py'}:f")


@pytest.mark.parametrize(
    ("function", "bounds", "message"),
    [
        ("nowhere:f", "[(0, 1)]", "cannot load 'nowhere': ModuleNotFoundError"),
        ("nowhere.py:f", "[(0, 1)]", "cannot load 'nowhere.py': FileNotFoundError"),
        ("math:pi", "[(0, 1)]", "'math' has no function named 'pi'"),
        ("math", "[(0, 1)]", "FUNCTION must be module:name"),
        ("math:fsum", "[(1, 0)]", r"BOUNDS: bounds\[0\] is reversed"),
        ("math:fsum", "0 to 1", "BOUNDS must look like"),
        ("math:fsum", "[(-5, 5)] * 1000000000", "limit of 10,000 variables"),
        ("math:fsum", "[[(0, 1)] * 9999] * 9999", "limit of 10,000 variables"),
        ("math:fsum", "[(0, 9**9**9)]", "BOUNDS: "),
        ("math:fsum", "exit()", "BOUNDS must look like"),
        ("ffm.study.clusters:lennard_jones", "[(0, 1)] * 4", "FUNCTION failed .* n = 4"),
    ],
)
def test_a_mistake_gets_one_line(function, bounds, message):
    with pytest.raises(UsageError, match=rf"\A.*{message}.*\Z"):
        user_input.check(function, bounds)


def test_make_solve_on_a_file_as_windows_saves_it(checkout, shift):
    code = "\ufeffdef f(x):\r\n    return (x[0] - 2) ** 2 + 3\r\n"
    (checkout.path / "Zoë's $model.py").write_bytes(code.encode())
    before = checkout.published()
    settings = "FUNCTION=Zoë's $model.py:f", "BOUNDS=[(-5, 5)]", "RUNS=2", f"SEED={shift}"
    done = checkout.run("make", "solve", *settings)
    assert "Lowest: f = 3 at x = (2" in done.stdout.replace("1.9999999", "2")
    assert checkout.published() == before


def test_what_make_solve_prints_and_saves_gives_its_f_again(checkout, shift):
    """The model lies in the clone, beside files with the names of modules that we use."""
    # A real clone is on the path after what is installed.
    (checkout.path / "site").mkdir()
    (checkout.path / "site/sitecustomize.py").write_text(
        f"import sys\nsys.path = [p for p in sys.path if p != {str(ROOT)!r}]\n"
        f"sys.path.append({str(checkout.path)!r})\n"
    )
    checkout.env["PYTHONPATH"] = str(checkout.path / "site")
    (checkout.path / "tqdm.py").write_text("from statistics import WHEN\n")
    (checkout.path / "statistics.py").write_text("WHEN = 1700000000.25\n")
    (checkout.path / "model.py").write_text(
        "import tqdm\ndef f(x): return (x[0] - tqdm.WHEN) ** 2 + 1 / 3\n"
    )
    settings = "FUNCTION=model.py:f", "BOUNDS=[(1.7e9 - 9, 1.7e9 + 9)]", "RUNS=1", f"SEED={shift}"
    done = checkout.run("make", "solve", *settings)
    assert done.returncode == 0, done.stderr
    (saved,) = (checkout.path / "scratch").glob(f"*/{RESULTS}/your_problem_runs.csv")
    printed = re.search(r"Lowest: f = (\S+) at x = (.*)", done.stdout).groups()
    for fun, text in [printed, *files.read_result(saved)[["fun", "x"]].to_numpy()]:
        ((x,),) = files.points_in(text)
        assert (x - 1700000000.25) ** 2 + 1 / 3 == pytest.approx(float(fun), rel=1e-11)
    assert float(printed[0]) == pytest.approx(1 / 3)


def test_a_model_gets_its_neighbours_and_we_keep_our_modules(tmp_path):
    for name, code in {
        "cycler.py": "import helper, os\ndef f(x):\n    import json.parts\n"
        "    from this import late\n    return helper.early, json.parts.inner, late, os.sep\n",
        "helper.py": "from pandas import early",
        "pandas.py": "early = 1",
        "json/__init__.py": "",
        "json/parts.py": "import pandas\ninner = 2 * pandas.early",
        "this.py": "late = 3",
        "os.py": "",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(code)
    code = (
        "import sys; from ffm.study.user_input import load_function\n"
        "print(load_function(sys.argv[1])(0))\n"
        "import cycler, json, pandas; cycler.Cycler, json.loads, pandas.Series"
    )
    for function in ("cycler.py:f", "cycler:f"):
        command = [sys.executable, "-P", "-c", code, function]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == "(1, 2, 3, '/')\n"


def test_make_solve_saves_what_it_has_when_the_function_fails(checkout, shift):
    (checkout.path / "model.py").write_text(
        "from concurrent.futures import ProcessPoolExecutor\n"
        "left = list(range(30))\n"
        "def part(x): return (x - 2) ** 2 + 3\n"
        "def f(x):\n"
        "    left.pop()\n"
        "    with ProcessPoolExecutor(1) as pool: return sum(pool.map(part, x))\n"
    )
    done = checkout.run("make", "solve", "FUNCTION=model.py:f", "BOUNDS=[(-5, 5)]", f"SEED={shift}")
    assert "IndexError" in done.stderr
    (saved,) = (checkout.path / "scratch").glob("*/unfinished_runs_*.csv")
    assert saved.name in done.stdout
    assert files.read_result(saved).loc[0, ["fun", "nfev"]].tolist() == pytest.approx([3, 30])


def test_make_solve_saves_its_best_point_even_if_the_function_crashes_python(checkout, shift):
    (checkout.path / "model.py").write_text(
        "import os\n"
        "left = list(range(100))\n"
        "def f(x): return (x[0] - 2) ** 2 + 3 if left.pop() else os._exit(1)\n"
    )
    done = checkout.run("make", "solve", "FUNCTION=model.py:f", "BOUNDS=[(-5, 5)]", f"SEED={shift}")
    assert "its kernel died" in done.stderr
    (saved,) = (checkout.path / "scratch").glob("*/unfinished_runs_*.csv")
    assert files.read_result(saved).fun.min() == pytest.approx(3)


def test_dollars_in_code_are_not_maths():
    page = site.prose("`$HOME` and `$PWD`, but $x^2$.\n\n```sh\necho $a $b\n```")
    assert page.count("<math") == 1
    assert "<code>$HOME</code> and <code>$PWD</code>" in page


def test_the_pdf_has_the_article_s_figures_and_none_of_its_code(tmp_path):
    content = pdf.build(tmp_path / "article.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert len(re.findall(rb"/Subtype ?/Image", content)) >= 8
    assert "nb.figure" not in pdf._markdown(tmp_path)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.tags = set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.ids |= {value for name, value in attrs if name == "id"}
        self.links += [v for name, v in attrs if name in ("href", "src") and v[:5] != "data:"]


def test_the_site_opens_on_the_article_and_every_link_leads_somewhere(tmp_path):
    assert "<title>A new filled function, replicated</title>" in site.build(tmp_path).read_text(
        "utf-8"
    )
    pages = {path.name: Page(path) for path in tmp_path.glob("*.html")}
    assert {"math", "table", "img"} <= set(pages["01_filled_function.html"].tags)
    for name, page in pages.items():
        assert not re.search(r"\$|>\\[a-zA-Z]+<", (tmp_path / name).read_text("utf-8")), name
        for target, _, anchor in (link.partition("#") for link in page.links):
            assert (tmp_path / (target or name)).is_file()
            assert not anchor or anchor in pages[target or name].ids
