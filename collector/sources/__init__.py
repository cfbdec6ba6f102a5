"""Controllers, live or saved. Each source yields a Snapshot."""
