"""Floors, walls, line of sight and routes round corners."""

from analyzers.site.layout import Layout, Route
from analyzers.site.model import Floor, PlacedAp, Site, Wall

__all__ = ["Floor", "Layout", "PlacedAp", "Route", "Site", "Wall"]
