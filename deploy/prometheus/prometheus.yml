# Merge this into your own prometheus.yml, and put rfdrift.rules.yml beside it.
rule_files:
  - rfdrift.rules.yml

scrape_configs:
  - job_name: rfdrift  # The rule RfdriftDown looks for this name.
    scrape_interval: 30s
    static_configs:
      - targets: ["127.0.0.1:9470"]
    # If rfdrift has a web.token:
    # authorization:
    #   credentials_file: /etc/prometheus/rfdrift-token
