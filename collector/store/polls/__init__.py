"""The polls, and how each is encoded."""
