"""The words that every other folder uses: a poll, the fleet, health, errors, times and text."""
