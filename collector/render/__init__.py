"""JSON, words, terminal output, charts and figures, for commands, channels and pages alike."""
