"""From a change to the alert that tells of it."""
