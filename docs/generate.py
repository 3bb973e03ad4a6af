"""Rewrite the generated parts of the README and the manual. Run it as `make docs`."""

import re
import subprocess
import sys
from pathlib import Path

from lastround.sim import run
from lastround.ui import charts, words
from lastround.ui.drawing import as_png

DOCS = Path(__file__).parent
GENERATED = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def headline() -> str:
    results = run(method="expected", agents=200_000, draws=1000)
    (DOCS / "who-gains.png").write_bytes(as_png(charts(results)["wealth"]))
    rows = dict(words.summary_rows(results))
    labels = {
        "Drinks": "Drinks, first year",
        "Spending": "Spending, first year",
        "Deaths averted": "Deaths averted in 20 years",
        "95% interval": "95% interval, with parameter uncertainty",
    }
    lines = [["", *results.comparison["scenario"]], ["---", *["--:"] * len(results.comparison)]]
    lines += [[shown, *rows[label]] for label, shown in labels.items()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def regenerated(match: re.Match[str]) -> str:
    if match[2] == "headline":
        return f"{match[1]}{headline()}\n{match[3]}"
    printed = subprocess.check_output(
        [sys.executable, "-m", "lastround.ui", *match[2].split()[1:]], text=True
    )
    return f"{match[1]}{printed.strip()}\n{match[3]}"


if __name__ == "__main__":
    for page in (DOCS.parent / "README.md", DOCS / "validation.md"):
        page.write_text(GENERATED.sub(regenerated, page.read_text(encoding="utf-8")), encoding="utf-8")
