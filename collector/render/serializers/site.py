"""A site as JSON, in the shape of its YAML file."""

from typing import Any

from analyzers.site.model import Site, site_mapping
from collector.model.jsontext import plain


def site_json(site: Site) -> dict[str, Any]:
    return plain(site_mapping(site))
