import pytest

from tests.support.tables import Reader


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
