"""Everything in rfdrift that touches the world. Internal: it offers no Python API."""
