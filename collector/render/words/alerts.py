"""What each alert is called, and what to do about it."""

from analyzers.drift.alert import Alert, Kind

_HEADLINES: dict[Kind, str] = {
    "ap_shift": "AP signal changed",
    "ap_silent": "AP went silent",
    "link_shift": "One link changed",
    "region_shift": "Signal changed across an area",
    "model_drift": "Path loss drifted",
    "fading_drift": "Link steadiness changed",
    "client_shift": "Client signal changed",
    "collector_down": "Controller not answering",
}
_ADVICE: dict[Kind, str] = {
    "ap_shift": "Look at the AP: is it moved, turned or covered, or is an antenna loose?",
    "ap_silent": "Check the AP's power and switch port, and that its radios are up on the controller.",
    "link_shift": "Walk the line between the two APs: look for a door, shelf or machine that came or went.",
    "region_shift": "Walk the area on the map: look for a wall, partition or stock that came or went.",
    "model_drift": "Ask what changed across the floor (fit-out, stock, use), and check its coverage.",
    "fading_drift": "Look round the AP for a loose mount or antenna, or for something that moves near it.",
    "client_shift": "Look for something new between the AP and its users, or for a neighbor AP that is down.",
    "collector_down": "Run rfdrift check. Until the controller answers, its APs are not watched.",
}
_PARTLY_SILENT_ADVICE = {
    "both": "The AP is otherwise up. Check that radio's state on the controller, and that its port gives full power.",
    "sending": "The AP is up and still hears. Check the radio's state and any radar wait, then reset the radio.",
    "hearing": "The AP is up and still heard. Look for strong interference beside it, then reset the radio.",
}


def silent_part(alert: Alert) -> str | None:
    """`both`, `sending` or `hearing`, for an `ap_silent` whose AP is otherwise up. Otherwise None."""
    direction = alert.details.get("direction") if alert.kind == "ap_silent" else None
    return None if alert.details.get("whole_ap", direction == "both" and alert.band is None) else direction


def headline(alert: Alert) -> str:
    if part := silent_part(alert):
        subject = f"{alert.band} GHz radio" if alert.band else "AP"
        return f"{subject} {'went silent' if part == 'both' else f'stopped {part}'}"
    return "AP replaced, and its signal changed" if alert.details.get("replaced") else _HEADLINES[alert.kind]


def advice(alert: Alert) -> str:
    """What to go and look at."""
    if part := silent_part(alert):
        return _PARTLY_SILENT_ADVICE[part]
    if alert.details.get("replaced"):
        return "Compare the new AP with the old one: its model, its antennas and their cables, and how it is mounted."
    return _ADVICE[alert.kind]
