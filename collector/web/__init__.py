"""The status page, JSON API, health and metrics."""
