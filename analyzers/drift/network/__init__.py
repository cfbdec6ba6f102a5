"""Which APs and links exist, and where they are."""
