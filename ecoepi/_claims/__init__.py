"""The claims layer: statements as data, and the checks that decide them."""
