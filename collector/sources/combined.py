"""A controller that has both SNMP and a CLI: SNMP leads, and the CLI fills gaps or takes over."""

import time
from dataclasses import astuple, replace
from typing import TYPE_CHECKING, TypeVar

from collector.model.errors import PollError
from collector.model.snapshot import Ap, PollCost, Radio, Snapshot
from collector.sources.cisco import mac_aliases
from collector.sources.joining import joined
from collector.sources.source import Source

if TYPE_CHECKING:
    from collector.sources.cli.source import CliSource

#: A radio may truly hear nobody. A gap that the CLI could not fill either is left alone for this long.
_RETRY_GAP_S = 3600.0

Row = TypeVar("Row", Ap, Radio)


class CombinedSource:
    def __init__(self, snmp: Source, cli: "CliSource") -> None:
        self._snmp, self._cli = snmp, cli
        self._unfilled: set[object] = set()
        self._retry_at = 0.0
        self._closed = False

    def poll(self) -> Snapshot:
        from collector.sources.cli.source import Known

        began = time.monotonic()
        try:
            lead = self._snmp.poll()
        except PollError as snmp_error:
            if self._closed:
                raise
            try:
                taken_over = self._cli.poll(Known(spent_s=time.monotonic() - began))
            except PollError as cli_error:
                raise PollError(f"SNMP: {snmp_error}\nSSH: {cli_error}") from None
            return _warned(taken_over, f"polled over SSH, as SNMP failed: {snmp_error}")
        gaps = _gaps(lead)
        if self._closed or not gaps or (gaps <= self._unfilled and began < self._retry_at):
            return lead
        known = Known(
            listeners={(link.rx_mac, link.rx_slot) for link in lead.links} - lead.cut_lists,
            clients={client.mac for client in lead.clients},
            all_clients=not gaps & {"clients", "rest"},
            spent_s=time.monotonic() - began,
        )
        try:
            filler = self._cli.poll(known)
        except PollError as error:
            return _warned(lead, f"SSH could not fill what SNMP lacked: {error}")
        both = merged(lead, filler)
        self._unfilled = set() if filler.partial else _gaps(both) - {"rest"}
        self._retry_at = began + _RETRY_GAP_S
        return both

    def facts(self) -> dict[str, str]:
        return self._snmp.facts() | self._cli.facts()

    def close(self) -> None:
        self._closed = True
        self._snmp.close()
        self._cli.close()


def _warned(snapshot: Snapshot, warning: str) -> Snapshot:
    return replace(snapshot, warnings=(*snapshot.warnings, warning))


def _gaps(snapshot: Snapshot) -> set[object]:
    """What a snapshot may lack."""
    listeners = {(link.rx_mac, link.rx_slot) for link in snapshot.links}
    radios = {(radio.ap_mac, radio.slot): radio for radio in snapshot.radios}
    gaps: set[object] = {("list", key) for key, r in radios.items() if r.up is not False and key not in listeners}
    gaps |= {("radio", key) for key in listeners - radios.keys()}
    gaps |= {("radios", mac) for mac in {ap.mac for ap in snapshot.aps} - {mac for mac, _ in radios}}
    if not snapshot.aps:
        gaps.add("aps")
    if not snapshot.clients:
        gaps.add("clients")
    if snapshot.partial:
        gaps.add("rest")
    return gaps


def merged(lead: Snapshot, filler: Snapshot) -> Snapshot:
    """`lead`, with what only `filler` has. No reading stands twice."""
    whole_lists = {(link.rx_mac, link.rx_slot) for link in lead.links} - lead.cut_lists
    filled_lists = {(link.rx_mac, link.rx_slot) for link in filler.links} - filler.cut_lists
    aps = {ap.mac: ap for ap in filler.aps}
    aps |= {ap.mac: _filled(ap, aps.get(ap.mac)) for ap in lead.aps if ap.name != ap.mac or ap.mac not in aps}
    radios = {radio[:2]: radio for radio in filler.radios}
    radios |= {radio[:2]: _filled(radio, radios.get(radio[:2])) for radio in lead.radios}
    # Joined first, so that a sender that only the filler knows is the same sender in both.
    lead_links = joined(replace(lead, aps=tuple(aps.values()), radios=tuple(radios.values())), mac_aliases).links
    read = {link[:3] for link in lead_links}
    extra = (link for link in filler.links if link[:2] not in whole_lists and link[:3] not in read)
    # What the lead's own joining warned of may be mended now; if not, this joining says it again.
    stale = joined(replace(lead, warnings=()), mac_aliases).warnings
    return joined(
        replace(
            lead,
            model=lead.model or filler.model,
            software=lead.software or filler.software,
            refresh_s=lead.refresh_s or filler.refresh_s,
            aps=tuple(aps.values()),
            radios=tuple(radios.values()),
            links=(*lead_links, *extra),
            clients=lead.clients + filler.clients,
            warnings=(*(w for w in lead.warnings if w not in stale), *(f"SSH: {w}" for w in filler.warnings)),
            partial=filler.partial,
            cut_lists=(lead.cut_lists - filled_lists) | (filler.cut_lists - whole_lists),
            cost=PollCost(*map(sum, zip(astuple(lead.cost), astuple(filler.cost), strict=True))),
        ),
        mac_aliases,
    )


def _filled(row: Row, other: Row | None) -> Row:
    if other is None:
        return row
    return row._replace(**{key: value for key, value in other._asdict().items() if getattr(row, key) is None})
