"""The charts of the status page and the report."""
