# rfdrift, InfluxDB and Grafana. Copy env.example to .env and fill it in: nothing has a default password.
services:
  rfdrift:
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
    restart: unless-stopped
    depends_on: [influxdb]
    environment:
      # Every ${NAME} of config/rfdrift.yaml needs a line here.
      WLC_HOST: ${WLC_HOST:?set it in .env}
      WLC_COMMUNITY: ${WLC_COMMUNITY:?set it in .env}
      RFDRIFT_WEB_TOKEN: ${RFDRIFT_WEB_TOKEN:?set it in .env}
      INFLUXDB_WRITE_PASSWORD: ${INFLUXDB_WRITE_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:9470:9470"]
    volumes:
      - ./config:/etc/rfdrift:ro
      - state:/var/lib/rfdrift
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  influxdb:
    image: influxdb:1.11
    restart: unless-stopped
    environment:
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_DATA_INDEX_VERSION: tsi1
      # The image reads the rest at its first start only.
      INFLUXDB_DB: rfdrift
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUXDB_ADMIN_PASSWORD:?set it in .env}
      INFLUXDB_WRITE_USER: rfdrift
      INFLUXDB_WRITE_USER_PASSWORD: ${INFLUXDB_WRITE_PASSWORD:?set it in .env}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUXDB_READ_PASSWORD:?set it in .env}
    volumes:
      - ./retention.iql:/docker-entrypoint-initdb.d/retention.iql:ro
      - influxdb:/var/lib/influxdb

  grafana:
    image: grafana/grafana:12.2.0
    restart: unless-stopped
    depends_on: [influxdb]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?set it in .env}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/rfdrift/overview.json
      RFDRIFT_INFLUXDB_URL: http://influxdb:8086
      RFDRIFT_INFLUXDB_DATABASE: rfdrift
      RFDRIFT_INFLUXDB_USER: grafana
      RFDRIFT_INFLUXDB_PASSWORD: ${INFLUXDB_READ_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../grafana/dashboards:/etc/grafana/dashboards/rfdrift:ro
      - grafana:/var/lib/grafana

volumes:
  state:
  influxdb:
  grafana:
