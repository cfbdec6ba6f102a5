"""Writes a message in a service's markup and within its size, so that names stay text."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from collector.alerts.channels.messages import Message, shorten
from collector.model.text import printable

#: `plain` is never interpreted. `chat` is called text, but such services still obey mentions and links.
MarkupStyle = Literal["plain", "chat", "markdown", "html"]

# The starts of <!channel>, <at>, <users/all>, @everyone, [text](link), {{DATE()}} and &entity;. Services do
# not agree on how to escape these, but a space of no width breaks each of them everywhere.
_TRIGGER = re.compile(r"<(?=\S)|(?<![^\W_])@(?=\S)|\](?=\()|\{(?=\{)|&(?=#?\w+;)")
_MARKDOWN = re.compile(r"[\\`*_~<>\[\]]|^[#+=-]|(?<=^\d)[.)](?= )|(?<=^\d\d)[.)](?= )")
_LINK_TEXT = "Open in rfdrift"


@dataclass(frozen=True)
class Dialect:
    style: MarkupStyle
    limit: int  #: In bytes, as sent.
    line_break: str

    def write(self, message: Message, link: str | None) -> str:
        """Optional lines go first when room is short, then the ends of the others, and the link last."""
        ending = [self._link(link)] if link else []
        if _size(self._join([], ending)) > self.limit // 2:
            ending = []
        for count in range(min(len(message.optional), 15), -1, -1):
            left_out = len(message.optional) - count
            more = [f"And {left_out} more."] if message.counted and left_out and count else []
            body = self._join([*message.lines, *message.optional[:count], *more], ending)
            if _size(body) <= self.limit:
                return body
        length = self.limit
        while _size(body) > self.limit and length > 1:
            length = length * 9 // 10
            body = self._join([shorten(line, length) for line in message.lines], ending)
        return body

    def _join(self, lines: Sequence[str], ending: Sequence[str]) -> str:
        return self.line_break.join([*map(self._escape, lines), *ending])

    def _escape(self, line: str) -> str:
        line = printable(line).strip()
        if self.style == "plain":
            return line
        line = _TRIGGER.sub("\\g<0>\u200b", line)
        if self.style == "html":
            return html.escape(line, quote=False)
        return _MARKDOWN.sub(r"\\\g<0>", line) if self.style == "markdown" else line

    def _link(self, url: str) -> str:
        if self.style == "html":
            return f'<a href="{html.escape(url)}">{_LINK_TEXT}</a>'
        return f"[{_LINK_TEXT}]({url})" if self.style == "markdown" else url


def _size(body: str) -> int:
    """Apprise turns & < > into entities for some services, after we are done."""
    return len(html.escape(body, quote=False).encode())
