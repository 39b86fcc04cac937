"""The cache of compiled code."""

import subprocess

CODE = """
import numpy as np
from ffm.study.compiled.compiler import compiled
from ffm.study.compiled.surface import OF_P
from ffm.study.variants import kinked
{}
P = compiled(kinked, OF_P)
print(round(P(np.zeros(1), -1.0, np.zeros(1), 0.0, 4.0, 2.0), 2), len(P.stats.cache_hits))
"""
OLD, NEW = "min(r * angle,", "min(2 * r * angle,"


def test_one_process_compiles_for_all_and_an_edit_of_a_callee_is_noticed(checkout):
    options = {"cwd": checkout.path, "env": checkout.env, "stdout": subprocess.PIPE, "text": True}
    together = [subprocess.Popen(["python", "-c", CODE.format("")], **options) for _ in range(3)]
    assert sorted(each.communicate()[0] for each in together) == ["3.14 0\n", *["3.14 1\n"] * 2]
    checkout.replace("ffm/filled.py", OLD, NEW)
    assert checkout.run("python", "-c", CODE.format("")).stdout == "6.28 0\n"


def test_a_process_that_outlives_an_edit_saves_nothing_under_the_new_code(checkout):
    edit = "from pathlib import Path; path = Path('ffm/filled.py')\n"
    edit += f"path.write_text(path.read_text().replace({OLD!r}, {NEW!r}))"
    assert checkout.run("python", "-c", CODE.format(edit)).stdout == "3.14 0\n"
    assert checkout.run("python", "-c", CODE.format("")).stdout == "6.28 0\n"


def test_a_damaged_cache_is_made_again(checkout):
    checkout.run("python", "-c", CODE.format(""))
    for pattern in ("*.nbc", "*.nbi"):
        for path in checkout.path.glob(f"scratch/compiled/**/{pattern}"):
            path.write_bytes(path.read_bytes()[:40])
        assert checkout.run("python", "-c", CODE.format("")).stdout == "3.14 0\n"
        assert checkout.run("python", "-c", CODE.format("")).stdout == "3.14 1\n"
