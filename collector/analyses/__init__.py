"""Drift, fading and path loss: each takes stored polls to an analyzer, and stores what it finds."""
