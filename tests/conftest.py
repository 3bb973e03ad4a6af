import pytest
from support import Outcome

from lastround.sim import run
from lastround.ui.cli import main


def pytest_sessionstart(session):
    # Compile once, before the test processes start and each does it for itself.
    if not hasattr(session.config, "workerinput"):
        run("midnight", agents=100, years=2)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `lastround` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(each) for each in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
