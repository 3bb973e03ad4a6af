"""`lastround triangulate`. Imports wait inside the functions, so that `--help` stays quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...scenarios.shipped import USUAL_SEED

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...calibration.triangulation.fit import Fit
    from ...calibration.triangulation.inputs import Inputs

# Under a model that fits, 95% are inside. Points of one curve miss together, so the alarm is set low.
_POOR_FIT_BELOW = 0.8


def triangulate(
    folder: Annotated[
        Path | None,
        typer.Argument(help="Folder of surveys, prevalence, consumption, population and sales CSV tables."),
    ] = None,
    synthetic: Annotated[
        bool, typer.Option("--synthetic", help="Generate synthetic tables from a known truth, and fit them.")
    ] = False,
    survey: Annotated[
        list[Path] | None,
        typer.Option(
            help="A survey to tabulate and fit, with FOLDER or alone. Repeat for each of its files."
        ),
    ] = None,
    survey_year: Annotated[int | None, typer.Option(help="The year of --survey.")] = None,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("triangulation"),
    samples: Annotated[int, typer.Option(help="Draws from each of four chains.")] = 1000,
    seed: Annotated[int, typer.Option(help="Seed of the sampler and of any synthetic tables.")] = USUAL_SEED,
) -> None:
    """Estimate true drinking from surveys and sales, with credible intervals."""
    from ...calibration.triangulation.fit import check_settings, fit
    from ...calibration.triangulation.posterior import RECORD_FILE
    from ...calibration.triangulation.priors import read_priors
    from ...calibration.triangulation.results import (
        INPUTS_FOLDER,
        result_tables,
        write_input_folder,
        write_results,
    )
    from ...scenarios.errors import InputError
    from ...scenarios.files.publishing import files_in, locked
    from ...sim.outcomes.result_folder import replace_own_files
    from ..reports.triangulation_charts import write_charts

    check_settings(samples, seed)
    inputs = _inputs(folder, synthetic, survey or [], survey_year, seed)
    priors = read_priors(folder)
    # The user's own tables are never replaced by the tidied copy.
    is_refit = folder is not None and folder.resolve() == (out / INPUTS_FOLDER).resolve()
    if is_refit and survey:
        raise InputError(f"--out: the joined tables would replace those in {folder}. Choose another folder.")

    # Locking first finds an unwritable folder before the fit, not after it.
    with locked(out):
        typer.echo(f"Fitting {len(inputs.surveys)} survey(s) over {len(inputs.years)} year(s)...", err=True)
        fitted = fit(inputs, priors, samples, seed)
        tables = result_tables(fitted)

        def write(scratch: Path) -> None:
            write_results(fitted, tables, scratch)
            write_charts(fitted, tables, scratch)
            if not is_refit:
                write_input_folder(fitted, scratch / INPUTS_FOLDER)
            taken = [str(out / name) for name in files_in(scratch) if (out / name).exists()]
            if taken and not (out / RECORD_FILE).exists():
                raise InputError(
                    f"{', '.join(taken)}: no earlier triangulation wrote this. Choose another folder."
                )

        replace_own_files(out, ".triangulation.json", write)

    _print_summary(fitted, tables)
    if survey and not (folder and (folder / "sales.csv").exists()):
        litres = inputs.sales["litres_per_adult"].iloc[0]
        typer.echo(f"No sales.csv was given, so sales are South Africa's in 2018: {litres} litres per adult.")
    typer.echo(f"Wrote {out}. To simulate with it: lastround run --posterior {out}")
    _print_warnings(fitted, tables)


def _inputs(
    folder: Path | None, synthetic: bool, survey: list[Path], year: int | None, seed: int
) -> "Inputs":
    from ...calibration.triangulation.input_files import read_inputs
    from ...calibration.triangulation.synthetic import synthetic_problem
    from ...scenarios.errors import InputError

    if synthetic and (folder or survey):
        raise InputError("--synthetic makes its own tables. Leave out either it or your folder and survey.")
    if year is not None and not survey:
        raise InputError("--survey-year: there is no survey. Add --survey PATH, or leave the year out.")
    if synthetic:
        return synthetic_problem(seed)[0]
    added = _survey_inputs(survey, year) if survey else None
    if folder is not None:
        return read_inputs(folder, added)
    if added is None:
        raise InputError("Nothing to fit. Name a folder of tables, or give --survey PATH or --synthetic.")
    return added


def _survey_inputs(paths: list[Path], year: int | None) -> "Inputs":
    from ...calibration.surveys.reading import read_survey
    from ...calibration.triangulation.from_survey import survey_inputs
    from ...scenarios.errors import InputError

    if year is None or not 1900 <= year <= 2200:
        raise InputError("--survey-year: give the year of the survey's fieldwork, as in --survey-year 2016.")
    survey = read_survey(paths)
    for note in survey.notes:
        typer.echo(note, err=True)
    return survey_inputs(survey, f"{paths[0].stem} {year}", year)


def _print_summary(fit: "Fit", tables: "dict[str, DataFrame]") -> None:
    from ...calibration.triangulation.diagnostics import worst

    year, estimates = fit.inputs.years[-1], tables["estimates"]
    latest = estimates.loc[(estimates["year"] == year) & (estimates["age"] == "all")]
    typer.echo(f"{fit.label.capitalize()}.")
    if fit.inputs.is_synthetic:
        typer.secho("SYNTHETIC DATA: these are not estimates for any real population.", bold=True)
    typer.echo(f"\n{f'{year}, with 95% intervals':<28}{'men':<24}women")
    for measure, title, style in (
        ("prevalence", "Adults who drink", ".1%"),
        ("mean_grams_per_day", "Grams a day per drinker", ".1f"),
        ("heavy_share", "Drinkers who are heavy", ".1%"),
    ):
        rows = latest.loc[latest["measure"] == measure].set_index("sex").loc[["male", "female"]]
        men, women = (
            f"{estimate:{style}} ({lower:{style}}-{upper:{style}})"
            for estimate, lower, upper in rows[["estimate", "lower", "upper"]].to_numpy()
        )
        typer.echo(f"{title:<28}{men:<24}{women}")
    coverage = tables["coverage"].query("measure == 'survey_coverage'")["estimate"].to_numpy()
    span = f"{coverage.min():.0%}" + (f" to {coverage.max():.0%}" if len(coverage) > 1 else "")
    typer.echo(f"\nSurvey coverage of true consumption: {span}.")
    r_hat, effective = worst(fit.diagnostics)
    typer.echo(
        f"Worst R-hat {r_hat:.3f}, least effective sample size {effective:,.0f}, "
        f"{fit.divergences} divergences."
    )


def _print_warnings(fit: "Fit", tables: "dict[str, DataFrame]") -> None:
    from ...calibration.triangulation.predictive import share_inside

    for name in ("prevalence", "consumption", "sales"):
        inside = share_inside(tables[f"check_{name}"])
        if inside < _POOR_FIT_BELOW:
            typer.secho(
                f"WARNING: the model fits {name} poorly: {inside:.0%} of observations are inside their 95% "
                f"predictive intervals. See check_{name}.csv.",
                fg="yellow",
                err=True,
            )
    if fit.problems:
        lines = ["WARNING: THE FIT HAS NOT CONVERGED. Do not rely on these results.", *fit.problems]
        typer.secho("\n" + "\n  ".join(lines), fg="red", bold=True, err=True)
