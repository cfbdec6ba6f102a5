"""Floors, walls, line of sight and routes round corners."""

from analyzers.site.model import Floor, PlacedAp, Site, Wall

__all__ = ["Floor", "PlacedAp", "Site", "Wall"]
