"""Radios that have stopped sending, hearing or both."""
