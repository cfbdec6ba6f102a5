"""Writes and InfluxQL queries against InfluxDB 1.x, 2.x and 3, each tried once."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from influxdb_client.client.influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from collector.config.influxdb import InfluxSettings
from collector.model.errors import RfdriftError
from collector.model.text import printable

_SEARCHES_FOR_BAD_LINES = 100  # Requests per measurement and write.


class InfluxError(RfdriftError):
    def __init__(self, message: str, status: int = 0, said: str = "", retry_after_s: float = 0.0) -> None:
        super().__init__(message)
        self.status = status  #: 0 if there was no answer.
        self.said = said
        self.retry_after_s = retry_after_s


class Influx:
    def __init__(self, settings: InfluxSettings) -> None:
        self._settings = settings
        self._database = settings.database or settings.bucket or ""
        self._v2_writes = settings.token is not None
        self._client = InfluxDBClient(
            settings.url,
            timeout=settings.timeout * 1000,
            ssl_ca_cert=settings.ca_file and str(settings.ca_file),
        )
        self._headers = {"Accept": "application/json"}
        self._secret = (secret := settings.token or settings.password) and secret.get_secret_value()
        if settings.token:
            self._headers["Authorization"] = f"Token {self._secret}".strip()
        elif settings.password:
            pair = base64.b64encode(f"{settings.username}:{self._secret}".encode()).decode()
            self._headers["Authorization"] = f"Basic {pair}"

    def close(self) -> None:
        self._client.close()

    def probe(self) -> str:
        """The server's version, once an empty write has shown that we may write."""
        _, headers = self._call("GET", "/ping", {})
        version = headers.get("X-Influxdb-Version")
        if not version:
            raise self._not_influxdb()
        try:
            self._post_lines([])
        except InfluxError as error:
            if error.status not in (400, 422):  # Some versions reject an empty body, after checking rights.
                raise
        return printable(version.removeprefix("v"))

    def write(self, lines: Sequence[str]) -> tuple[int, str]:
        """Write line protocol with times in ms. Gives how many lines were refused for good, and why."""
        refusal = self._try(lines)
        if refusal is None:
            return 0, ""
        if (dropped := _dropped(refusal)) is not None:
            return dropped, refusal.said
        # The whole body was refused. Halving finds the bad lines, so that they cost no others.
        refused = 0
        measurements = [list(same) for _, same in groupby(lines, lambda line: line.split(",", 1)[0])]
        for measurement in measurements:
            pieces, searches = [measurement], 0
            while pieces:
                piece = pieces.pop()
                error = refusal if len(piece) == len(lines) else self._try(piece)
                if error is None:
                    continue
                searches += error.status != 413
                if len(piece) > 1 and searches < _SEARCHES_FOR_BAD_LINES:
                    pieces += [piece[len(piece) // 2 :], piece[: len(piece) // 2]]
                else:
                    refused += len(piece)
                    refusal = error
        if refused == len(lines) and len(measurements) > 1:
            raise refusal  # It is not the lines, then, but something that can be mended.
        return refused, refusal.said

    def query(self, influxql: str, **values: str) -> list[dict[str, Any]]:
        """Rows with their tags, and `time` in ms. Text goes in `values`, as `$name`, never into the query."""
        parameters = {"db": self._database, "q": influxql, "epoch": "ms", "params": json.dumps(values)}
        body, _ = self._call("GET", "/query", parameters | {"chunked": "true"})  # Which no row limit applies to.
        try:
            results = [result for chunk in body.splitlines() if chunk for result in json.loads(chunk)["results"]]
        except (ValueError, KeyError, TypeError):
            raise InfluxError(f"InfluxDB at {self._settings.url}: its answer could not be read") from None
        if results and results[-1].get("partial"):
            raise InfluxError(f"InfluxDB at {self._settings.url}: its answer was cut short")
        rows = []
        for result in results:
            said = self._tidy(result.get("error", ""))
            if said and "database not found" not in said:
                raise InfluxError(f"InfluxDB at {self._settings.url} refused a query: {said}")
            for series in result.get("series", ()):
                tags, columns = series.get("tags", {}), series["columns"]
                rows += [dict(zip(columns, row, strict=True), **tags) for row in series.get("values", ())]
        return rows

    def _try(self, lines: Sequence[str]) -> InfluxError | None:
        """The error if it is the lines themselves that are refused."""
        try:
            self._post_lines(lines)
        except InfluxError as error:
            # A proxy, or a TLS port spoken to in plain HTTP, says 400 too, but not in JSON.
            if error.status == 413 or (error.status in (400, 422) and error.said.startswith("{")):
                return error
            raise
        return None

    def _post_lines(self, lines: Sequence[str]) -> None:
        body = "\n".join(lines).encode()
        try:
            self._post(body)
        except InfluxError as error:
            if error.status != 404 or self._settings.bucket:
                raise
            if "database" in error.said:
                name = self._database.replace("\\", "\\\\").replace('"', '\\"')
                self._call("POST", "/query", {"q": f'CREATE DATABASE "{name}"'})
            else:
                self._v2_writes = not self._v2_writes  # 1.x before 1.8 has only /write.
            self._post(body)

    def _post(self, body: bytes) -> None:
        path, parameters = "/write", {"db": self._database}
        if self._v2_writes:
            path, parameters = "/api/v2/write", {"org": self._settings.org or "rfdrift", "bucket": self._database}
        answer, _ = self._call("POST", path, parameters | {"precision": "ms"}, body)
        if answer.strip():  # InfluxDB says nothing when it takes a write. This may be a proxy's login page.
            raise self._not_influxdb()

    def _not_influxdb(self) -> InfluxError:
        return InfluxError(f"{self._settings.url} answers, but not as InfluxDB does. Check influxdb.url")

    def _call(
        self, method: str, path: str, parameters: dict[str, str], body: bytes = b""
    ) -> tuple[bytes, Mapping[str, str]]:
        try:
            response, _, headers = self._client.api_client.call_api(
                path,
                method,
                query_params=list(parameters.items()),
                header_params=self._headers | {"Content-Type": "text/plain; charset=utf-8"},
                body=body if method == "POST" else None,
                _preload_content=False,
            )
            return response.data, headers
        except ApiException as error:
            raise self._explain(error) from None
        except (HTTPError, OSError, ValueError) as error:
            why = "it timed out" if "timed out" in str(error) else "no connection"
            if "SSL" in type(error).__name__:
                why = "TLS failed; a private CA goes in influxdb.ca_file"
            raise InfluxError(
                f"cannot reach InfluxDB at {self._settings.url} ({why}). Check influxdb.url, and that it runs"
            ) from None

    def _explain(self, error: ApiException) -> InfluxError:
        body = error.body or error.reason or ""
        said = self._tidy(body.decode(errors="replace") if isinstance(body, bytes) else str(body))
        cure = {
            400: ". Check influxdb.url, http or https included",
            401: ". Check influxdb.token, or username and password",
            403: ". Give this user or token the right to write there, and create the database as an admin",
            404: ". Check influxdb.url, and the database, or org and bucket",
        }.get(error.status, "")
        retry_after = str(error.headers.get("Retry-After", "")) if error.headers else ""
        return InfluxError(
            f"InfluxDB at {self._settings.url} answered {error.status or 'nothing'}: {said}{cure}",
            error.status or 0,
            said,
            min(float(retry_after), 3600.0) if retry_after.isdecimal() else 0.0,
        )

    def _tidy(self, said: str) -> str:
        said = printable((said.replace(self._secret, "***") if self._secret else said).strip())
        return said if len(said) <= 400 else f"{said[:300]} ... {said[-100:]}"


def _dropped(refusal: InfluxError) -> int | None:
    """How many lines a partial write left out. None if the server took none."""
    if "partial write" not in refusal.said.lower():
        return None
    count = re.search(r"dropped=(\d+)", refusal.said)
    return max(1, int(count[1])) if count else 1
