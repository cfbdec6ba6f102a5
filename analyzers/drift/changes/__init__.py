"""The changes that have been found, followed until they end, and those that keep coming back."""
