"""What Cisco controllers do to MACs, whichever way they are asked."""


def base_mac(mac: str) -> str:
    """A radio's MAC with the low four bits cleared. Some releases set them in neighbor rows."""
    return mac[:-1] + "0"


def mac_aliases(mac: str) -> tuple[str, ...]:
    return (base_mac(mac),)
