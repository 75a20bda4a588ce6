"""Extreme-value statistics on plain arrays. Positive shape means a heavy tail."""
