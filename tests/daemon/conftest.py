import pytest

from benchmarks.rigs.channels import Receiver
from benchmarks.rigs.influx import Influxd


@pytest.fixture
def influxd(tmp_path):
    with Influxd(tmp_path / "influxd") as server:
        yield server


@pytest.fixture
def webhook():
    with Receiver() as receiver:
        yield receiver
