# The container's config. This folder is its /etc/rfdrift, so a site file goes here too.
state_dir: /var/lib/rfdrift
listen: 0.0.0.0:9470              # In the container. Compose publishes it on the host's loopback only.
web:
  token: "${RFDRIFT_WEB_TOKEN}"
  url: http://localhost:9470      # For the links in alerts.

controllers:
  - name: wlc1
    host: "${WLC_HOST}"
    snmp:
      community: "${WLC_COMMUNITY}"

influxdb:
  url: http://influxdb:8086
  database: rfdrift
  username: rfdrift
  password: "${INFLUXDB_WRITE_PASSWORD}"

# site: site.yaml
# alerts:
#   channels:
#     - {kind: apprise, url: "${SLACK_WEBHOOK}"}    # Add SLACK_WEBHOOK to .env and compose.yaml.
