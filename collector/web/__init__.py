"""The status page, JSON API, health, metrics and figures."""
