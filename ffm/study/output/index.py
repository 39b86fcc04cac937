"""data/results/README.md: the results and figures, by what made them."""

from collections import defaultdict
from pathlib import Path, PurePosixPath

from ffm.study.output import files, provenance
from ffm.study.output.escaping import escape

PATH = f"{files.RESULTS}/README.md"
OPENING = """# Index of the results

This page is generated. [Data files](../../docs/data.md) explains the columns, and
[provenance.csv](provenance.csv) has each file's seed, versions and checksum.
"""


def text(folder: Path) -> str:
    made: dict[str, dict[str, list[dict[str, str]]]] = defaultdict(lambda: defaultdict(list))
    for row in provenance.read(folder):
        made[row["made_by"]][str(PurePosixPath(row["file"]).with_suffix(""))].append(row)
    lines = [OPENING]
    for maker in sorted(made, key=lambda maker: (maker.startswith("make"), maker)):
        name = f"`{maker}`" if maker.startswith("make") else f"[{Path(maker).stem}](../../{maker})"
        lines += [f"## {name}\n", "| File | Formats | Holds |", "| --- | --- | --- |"]
        for stem, rows in made[maker].items():
            links = ", ".join(f"[{Path(r['file']).suffix[1:]}](../../{r['file']})" for r in rows)
            lines.append(f"| `{Path(stem).name}` | {links} | {escape(rows[0].get('about', ''))} |")
        lines.append("")
    return "\n".join(lines)


def write(folder: Path) -> None:
    files.write(folder / PATH, text(folder))
