"""A small controller with awkward radios, its logs, and what any source should make of it."""

from dataclasses import replace

from collector.config.controller import ControllerSettings
from collector.simulator.ssh_server import SshServer
from collector.simulator.ssh_shell import hard_wrapped, is_catalyst, prompt_of, reply_to
from collector.simulator.view import ApView, ClientView, ControllerView, Heard, RadioView

PASSWORD = "s3cret-Pa55"
STRANGER = "02:ee:00:00:01:00"
RELEASES = {
    "8.0": ("AIR-CT5508-K9", "8.0.152.0"),
    "8.10": ("AIR-CT5508-K9", "8.10.185.0"),
    "9800": ("C9800-L-C-K9", "17.9.4"),
}
_CHANNELS = ((1, 6, 11), (36, 100, 157))


def small_view(release="8.10", aps=4, clients=3):
    """Every AP hears every other, and on 2.4 GHz one of another controller's."""
    macs = [f"02:aa:00:00:{n:02x}:40" for n in range(aps)]

    def radio(n, slot):
        heard = [
            Heard(mac, slot, _CHANNELS[slot][m % 3], -45 - (7 * n + 2 * m + 19 * slot) % 58)
            for m, mac in enumerate(macs)
            if m != n
        ]
        heard += [] if slot else [Heard(STRANGER, 0, 11, -104)]
        band, channel = ("2.4", "5")[slot], _CHANNELS[slot][n % 3]
        return RadioView(slot, band, channel, power_level=1 + n % 7, utilization=n, neighbors=tuple(heard))

    model, software = RELEASES[release]
    return ControllerView(
        aps=tuple(
            ApView(f"ap-{n}", mac, f"02:bb:00:00:{n:02x}:07", (radio(n, 0), radio(n, 1)), location="by the lift")
            for n, mac in enumerate(macs)
        ),
        clients=tuple(
            ClientView(f"06:cc:00:00:00:{n:02x}", macs[n % aps], n % 2, -40 - n, 50 - n) for n in range(clients)
        ),
        model=model,
        software=software,
    )


def renamed(view, *names):
    changed = (replace(ap, name=name) for ap, name in zip(view.aps, names, strict=False))
    return replace(view, aps=(*changed, *view.aps[len(names) :]))


def true_links(view):
    return {
        (ap.mac, radio.slot, heard.mac, heard.slot, heard.rssi_dbm, heard.channel, radio.band, radio.channel)
        for ap in view.aps
        for radio in ap.radios
        for heard in radio.neighbors
    }


def assert_whole(snapshot, view):
    assert sorted(snapshot.links) == sorted(true_links(view))
    assert sorted(snapshot.clients) == sorted(view.clients)
    assert {ap[:3] for ap in snapshot.aps} == {(ap.mac, ap.name, ap.model) for ap in view.aps}
    assert {(*radio[:6], radio.noise_dbm, radio.utilization) for radio in snapshot.radios} == {
        (
            ap.mac,
            r.slot,
            r.band,
            r.channel,
            r.power_levels_dbm[r.power_level - 1],
            20,
            r.noise_dbm,
            r.utilization,
        )
        for ap in view.aps
        for r in ap.radios
    }
    assert not snapshot.partial and not snapshot.cut_lists


def commands_for(view):
    if is_catalyst(view):
        dotted = [bytes.fromhex(client.mac.replace(":", "")).hex(".", 2) for client in view.clients]
        return [
            *("show version", "show ap summary", "show ap dot11 5ghz summary", "show ap dot11 24ghz summary"),
            *("show ap auto-rf dot11 5ghz", "show ap auto-rf dot11 24ghz", "show wireless client summary"),
            *(f"show wireless client mac-address {mac} detail" for mac in dotted),
        ]
    names = [f'"{ap.name}"' if " " in ap.name else ap.name for ap in view.aps]
    return [
        *("show sysinfo", "show ap summary"),
        *(f"show advanced 802.11{band} {table}" for band in "ab" for table in ("summary", "txpower")),
        *(f"show ap auto-rf 802.11{band} {name}" for name in names for band in "ab"),
        "show client summary",
        *(f"show client detail {client.mac}" for client in view.clients),
    ]


def log_lines(view, *, wrap=None, prompts=True):
    lines = []
    for command in commands_for(view):
        lines += [prompt_of(view) + command] * prompts + list(hard_wrapped(reply_to(view, command), wrap))
    return lines + [prompt_of(view)] * prompts


def serving(view, traps=None, kind=SshServer):
    return kind(lambda: view, "monitor", PASSWORD, traps)


def controller_at(server, snmp=None, interval=None, **cli):
    cli = {"port": server.port, "username": "monitor", "password": PASSWORD} | cli
    return ControllerSettings(name="wlc", host="127.0.0.1", interval=interval, snmp=snmp, cli=cli)


def walk_lines(view):
    """The names, channels and neighbor rows of a view, as `snmpwalk -On` prints them."""

    def index(mac):
        return ".".join(str(int(octet, 16)) for octet in mac.split(":"))

    table = ".1.3.6.1.4.1.14179.2.2"
    lines = [f'{table}.1.1.3.{index(ap.mac)} = STRING: "{ap.name}"' for ap in view.aps]
    lines += [
        f"{table}.2.1.4.{index(ap.mac)}.{radio.slot} = INTEGER: {radio.channel}"
        for ap in view.aps
        for radio in ap.radios
    ]
    return lines + [
        f"{table}.17.1.{column}.{index(link[0])}.{link[1]}.{index(link[2])} = INTEGER: {link[place]}"
        for column, place in ((3, 4), (24, 3), (26, 5))
        for link in sorted(true_links(view))
    ]
