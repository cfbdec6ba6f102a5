"""A store with notifiers on a clock of its own, and each kind of channel pointed at loopback."""

import ipaddress
import json
import ssl
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from analyzers.drift.alert import Alert, RecurringPattern
from benchmarks.rigs.channels import Mailbox, Receiver
from collector.alerts.notifier import notifiers
from collector.config.settings import load_settings
from collector.store.alerts.log import AlertLog
from collector.store.database import Database

SECRET = "s3cr3tT0k3n"
PAGE = "https://rf.example.org"
SERVICES = ("webhook", "alertmanager", "slack", "teams", "webex", "pagerduty", "mail")
FIRED_S = 1_700_000_000.0  # 2023-11-14 22:13:20 UTC


def alert(number=1, **changes):
    fields = {
        "id": f"{number:04x}c0ffee00",
        "kind": "ap_shift",
        "started_s": FIRED_S - 1800,
        "fired_s": FIRED_S,
        "summary": f"ap-{number:03} lost 6.2 dB since 21:43 UTC.",
        "band": "5",
        "floor": "3F",
        "aps": (f"ap-{number:03}",),
        "change_db": -6.2,
    }
    return Alert(**fields | changes)


def evidence(*links, **changes):
    """Each link is (sender, listener, level before, level after). An AP is its name, or (name, id)."""
    rows = []
    for *ends, before_dbm, after_dbm in links:
        (tx, tx_id), (rx, rx_id) = ((end, end) if isinstance(end, str) else end for end in ends)
        change_db = None if after_dbm is None else round(after_dbm - before_dbm, 1)
        levels = {"before_dbm": before_dbm, "after_dbm": after_dbm, "change_db": change_db}
        rows.append({"tx": tx, "rx": rx, "tx_id": tx_id, "rx_id": rx_id, "band": "5"} | levels)
    rival = {"explanation": "a change of one link", "score": 3.4}
    return {"measured_s": FIRED_S, "score": 41.7, "next_best": rival, "link_count": len(rows), "links": rows} | changes


def pattern(number=1, **changes):
    fields = {
        "id": f"{number:04x}d00r",
        "kind": "link_shift",
        "summary": f"The link between ap-{number:03} and ap-099 loses 7 dB for up to 14h.",
        "aps": (f"ap-{number:03}",),
        "ap_ids": (f"ap-{number:03}",),
        "change_db": -7.0,
        "longest_s": 14 * 3600,
        "limit_s": 21 * 3600,
        "episodes": 5,
        "first_s": FIRED_S - 4 * 86400,
        "last_s": FIRED_S,
        "active": True,
    }
    return RecurringPattern(**fields | changes)


def resolved(firing):
    return replace(firing, resolved_s=firing.fired_s + 600)


class Office:
    def __init__(self, folder):
        self.config = folder / "rfdrift.yaml"
        self.state_dir = folder / "state"
        self.now_s = time.time()
        self.log = None

    def start(self, *channels):
        """Also a restart: nothing is kept but the store."""
        self.close()
        self.channels = channels
        document = {"controllers": [{"name": "wlc1"}], "web": {"url": PAGE}, "alerts": {"channels": channels}}
        self.config.write_text(json.dumps(document))
        self.log = AlertLog(Database(self.state_dir, create=True))
        self.notifiers = notifiers(load_settings(self.config), self.log)
        self.notifier = self.notifiers[0] if channels else None

    def restart(self):
        self.start(*self.channels)

    def record(self, *alerts):
        self.log.record(alerts, self.now_s)

    def run(self, seconds=1):
        for _ in range(seconds):
            for notifier in self.notifiers:
                notifier.deliver(self.now_s)
            self.now_s += 1

    def close(self):
        if self.log:
            self.log.db.close()


def webhook(receiver, **keys):
    return {"kind": "webhook", "url": f"{receiver.url}/{SECRET}", **keys}


class Service:
    """`channel` is the config entry for a stand-in of the service, and `texts()` is what that has taken."""

    def __init__(self, name, monkeypatch, certificate):
        self.name = name
        ca_file, tls = certificate
        self.server = Mailbox() if name == "mail" else Receiver(tls=tls if name == "teams" else None)
        self.server.up()
        url, port = self.server.url, self.server.port
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(ca_file))
        if name in ("webhook", "alertmanager"):
            self.channel = {"kind": name, "url": f"{url}/{SECRET}"}
            return
        from apprise.plugins import pagerduty, slack, webexteams

        monkeypatch.setattr(slack.NotifySlack, "webhook_url", url)
        monkeypatch.setattr(webexteams.NotifyWebexTeams, "notify_url", url)
        monkeypatch.setitem(pagerduty.PAGERDUTY_API_LOOKUP, pagerduty.PagerDutyRegion.US, url)
        urls = {
            "slack": f"slack://T0001/B0001/{SECRET}",
            "teams": f"workflows://127.0.0.1:{port}/flow/{SECRET}",
            "webex": f"webex://{SECRET * 8}",
            "pagerduty": f"pagerduty://{SECRET}@token",
            "mail": f"mailto://127.0.0.1:{port}?from=rf@example.org&to=noc@example.org&name={SECRET}",
        }
        self.channel = {"kind": "apprise", "url": urls[name]}

    def texts(self):
        if self.name == "mail":
            return [f"{mail['Subject']}\n{mail.get_body().get_content()}" for mail in self.server.mails]
        return [json.dumps(body, ensure_ascii=False) for body in self.server.alerts]


def make_certificate(folder):
    """A self-signed certificate for 127.0.0.1: its file, and a server's context."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=test")
    now = datetime.now(UTC)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False)
        .sign(key, hashes.SHA256())
    )
    pem, pkcs8 = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    (folder / "ca.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(key.private_bytes(pem, pkcs8, serialization.NoEncryption()))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "ca.pem", folder / "key.pem")
    return folder / "ca.pem", context
