"""Runs, sweeps and their plots. This folder and `_model` are all that a simulation loads."""
