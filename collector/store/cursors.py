"""Keys under which jobs keep their place in the store. They are part of its format."""

ANALYZED_POLLS = "analyzed_polls"
OTHERS_ALERTS = "others_alerts"  #: The ids of firing alerts that another analyzer reports.
SHIPPED_ALERTS = "shipped_alerts"
SHIPPED_FINDINGS = "shipped_findings"
SHIPPED_POLLS = "shipped_polls"


def fetched(controller: str) -> str:
    """The time of the controller's newest poll that an analyzer has read from InfluxDB."""
    return f"fetched {controller}"
