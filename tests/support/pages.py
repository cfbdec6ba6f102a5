"""Hostile names, and a reader of the pages' HTML."""

import json
from html.parser import HTMLParser

SCRIPT = "<script>alert(1)</script>"
#: Each breaks out of a different place: an attribute, SVG, a URL, a template, a formula.
HOSTILE_NAMES = (
    SCRIPT,
    "'\"><img src=x onerror=alert(2)>",
    "</title></svg>&amp;",
    "../a/%2e?b#c 会議室",
    "{{7*7}} $x^$",
)


class Html(HTMLParser):
    """A page's `tags`, as (name, attributes), and its `text`."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]

    def charts(self):
        return {chart["title"]: chart for chart in map(json.loads, self.values("data-chart"))}


def read(client, path, **query):
    answer = client.get(path, query_string=query or None)
    assert answer.status_code == 200, answer.text
    return Html(answer.text)
