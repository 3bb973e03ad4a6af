"""Self-contained HTML pages. Everything is escaped, apart from the charts' own SVG."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from .drawing import Chart, as_svg

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_page(path: Path, template: str, charts: dict[str, Chart], **content: Any) -> None:
    pictures = {name: Markup(as_svg(chart)) for name, chart in charts.items()}
    path.write_text(_TEMPLATES.get_template(template).render(charts=pictures, **content), encoding="utf-8")
