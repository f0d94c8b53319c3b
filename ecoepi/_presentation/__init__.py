"""The presentation layer: words, cards, figures and the explorer. It decides nothing."""
