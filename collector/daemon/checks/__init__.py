"""What `rfdrift check` tries. One failure never keeps the rest from being tried."""

from collector.daemon.checks.everything import check_everything
from collector.daemon.checks.outcome import CheckResult

__all__ = ["CheckResult", "check_everything"]
