"""Polling over SSH: the session apart from the parsing."""
