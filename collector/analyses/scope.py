"""Which findings are this daemon's to report, when it also reads other analyzers' controllers."""

from collections.abc import Collection

from analyzers.drift.alert import Alert, RecurringPattern
from analyzers.site import Layout
from collector.model.fleet import Fleet


class Scope:
    """A finding belongs to the first, by name, of the controllers whose APs it is about."""

    def __init__(self, own: Collection[str] | None, fleet: Fleet, layout: Layout | None) -> None:
        """With `own` None, everything is ours."""
        self._own = own
        self.names = fleet.names()
        self.controllers = fleet.controllers()
        self._by_name = {self.names[mac].casefold(): name for mac, name in self.controllers.items()}
        self._by_floor: dict[str | None, set[str]] = {}
        for mac, controller in self.controllers.items():
            if own is not None and layout and (placed := layout.find(mac, self.names[mac])) is not None:
                self._by_floor.setdefault(layout.site.floors[layout.floor[placed]].name, set()).add(controller)

    def has_ap(self, mac: str) -> bool:
        return self._own is None or self.controllers.get(mac) in self._own

    def has_floor(self, floor: str | None) -> bool:
        return self._has(self._by_floor.get(floor, ()))

    def has_alert(self, alert: Alert) -> bool:
        if controllers := {self.controllers[ap] for ap in alert.details.get("ap_ids", ()) if ap in self.controllers}:
            return self._has(controllers)
        names = {name.casefold() for link in alert.links for name in link} & self._by_name.keys()
        if names:
            return self._has({self._by_name[name] for name in names})
        return self.has_floor(alert.floor)

    def has_pattern(self, pattern: RecurringPattern) -> bool:
        controllers = {self.controllers[ap] for ap in pattern.ap_ids if ap in self.controllers}
        return self._has(controllers) if controllers else self.has_floor(pattern.floor)

    def _has(self, controllers: Collection[str]) -> bool:
        return self._own is None or not controllers or min(controllers) in self._own
