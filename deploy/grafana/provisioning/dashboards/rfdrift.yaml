apiVersion: 1
providers:
  - name: rfdrift
    folder: rfdrift
    type: file
    options:
      path: /etc/grafana/dashboards/rfdrift
