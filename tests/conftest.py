import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, Phase, settings

from collector.commands.main import main

settings.register_profile(
    "seeded",
    phases=[Phase.explicit, Phase.generate],  # Shrinking a failure can take minutes.
    derandomize=True,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def rfdrift():
    """Runs a command in this process. The result has exit_code, stdout and stderr."""

    def run(*arguments, env=None):
        result = CliRunner().invoke(main, [*map(str, arguments)], env=env, catch_exceptions=False)
        assert "This is a fault in rfdrift" not in result.stderr, result.stderr
        return result

    return run


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failed one")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
