# The service's config. Secrets go in rfdrift.env. `rfdrift init` writes a file that explains more keys.
state_dir: /var/lib/rfdrift       # The unit lets the daemon write here only.

controllers:
  - name: wlc1
    host: 192.0.2.10
    snmp:
      community: "${WLC_COMMUNITY}"
    # cli: {username: monitor, password: "${WLC_PASSWORD}"}

# alerts:
#   channels:
#     - {kind: apprise, url: "${SLACK_WEBHOOK}"}

# site: site.yaml                 # Beside this file: the service cannot see /home.

# influxdb: {url: "http://localhost:8086", database: rfdrift, username: rfdrift, password: "${INFLUXDB_PASSWORD}"}
