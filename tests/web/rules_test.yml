# For `promtool test rules`: each rule fires for its fault, and none for a sound daemon or a passing one.
rule_files: [../../deploy/prometheus/rfdrift.rules.yml]
evaluation_interval: 1m
tests:
  - name: a sound daemon, with one failed poll and a backlog that drains
    interval: 1m
    input_series:
      - {series: 'up{job="rfdrift"}', values: 1x60}
      - {series: rfdrift_healthy, values: 1x60}
      - {series: rfdrift_store_readable, values: 1x60}
      - {series: rfdrift_controller_up, values: 1x55 0x2 1}
      - {series: rfdrift_poll_errors_in_a_row, values: 0x55 1x2 0}
      - {series: rfdrift_poll_last_success_timestamp_seconds, values: 0+60x60}
      - {series: rfdrift_poll_interval_seconds, values: 180x60}
      - {series: rfdrift_poll_duration_seconds, values: 20x60}
      - {series: rfdrift_poll_partial, values: 0x50 1x3 0x5}
      - {series: 'rfdrift_job_failing{kind="ship"}', values: 0x55 1x4}
      - {series: rfdrift_influx_backlog_polls, values: 900-10x60}
      - {series: rfdrift_influx_dropped_polls_total, values: 4x60}
      - {series: rfdrift_channel_backlog_alerts, values: 0x57 1x2}
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 60m, exp_samples: []}

  - name: everything is wrong
    interval: 1m
    input_series:
      - {series: 'up{job="rfdrift"}', values: 0x60}
      - {series: rfdrift_healthy, values: 0x60}
      - {series: rfdrift_controller_up, values: 1x60}
      - {series: rfdrift_poll_last_success_timestamp_seconds, values: 0x60}
      - {series: rfdrift_poll_interval_seconds, values: 180x60}
      - {series: rfdrift_poll_duration_seconds, values: 170x60}
      - {series: rfdrift_poll_partial, values: 1x60}
      - {series: 'rfdrift_job_failing{kind="ship"}', values: 1x60}
      - {series: rfdrift_influx_backlog_polls, values: 0+1x60}
      - {series: rfdrift_influx_rejected_lines_total, values: 0x30 5x29}
      - {series: rfdrift_channel_backlog_alerts, values: 2x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 60m
        exp_samples:
          - {labels: '{alertname="RfdriftDown"}', value: 1}
          - {labels: '{alertname="RfdriftStalled"}', value: 1}
          - {labels: '{alertname="RfdriftNoReadings"}', value: 1}
          - {labels: '{alertname="RfdriftPollsSlow"}', value: 1}
          - {labels: '{alertname="RfdriftPollsPartial"}', value: 1}
          - {labels: '{alertname="RfdriftJobFailing"}', value: 1}
          - {labels: '{alertname="RfdriftInfluxBacklog"}', value: 1}
          - {labels: '{alertname="RfdriftInfluxLosingData"}', value: 1}
          - {labels: '{alertname="RfdriftAlertsUndelivered"}', value: 1}
