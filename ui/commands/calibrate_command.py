"""`lastround calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from . import options

_PAGE = "calibration.html"


def calibrate(
    survey: options.Survey = None,
    region: options.Region = "western-cape",
    place: options.Place = None,
    assumptions: options.Assumptions = "individual",
    weighting: Annotated[str | None, Option(help="raking or linear.")] = None,
    trim: Annotated[float | None, Option(help="The largest weight, as a multiple of the mean.")] = None,
    posterior: options.Posterior = None,
    assignments: options.Set = None,
    export_survey: Annotated[
        Path | None,
        Option(metavar="FILE", help="Only write the survey in the tidy layout: CSV, Excel or Parquet."),
    ] = None,
    out: Annotated[Path, Option(help="The folder for the diagnostic page.")] = Path("calibration-report"),
) -> None:
    """Read a survey, calibrate it to the region, and write a diagnostic page."""
    from ...calibration.surveys.reading import write_survey
    from ...scenarios.errors import InputError
    from ...scenarios.files.publishing import staged
    from ...scenarios.settings import checked_settings
    from ...sim.engine.residents import calibration_of
    from ...sim.engine.study import read_study
    from ...sim.outcomes.notes.input_notes import calibration_notes, survey_notes, table_notes
    from ...sim.outcomes.result_folder import is_own_page
    from .. import words
    from ..reports import diagnostics
    from . import terminal

    chosen = {
        key: value
        for key, value in {"weighting.method": weighting, "weighting.trim": trim}.items()
        if value is not None
    }
    given = {
        "region": options.located(region, place),
        "assumptions": assumptions,
        "survey": survey,
        "posterior": posterior,
    }
    study = read_study(checked_settings(**given, set=options.overrides(assignments) | chosen))
    if export_survey:
        if export_survey.exists():
            raise InputError(
                f"--export-survey: {export_survey} already exists. Choose another name, or remove it."
            )
        write_survey(study.survey, export_survey)
        terminal.say(
            f"Wrote {len(study.survey.answers):,} respondents to {export_survey}: {study.survey.label}"
        )
        return
    if (out / _PAGE).exists() and not is_own_page(out / _PAGE):
        raise InputError(
            f"{out / _PAGE}: Lastround did not write this file. Move it, or choose another folder."
        )
    # The counts come first, because they help most when calibration then fails.
    terminal.show_table(*diagnostics.counts_table(study.survey))
    notes = [*survey_notes(study), *table_notes(study)]
    terminal.show_notes(notes)
    calibration = calibration_of(study, study.inputs.region)
    terminal.show_table(*diagnostics.steps_table(calibration, study.inputs.region), text_columns=2)
    terminal.show_table(*diagnostics.weights_table(calibration))
    warnings = list(calibration_notes(study, calibration))
    terminal.show_notes(warnings)
    with staged(out) as scratch:
        diagnostics.write_diagnostics(
            scratch / _PAGE, study.survey, calibration, study.inputs.region, [*map(str, (*notes, *warnings))]
        )
    terminal.say(
        f"Coverage of sales before uplift: {words.percent(100 * calibration.coverage)}. Open {out / _PAGE}"
    )
