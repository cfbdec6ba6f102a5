"""Propagation analysis as pure computation: arrays in, frozen dataclasses out.

The public Python API is the `__all__` of this package and of its direct subpackages. Everything else is
internal and may change in any release.
"""

from analyzers.readings import ApInfo, ClientLevels, Link, Readings

__all__ = ["ApInfo", "ClientLevels", "Link", "Readings"]
