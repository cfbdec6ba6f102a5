"""The `web` section."""

from typing import Annotated

from pydantic import AfterValidator, SecretStr

from collector.config.values import Secret, check_http_url
from collector.files.documents import Section


def _fits_a_header(token: SecretStr) -> SecretStr:
    text = token.get_secret_value()
    if not (text.isascii() and text.isprintable()) or text != text.strip():
        raise ValueError("should be plain ASCII with no space at either end; try `openssl rand -hex 24`")
    return token


def _page_url(url: str) -> str:
    if "${" in url:  # Left unexpanded for a command that only reads the store.
        return url
    if set("?#@") & set(check_http_url(url)):
        raise ValueError("should be the page's address alone, with no password, ? or #")
    return url


class WebSettings(Section):
    #: Needed to listen beyond loopback.
    token: Annotated[Secret, AfterValidator(_fits_a_header)] | None = None
    #: How people reach the status page, for the links in alerts.
    url: Annotated[str, AfterValidator(_page_url)] | None = None
