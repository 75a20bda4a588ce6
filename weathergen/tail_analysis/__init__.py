"""A station's threshold, GPD fit and return levels."""
