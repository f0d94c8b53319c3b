"""Exact analysis: equilibria, stability conditions, R0 and the decision procedure."""
