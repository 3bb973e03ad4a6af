"""The `lastround` command. Commands import what they need when they run, so that `--help` is quick."""

import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from ..scenarios.errors import InputError, printable
from ..scenarios.notices import Notice
from .commands import calibrate_command, checking_commands, listing_commands, people_commands, run_commands
from .commands.brief_command import brief
from .commands.burden_command import burden
from .commands.streams import Unbreakable
from .commands.sweep_command import sweep
from .commands.triangulate_command import triangulate

_INTERRUPTED = 130
_SURVEY_SUFFIXES = (".dta", ".sav", ".zsav", ".zip", ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet")

_COMMANDS = {
    brief: "brief midnight mup-15 --place George",
    run_commands.run: "run midnight mup-15 --region 2027",
    sweep: "sweep mup-15 --region 2027 --vary minimum_price.rand_per_drink=10:25",
    burden: "burden --place Overberg",
    listing_commands.scenarios: "",
    listing_commands.params: "params --region 2027",
    run_commands.report: "report results --charts png",
    people_commands.story: "story mup-15 --region 2027",
    people_commands.explore: "explore --save class.html",
    checking_commands.validate: "",
    checking_commands.bridge: "bridge mup-10",
    run_commands.sensitivity: "sensitivity mup-15 --region 2027",
    calibrate_command.calibrate: "calibrate --survey my-survey.csv",
    triangulate: "triangulate --synthetic",
    listing_commands.copy_region: "copy-region 2027 my-region",
}
"""Each with an example."""

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command, _example in _COMMANDS.items():
    # A summary that is given is wrapped and not cut off. The backspace keeps the example on one line.
    app.command(
        short_help=(_command.__doc__ or "").partition("\n")[0],
        epilog=f"\b\nExample:\n  lastround {_example}" if _example else None,
    )(_command)


@app.callback(invoke_without_command=True)
def _lastround(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Simulate who gains and who pays when alcohol policy changes. Start with: lastround brief"""
    if version:
        from importlib import metadata

        print("lastround", metadata.version("lastround"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def program() -> None:
    """The installed command: `main`, in a process that has nothing else to do."""
    # Imports make a million objects that live to the end, and collecting among them takes a second or two.
    gc.set_threshold(200_000, 20, 100)
    if sys.stdout and sys.stderr:
        sys.stdout = Unbreakable(sys.stdout)
        sys.stderr = Unbreakable(sys.stderr)
    status = main()
    if status == _INTERRUPTED:
        # Leaving in the usual way would wait for any thread that is still compiling.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)


def main(arguments: list[str] | None = None) -> int:
    """Returns the exit status: 1 for a failed check, 2 for input that cannot be used, 130 if interrupted."""
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's encoding lacks must not end a finished run in an error.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        given = _one_survey_each(sys.argv[1:] if arguments is None else arguments)
        with _notices_printed():
            return app(given, prog_name="lastround", standalone_mode=False) or 0
    except InputError as error:
        return _fail(*error.lines)
    except (KeyboardInterrupt, typer.Abort) as stop:
        # Typer takes the end of any file for the user's Ctrl-D, but nothing here asks the user a question.
        if isinstance(stop.__context__, EOFError):
            raise stop.__context__ from None
        return _INTERRUPTED
    except MemoryError:
        return _fail("there is not enough memory. Ask for fewer scenarios, years or crossed groups.")
    except Exception as error:
        # Typer's usage errors come from Click or from its own copy of it, depending on the version.
        if describe := getattr(error, "format_message", None):
            return _fail(describe())
        raise


@contextmanager
def _notices_printed() -> Iterator[None]:
    with warnings.catch_warnings(action="always", category=Notice):
        usual = warnings.showwarning

        def show(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
            if category is Notice:
                print("Warning:", message, file=sys.stderr)
            else:
                usual(message, category, *where, **more)

        warnings.showwarning = show
        yield


def _fail(*lines: str) -> int:
    print("Error:", "\n".join(" ".join(printable(line).split()) for line in lines), file=sys.stderr)
    return 2


def _one_survey_each(arguments: list[str]) -> list[str]:
    """Turn `--survey A B` into `--survey A --survey B`, since an option can take only a fixed number of values."""
    result: list[str] = []
    in_survey = False
    for argument in arguments:
        follows_flag = result[-1:] == ["--survey"]
        if in_survey and not follows_flag and _is_survey_file(argument):
            result.append("--survey")
        else:
            in_survey = follows_flag or argument.startswith("--survey=")
        result.append(argument)
    return result


def _is_survey_file(argument: str) -> bool:
    """A TOML file after a survey may be its mapping or a scenario. Its tables tell which."""
    path = Path(argument)
    if argument.startswith("-") or path.suffix.lower() != ".toml":
        return not argument.startswith("-") and path.suffix.lower() in _SURVEY_SUFFIXES
    from ..scenarios.files.text import read_toml

    return bool({"women", "men", "codes"} & {key.strip().lower() for key in read_toml(path)})
