"""Tells this machine's own names from the network's."""

import ipaddress
from urllib.parse import urlsplit


def is_loopback(host: str) -> bool:
    """By the name alone: what DNS says of any other name may change."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def host_of(url: str) -> str:
    """In lower case, without port or brackets. Empty if the URL is malformed."""
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
