"""Each parameter draw and each replication by itself."""

import numpy as np
import pandas as pd

from ..task_sums import Sums
from .changes import Axes
from .comparison import A_YEAR, of_totals


def draws_table(axes: Axes, sums: Sums, inputs: list[str]) -> pd.DataFrame:
    """Each draw's changes for everybody, beside the values drawn for the `inputs`. A list shows its first value."""
    changes = np.concatenate([each[:, 0] for each in sums.draws])
    drawn = np.repeat(sums.drawn, len(axes.scenarios), axis=0).T
    return pd.DataFrame(
        _numbered(axes, "draw", len(sums.draws))
        | {f"{name}_change": changes[:, at] for name, at in sums.overall_measures.items()}
        | dict(zip(inputs, drawn, strict=True))
    )


def long_draws_table(draws: pd.DataFrame) -> pd.DataFrame:
    """The same as one value to a row. A draw's inputs are the same in every scenario, so they come once, with none."""
    inputs = [name for name in draws.columns if "." in name]
    outcomes = draws.drop(columns=inputs).melt(["scenario", "draw"], var_name="name")
    drawn = draws.drop_duplicates("draw")[["draw", *inputs]].melt(["draw"], var_name="name")
    return pd.concat([outcomes, drawn.assign(scenario="")], ignore_index=True)


def replications_table(axes: Axes, sums: Sums) -> pd.DataFrame:
    baseline, change = (
        pd.DataFrame(np.concatenate(each), columns=[*sums.overall_measures])
        for each in np.swapaxes(sums.replicated, 0, 1)
    )
    columns = of_totals(baseline, change)
    years = np.tile(len(axes.years) - np.array(axes.starts), len(sums.replicated))
    columns[A_YEAR] = columns["deaths_averted"] / years
    return pd.DataFrame(_numbered(axes, "replication", len(sums.replicated))).join(
        pd.DataFrame(columns) + 0.0
    )


def _numbered(axes: Axes, name: str, count: int) -> dict[str, object]:
    return {"scenario": axes.scenarios * count, name: np.repeat(np.arange(count), len(axes.scenarios))}
