"""Rewrite the generated tables, printouts and pictures of the README and the manual.

Run it as `make docs`, or name the pages: python docs/generate.py docs/teaching.md
"""

import io
import re
import shlex
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path

from lastround.sim import read_results
from lastround.ui.brief.content import Brief, content
from lastround.ui.brief.pdf import typeset
from lastround.ui.cli import main

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures"
PYTHON_OR_GENERATED = re.compile(
    r"^```python\n(.*?)^```|(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.S | re.M
)


def brief(arguments: list[str], pictures: list[str], files: dict[str, str]) -> Brief:
    """Write a brief in a folder with these files, and keep its first pages as the named pictures."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in files.items():
            Path(name).write_text(text)
        assert main(arguments) == 0
        made = Brief(read_results("results"))
    for name, page in zip(pictures, typeset(made, format="png", ppi=80), strict=False):
        (PICTURES / name).write_bytes(page)
    return made


def headline() -> str:
    header, *rows = content(brief(["brief"], ["brief.png"], {}))["effects"]
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def printed_by(command: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "lastround.ui", *command.split()[1:]], text=True)


def bridge() -> str:
    """The deaths that two policies avert at each step of `lastround bridge`. Only a price has the last step."""
    deaths: dict[str, list[str]] = {}
    for column, scenario in enumerate(["midnight", "mup-10"]):
        for line in printed_by(f"lastround bridge {scenario} --markdown").strip().splitlines()[2:]:
            step, _, _, averted, *_ = line.strip("| ").split(" | ")
            deaths.setdefault(step, ["", ""])[column] = averted
    rows = [f"| {step} | {' | '.join(figures)} |" for step, figures in deaths.items()]
    return "\n".join(["| Step | `midnight` | `mup-10` |", "| --- | --: | --: |", *rows])


def advisers_pictures(page: str) -> None:
    files = {name: text for text, name in re.findall(r"```toml\n(# (\S+)\n.*?)```", page, re.S)}
    command = re.findall(r"^lastround (brief .*)", page, re.M)[0]
    brief(shlex.split(command), ["tutorial-brief-1.png", "tutorial-brief-2.png"], files)


def teachers_picture() -> None:
    sys.path.append(str(DOCS.parent / "benchmarks"))
    from explorer import live_explorer, opened

    with live_explorer() as server, opened(f"{server.url}#year=2046") as page:
        page.locator(".lives .plot").first.click(position={"x": 230, "y": 110})
        page.get_by_text("but could be").wait_for()
        page.set_viewport_size({"width": 1366, "height": page.evaluate("() => document.body.scrollHeight")})
        page.screenshot(path=PICTURES / "explorer.png")


def as_printed(text: str) -> str:
    return "\n".join(["```text", *(line.rstrip() for line in text.strip().splitlines()), "```"])


def regenerated(page: str) -> str:
    """`output` stands for what the Python above it prints. Such a page's Python also saves its pictures."""
    names, printed = {}, ""

    def replacement(match: re.Match[str]) -> str:
        nonlocal printed
        code, opening, what, closing = match.groups()
        if code:
            if "generated: output" in page:
                with chdir(PICTURES), redirect_stdout(io.StringIO()) as output:
                    exec(code, names)
                printed = output.getvalue()
            return match[0]
        if what == "output":
            text = as_printed(printed)
        elif what in ("headline", "bridge"):
            text = headline() if what == "headline" else bridge()
        else:
            text = printed_by(what)
            text = text.strip() if "--markdown" in what else as_printed(text)
        return f"{opening}{text}\n{closing}"

    return PYTHON_OR_GENERATED.sub(replacement, page)


if __name__ == "__main__":
    for path in list(map(Path, sys.argv[1:])) or [DOCS.parent / "README.md", *DOCS.rglob("*.md")]:
        page = path.read_text(encoding="utf-8")
        path.write_text(regenerated(page), encoding="utf-8")
        if path.name == "advisers.md":
            advisers_pictures(page)
        if path.name == "teaching.md":
            teachers_picture()
