# Grafana fills these in from its own environment. They have no braces, so a $ in the password is kept.
# For InfluxDB 2.x and 3, the password is a token that may read, and the user is any word.
apiVersion: 1
datasources:
  - name: rfdrift
    uid: rfdrift
    type: influxdb
    access: proxy
    url: $RFDRIFT_INFLUXDB_URL
    user: $RFDRIFT_INFLUXDB_USER
    jsonData:
      version: InfluxQL
      dbName: $RFDRIFT_INFLUXDB_DATABASE
      httpMode: POST  # A query may name 500 APs, which is too long for a URL.
      timeInterval: 1m
    secureJsonData:
      password: $RFDRIFT_INFLUXDB_PASSWORD
