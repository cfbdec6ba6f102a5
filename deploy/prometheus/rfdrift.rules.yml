# Alerts about rfdrift itself. It sends the alerts about the building through its own channels.
groups:
  - name: rfdrift
    rules:
      - alert: RfdriftDown
        expr: up{job="rfdrift"} == 0 or absent(up{job="rfdrift"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: rfdrift does not answer, so no building is being watched
          description: Look at `systemctl status rfdrift`. If it runs, check the scrape's address and token.

      - alert: RfdriftStalled
        expr: rfdrift_healthy == 0 or rfdrift_store_readable == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: rfdrift on {{ $labels.instance }} has stopped polling, storing or analyzing
          description: Its /collection page says which, and why.

      - alert: RfdriftNoReadings
        expr: >-
          time() - rfdrift_poll_last_success_timestamp_seconds > 3 * rfdrift_poll_interval_seconds + 60
          or rfdrift_poll_errors_in_a_row >= 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: No readings are coming from controller {{ $labels.controller }}
          description: Run `rfdrift check`. Until the controller answers, its APs are not watched.

      - alert: RfdriftPollsSlow
        expr: rfdrift_poll_duration_seconds > 0.8 * rfdrift_poll_interval_seconds and rfdrift_controller_up == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Polls of {{ $labels.controller }} take most of their interval
          description: Lengthen the controller's interval, or raise snmp.max_requests_per_s.

      - alert: RfdriftPollsPartial
        expr: avg_over_time(rfdrift_poll_partial[1h]) > 0.5
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Most polls of {{ $labels.controller }} leave something unread
          description: The /collection page shows the latest poll's warnings.

      - alert: RfdriftJobFailing
        expr: rfdrift_job_failing{kind!="poll"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: rfdrift's {{ $labels.kind }} job keeps failing
          description: The /collection page and the log give the error.

      - alert: RfdriftInfluxBacklog
        expr: rfdrift_influx_backlog_polls > 10 and delta(rfdrift_influx_backlog_polls[15m]) >= 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: InfluxDB is {{ $value }} polls behind, and is not catching up
          description: The polls wait in rfdrift's store, and are lost only when they are older than retention.

      - alert: RfdriftInfluxLosingData
        expr: increase(rfdrift_influx_dropped_polls_total[1h]) > 0 or increase(rfdrift_influx_rejected_lines_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: Some readings will never reach InfluxDB
          description: Polls expired before it took them, or it refused lines. The log says which.

      - alert: RfdriftAlertsUndelivered
        expr: rfdrift_channel_backlog_alerts > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: Alerts are waiting for the channel {{ $labels.channel }}
          description: Read them on the status page, then run `rfdrift check --send-test`.
