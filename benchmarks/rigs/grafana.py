"""The dashboards' queries, filled in by the rules of Grafana's template service."""

import json
import re

from benchmarks.rigs.machine import ROOT

FOLDER = ROOT / "deploy" / "grafana" / "dashboards"


def dashboards():
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.json"))}


def panels(dashboard):
    """Those that have a query, by title."""
    return {panel["title"]: panel for panel in dashboard["panels"] if panel.get("targets")}


def variables(dashboard):
    return [variable for variable in dashboard["templating"]["list"] if variable["type"] == "query"]


def queries(dashboard):
    return [
        *(target["query"] for panel in panels(dashboard).values() for target in panel["targets"]),
        *(item["query"] for item in variables(dashboard) + dashboard["annotations"]["list"]),
    ]


class View:
    """A dashboard opened with these choices. Any other variable is at All, or else at its first option."""

    def __init__(self, dashboard, influxd, span="1h", interval="5s", **choices):
        self.dashboard, self.options = dashboard, {}
        self._influxd = influxd
        self._macros = {"$timeFilter": f"time >= now() - {span} and time <= now()", "$__interval": interval}
        for variable in variables(dashboard):
            name = variable["name"]
            options = self.options[name] = sorted({row["value"] for row in self.run(variable["query"])})
            if name in choices:
                text = _regex(choices[name] if isinstance(choices[name], list) else [choices[name]])
            elif variable.get("includeAll"):
                text = variable.get("allValue") or _regex(options)
            else:
                text = _regex(options[:1])
            self._macros[f"${{{name}:regex}}"] = text

    def run(self, query):
        return self._influxd.query(re.sub(r"\$\{.*?\}|\$\w+", lambda match: self._macros[match[0]], query))

    def rows(self, title):
        (target,) = panels(self.dashboard)[title]["targets"]
        return self.run(target["query"])


def _regex(values):
    escaped = [re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value) for value in values]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"
