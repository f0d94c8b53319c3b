"""The model layer: names, formulas and values, read into exact SymPy."""
