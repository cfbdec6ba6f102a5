"""A real influxd on loopback, queried without the code under test."""

import contextlib
import json
import urllib.parse
import urllib.request

from benchmarks.rigs.machine import free_port, program, running, wait_for

_CONFIG = """
reporting-enabled = false
bind-address = "127.0.0.1:{admin_port}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
query-log-enabled = false
cache-snapshot-write-cold-duration = "{flush_s}s"
compact-full-write-cold-duration = "{flush_s}s"
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
auth-enabled = {auth}
"""


class Influxd:
    """Runs while its `with` block lasts. `down` and `up` keep its port and its data."""

    def __init__(self, folder, auth=False, flush_s=600):
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._options = {"auth": str(auth).lower(), "flush_s": flush_s}
        self._running = contextlib.ExitStack()

    def __enter__(self):
        self.up()
        return self

    def __exit__(self, *_):
        self.down()

    def up(self):
        influxd, config = program("influxd", "influxdb"), self.folder / "influxd.conf"
        self.folder.mkdir(exist_ok=True)
        config.write_text(_CONFIG.format(folder=self.folder, port=self.port, admin_port=free_port(), **self._options))
        self._running.enter_context(running([influxd, "-config", config], self.folder / "influxd.log"))
        wait_for(self._answers, "influxd")

    def down(self):
        self._running.close()

    def query(self, influxql, database="rfdrift", **parameters):
        """Rows as dicts, with their tags. There are none while the database is missing."""
        form = urllib.parse.urlencode({"db": database, "q": influxql, "epoch": "ms", **parameters})
        with self._open(f"/query?{form}", b"") as response:
            (result,) = json.load(response)["results"]
        if "database not found" in result.get("error", ""):
            return []
        assert "error" not in result, result["error"]
        return [
            dict(zip(series["columns"], row, strict=True), **series.get("tags", {}))
            for series in result.get("series", ())
            for row in series.get("values", ())
        ]

    def write(self, line, database="rfdrift"):
        self._open(f"/write?db={database}", line.encode()).close()

    def _open(self, path, body=None):
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.url + path, body, 60)

    def _answers(self):
        with contextlib.suppress(OSError), self._open("/ping"):
            return True
