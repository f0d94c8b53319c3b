"""The parts of verify.py, in the order in which to read them.

conditions   formulas and conditions: how they are read, and evaluated at numbers
schema       the form of a certificate
algebra      rational functions as products of factors
cvc5_process the process in which cvc5 runs
solver       the question to cvc5
spectra      where the roots of a characteristic polynomial lie
statement    one check of a certificate, and what it assumes
recipes      how a formula is derived from the equations
local        claims about formulas and single equilibria
bifurcations claims about thresholds
dynamics     claims about all solutions
"""

import os

os.environ["SYMPY_GROUND_TYPES"] = "python"  # or SymPy would use FLINT, as ecoepi does
