"""Alerts, their delivery, silences and learnt patterns."""
