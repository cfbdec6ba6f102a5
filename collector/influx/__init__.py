"""InfluxDB: the HTTP client, the series that we write, and reading them back."""
