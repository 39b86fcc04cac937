"""Which code the benchmark raced: a fingerprint of the search, and a copy of the whole solver."""

import hashlib
import io
import re
import zipfile
from pathlib import Path

from ffm.study.output.files import RESULTS, ROOT

ARCHIVE = f"{RESULTS}/benchmark_solver.zip"
SOLVER = ("*.py", "solver/**/*.py", "released/*.py")
NO_CODE = re.compile(r'(?m)(?s:""".*?""")|#.*|^(from \S+ )?import (\([^)]*\)|.*)|\s')


def solver_fingerprint(archived: bytes | None = None) -> str:
    """Of the search's code, now or in an archive. Comments, imports and its place do not count."""
    with zipfile.ZipFile(io.BytesIO(archived or archive())) as files:
        names = sorted(name for name in files.namelist() if Path(name).parent.name == "adaptive")
        text = "".join(files.read(name).decode() for name in names)
    return hashlib.sha256(NO_CODE.sub("", text).encode()).hexdigest()[:12]


def archive() -> bytes:
    """Python can import it, so any machine can tell whether later code makes the same runs."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as files:
        for path in _sources(*SOLVER):
            undated = zipfile.ZipInfo(path.relative_to(ROOT).as_posix())
            files.writestr(undated, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _sources(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in (ROOT / "ffm").glob(pattern))
