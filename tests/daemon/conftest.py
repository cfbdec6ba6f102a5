import pytest

from tests.support.channels import Receiver
from tests.support.influx import Influxd


@pytest.fixture
def influxd(tmp_path):
    with Influxd(tmp_path / "influxd") as server:
        yield server


@pytest.fixture
def webhook():
    with Receiver() as receiver:
        yield receiver
