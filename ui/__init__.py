"""The command line, the report and the explorer."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..sim.outcomes.results import Results
    from ..sim.sweeps import Sweep

__all__ = ["charts"]


def charts(results: "Results | Sweep", *, bare: bool = False) -> dict[str, Any]:
    """The charts of a run or a sweep by name, as Altair charts. `bare` ones have no titles, to take a caption."""
    from ..sim.sweeps import Sweep
    from .reports import drawing
    from .reports.result_charts import result_charts
    from .reports.sweep_page import sweep_charts

    found = sweep_charts(results) if isinstance(results, Sweep) else result_charts(results)
    return {name: drawing.bare(each) for name, each in found.items()} if bare else found
