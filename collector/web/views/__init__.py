"""The pages, the JSON API, the probes and the report."""
