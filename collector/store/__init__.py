"""The SQLite store, and shipping to and reading from InfluxDB."""
