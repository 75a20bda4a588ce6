"""The generalised Pareto distribution: estimators, tests, MTM and return levels."""
