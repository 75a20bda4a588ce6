"""Design amounts: seasonal maxima, their quantiles and intervals, and the exact distribution."""
