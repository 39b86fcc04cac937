"""Results that a spreadsheet has saved again are read as before, or named with the cure."""

import pandas as pd
import pytest

from ffm.study.errors import UsageError
from ffm.study.output import files, provenance, quoting
from ffm.study.output.files import RESULTS, ROOT

READERS = {
    "claims.csv": lambda path: files.read_result(path).to_csv(),
    "quoted_article.csv": quoting.read,
    "provenance.csv": lambda path: provenance.read(path.parents[2]),
}


@pytest.fixture(params=READERS)
def saved(request, tmp_path):
    """Its table as text, where to save it, how it is read, and what that should give."""
    original, read = ROOT / RESULTS / request.param, READERS[request.param]
    (tmp_path / RESULTS).mkdir(parents=True)
    table = pd.read_csv(original, dtype=str, keep_default_na=False)
    return table, tmp_path / RESULTS / request.param, read, read(original)


def test_excel_s_utf_8_reads_the_same(saved):
    table, path, read, right = saved
    text = table.to_csv(index=False, lineterminator="\r\n") + "," * (table.shape[1] - 1) + "\r\n"
    path.write_bytes(text.encode("utf-8-sig"))
    assert read(path) == right


@pytest.mark.parametrize(
    ("title", "separator", "encoding"),
    [
        ("", ";", "utf-8"),
        ("", "\t", "utf-16"),
        ("", ",", "cp1252"),
        ("sep=;\n", ";", "utf-8"),
        ("Results,,\n", ",", "utf-8"),
    ],
)
def test_any_other_form_gets_one_line(saved, title, separator, encoding):
    table, path, read, _ = saved
    table.iloc[0, -1] += " ±"
    text = title + table.to_csv(index=False, sep=separator)
    path.write_bytes(text.encode(encoding, errors="replace"))
    with pytest.raises(UsageError, match=rf"\A.*{path.name} is no longer .*`git restore .*\Z"):
        read(path)
