"""pathloss."""
