"""What the views show, read from the store."""
