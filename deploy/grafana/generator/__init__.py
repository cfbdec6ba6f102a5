"""The source of the dashboards. `python -m deploy.grafana.generator` writes their JSON."""
