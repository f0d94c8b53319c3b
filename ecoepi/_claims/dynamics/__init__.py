"""Claims about all solutions of a model: regions, bounds, global stability and cycles.

Each check guesses freely and then confirms its guess in steps, every one an implication between
formulas. Only the steps bear on a verdict. The modules named "guess" may be as wrong as they like.
"""
