"""Servers, daemons and buildings to measure on. The tests use them too."""
