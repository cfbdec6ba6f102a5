"""Alerts in words, for someone who reads them on a phone."""

from analyzers.drift.alert import Alert, Kind

HEADLINES: dict[Kind, str] = {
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


def advice(alert: Alert) -> str:
    """What to go and look at."""
    return _ADVICE[alert.kind]
