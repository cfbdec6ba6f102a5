"""What each config key means. An empty text says that the key's name is enough."""

_SECTIONS = {
    "": {
        "state_dir": "Holds the store. One daemon at a time.",
        "retention": "Of readings and fits. Baselines do not depend on it, and resolved alerts stay 400 days or more.",
        "listen": "The [status page](../guide/status-page.md). If the default port is taken, a free one is used.",
        "site": "[AP places and walls](../guide/sites.md).",
    },
    "controllers[].": {
        "name": "All that an [analyzer](../guide/scale.md) needs.",
        "host": "With `snmp`, `cli` or both.",
        "interval": "By default the controller's own refresh. Faster polls repeat readings.",
    },
    "controllers[].snmp.": {
        "port": "",
        "community": "For v2c.",
        "user": "For v3, with both passwords.",
        "auth_protocol": "",
        "auth_password": "",
        "priv_protocol": "AES is AES-128.",
        "priv_password": "",
        "engine": "gufo is fast; pysnmp runs anywhere.",
        "max_requests_per_s": "0 is no limit.",
        "timeout": "For one answer.",
        "poll_budget": "For one poll.",
    },
    "controllers[].cli.": {
        "port": "",
        "username": "",
        "password": "Keys are not used.",
        "host_key": "`SHA256:...` as `check` prints it, or a line of `ssh-keyscan`. By default the first seen.",
        "timeout": "The longest silence.",
        "poll_budget": "By default 80% of the interval, or an hour for `rfdrift poll`.",
    },
    "clients.": {
        "identity": "How a client's MAC is kept. `none` also writes no series per client.",
        "hash_key": "By default random, and kept in the store. Set it if collectors should agree.",
        "max_series": "In InfluxDB. Further clients are still counted.",
    },
    "influxdb.": {
        "url": "",
        "database": "For 1.x, which creates it, and 3.",
        "username": "For 1.x.",
        "password": "",
        "org": "For 2.x.",
        "bucket": "For 2.x.",
        "token": "For 2.x and 3.",
        "ca_file": "PEM certificates to trust.",
        "timeout": "For one request.",
        "max_backlog": "How long unshipped polls are kept.",
    },
    "analysis.": {
        "interval": "It delays alerts by up to this long, and does not change them.",
        "fading_window": "Fresh readings per link behind K.",
        "fit_polls": "Polls per controller behind each fit.",
    },
    "analysis.path_loss.": {
        "estimator": "See [Path loss](../methods/path-loss.md).",
        "min_links": "For a fit.",
        "gains_dbi": "By part of a model's name, as `{CAP3702I: 1, CAP3602E: {2.4: 6, 5: 6}}`. The longest match wins.",
        "default_gain_dbi": "For other models.",
    },
    "drift.": {
        "learn": "A link raises nothing until it has been known this long.",
        "hold": "How long a change must last.",
        "accept_after": "When a lasting change becomes the new normal.",
        "false_alerts": "The budget per 100 APs and 30 days, from which the thresholds follow.",
    },
    "alerts.channels[].": {
        "kind": "See [Alert delivery](../guide/alerts.md).",
        "url": "Never logged or stored. `user:password@` gives basic authentication.",
        "name": "For logs and metrics. By default the kind.",
        "kinds": "The kinds of alert that it gets. By default all.",
        "min_severity": "",
        "timeout": "For one send, up to `2m`.",
        "headers": "Not for `apprise`.",
        "ca_file": "PEM certificates to trust. For `apprise`, set `REQUESTS_CA_BUNDLE`.",
    },
    "web.": {
        "token": "Needed beyond loopback. Once set, it is always asked for.",
        "url": "Where the links in alerts point. It may have a path that a proxy strips.",
    },
}

MEANINGS = {prefix + name: meaning for prefix, section in _SECTIONS.items() for name, meaning in section.items()}
