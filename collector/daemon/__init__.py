"""The daemon: its scheduler and jobs."""
