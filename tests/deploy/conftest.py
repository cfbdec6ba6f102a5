import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.systemd import NotifySocket


@pytest.fixture
def notified():
    # Not under tmp_path: a socket's path holds 108 bytes at most.
    with tempfile.TemporaryDirectory() as folder, closing(NotifySocket(Path(folder, "notify"))) as listener:
        yield listener
