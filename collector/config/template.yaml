# rfdrift's config. Only `controllers` is required; the commented keys show their defaults or an example.
# ${NAME} is taken from the environment, which keeps secrets out of this file. Durations: 90s, 30m, 24h, 7d.
# Relative paths start at this file. After any change, run: rfdrift check -c THIS_FILE

controllers:
  - name: wlc1
    host: 192.0.2.10
    # interval: 180s              # default: as often as this controller refreshes its readings
    snmp:
      community: "${WLC_COMMUNITY}"
      # port: 161
      # For SNMP v3 (authPriv), these instead of community:
      # user: monitor
      # auth_protocol: sha
      # auth_password: "${WLC_AUTH_PASSWORD}"
      # priv_protocol: aes
      # priv_password: "${WLC_PRIV_PASSWORD}"
    # SSH with a read-only user, instead of snmp or beside it:
    # cli:
    #   username: monitor
    #   password: "${WLC_PASSWORD}"

# Where alerts go. Without a channel they are only logged and shown on the status page.
# alerts:
#   channels:
#     - {kind: apprise, url: "${SLACK_WEBHOOK}"}        # Slack, Teams, Webex, PagerDuty, mail...
#     - {kind: webhook, url: "${ALERT_WEBHOOK}"}        # one alert as JSON per POST
#     - {kind: alertmanager, url: "http://localhost:9093"}

# AP places and walls: YAML, a table, Ekahau or OpenIntent. Adds path-loss fits, a map and the place of a change.
# site: site.yaml

# For Grafana. InfluxDB 2.x takes org, bucket and token instead of database; 3 takes database and token.
# influxdb:
#   url: http://localhost:8086
#   database: rfdrift

# drift:
#   learn: 24h                    # no alert while baselines are learnt
#   hold: 30m                     # a change must last this long
# analysis:
#   interval: 5m

# state_dir: ./state
# retention: 14d
# listen: 127.0.0.1:9470          # the status page; any other address needs web.token
