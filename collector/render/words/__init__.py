"""Phrases that the terminal, chat, figures and pages share."""
