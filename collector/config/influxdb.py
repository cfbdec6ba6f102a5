"""The `influxdb` section."""

from typing import Self
from urllib.parse import urlsplit

from pydantic import field_validator, model_validator

from collector.config.values import Duration, FilePath, Secret, check_http_url
from collector.files.documents import Section


class InfluxSettings(Section):
    url: str
    database: str | None = None  #: 1.x and 3
    username: str | None = None  #: 1.x
    password: Secret | None = None
    org: str | None = None  #: 2.x
    bucket: str | None = None
    token: Secret | None = None  #: 2.x and 3
    ca_file: FilePath | None = None
    timeout: Duration = 20.0
    max_backlog: Duration = 60 * 86400.0  #: What InfluxDB has not taken outlives `retention`, up to this age.

    @field_validator("url")
    @classmethod
    def _no_credentials(cls, url: str) -> str:
        parts = urlsplit(check_http_url(url))
        if "@" in parts.netloc or parts.query:
            raise ValueError("should hold no credentials; use the keys username and password, or token")
        return url.rstrip("/")

    @model_validator(mode="after")
    def _one_version(self) -> Self:
        if (self.database is None) == (self.bucket is None):
            raise ValueError("give database (1.x and 3), or org, bucket and token (2.x)")
        if self.bucket is not None and not (self.org and self.token):
            raise ValueError("a bucket needs org and token too")
        if (self.username is None) != (self.password is None):
            raise ValueError("give username and password together")
        return self
