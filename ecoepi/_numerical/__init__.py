"""Numerical analysis: runs, branches of equilibria and of cycles, and maps of regimes."""
