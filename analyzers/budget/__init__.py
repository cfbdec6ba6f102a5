"""Link design: the loss that a link can afford, and outage from interference."""

from analyzers.budget.interference import interference_outage, required_sir_db
from analyzers.budget.link import LinkBudget, shadow_margin_db

__all__ = ["LinkBudget", "interference_outage", "required_sir_db", "shadow_margin_db"]
