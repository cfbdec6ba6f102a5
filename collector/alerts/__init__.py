"""Alert routing and delivery."""
