"""From the builders to the files that Grafana loads."""

import json
from pathlib import Path

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder

from deploy.grafana.generator import clients, health, links, models, overview

FOLDER = Path(__file__).parents[1] / "dashboards"
_SCHEMA_VERSION = 39  # Grafana 10.4's. Later releases migrate from it.


def files() -> dict[str, str]:
    parts = {"overview": overview, "models": models, "links": links, "clients": clients, "health": health}
    return {f"{name}.json": _text(part.dashboard()) for name, part in parts.items()}


def _text(builder: Dashboard) -> str:
    document = json.loads(JSONEncoder().encode(builder.build()))
    document["schemaVersion"] = _SCHEMA_VERSION
    for number, panel in enumerate(document["panels"], 1):
        panel["id"] = number
    for annotation in document["annotations"]["list"]:
        # The InfluxDB plugin has read these both here and in the target; the SDK knows only the target.
        annotation |= {key: annotation["target"][key] for key in ("query", "textColumn", "tagsColumn")}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"
