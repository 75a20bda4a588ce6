"""Models make the sequence of days; tails reshape the largest amounts."""
