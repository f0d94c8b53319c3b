"""Numerical continuation: branches of equilibria and of cycles, and maps of regimes."""
