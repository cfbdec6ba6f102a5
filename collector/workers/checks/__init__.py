"""What `rfdrift check` tries. One failure never keeps the rest from being tried."""

from collector.workers.checks.everything import check_everything
from collector.workers.checks.outcome import Outcome

__all__ = ["Outcome", "check_everything"]
