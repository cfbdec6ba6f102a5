"""Typed settings, one module per section."""
