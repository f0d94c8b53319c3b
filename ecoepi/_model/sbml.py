"""A flow as SBML: a species with a rate rule for each state."""

import libsbml
import sympy as sp

from .._errors import ModelError
from .system import System, Values, read_start, read_values

_OPERATORS = {
    sp.Add: libsbml.AST_PLUS, sp.Mul: libsbml.AST_TIMES, sp.Pow: libsbml.AST_FUNCTION_POWER,
    sp.exp: libsbml.AST_FUNCTION_EXP, sp.log: libsbml.AST_FUNCTION_LN,
    sp.Abs: libsbml.AST_FUNCTION_ABS, sp.atan: libsbml.AST_FUNCTION_ARCTAN,
    sp.Min: libsbml.AST_FUNCTION_MIN, sp.Max: libsbml.AST_FUNCTION_MAX,
    sp.sin: libsbml.AST_FUNCTION_SIN, sp.sinh: libsbml.AST_FUNCTION_SINH,
    sp.cos: libsbml.AST_FUNCTION_COS, sp.cosh: libsbml.AST_FUNCTION_COSH,
    sp.tan: libsbml.AST_FUNCTION_TAN, sp.tanh: libsbml.AST_FUNCTION_TANH,
}  # fmt: skip


def _node(kind: int, *parts: sp.Expr) -> libsbml.ASTNode:
    node = libsbml.ASTNode(kind)
    for part in parts:
        node.addChild(_tree(part))
    return node


def _tree(formula: sp.Expr) -> libsbml.ASTNode:
    """Built node by node, because libSBML's own parser gives pi, time and inf a meaning."""
    if formula.is_Symbol:
        node = _node(libsbml.AST_NAME)
        node.setName(formula.name)
        return node
    if formula.is_Rational or formula.is_NumberSymbol:
        node = _node(libsbml.AST_REAL)
        node.setValue(float(formula))
        return node
    if formula.is_Mul or formula.is_Pow:
        above, below = sp.fraction(formula, exact=True)
        if below != 1 and not below.is_number:
            return _node(libsbml.AST_DIVIDE, above, below)
    if formula.func not in _OPERATORS:
        raise ModelError(f"{formula} cannot be written as SBML.")
    return _node(_OPERATORS[formula.func], *formula.args)


def write(system: System, values: Values, start: Values) -> str:
    document = libsbml.SBMLDocument(3, 2)  # the first version with min and max
    model = document.createModel()
    habitat = model.createCompartment()
    habitat.setId("_habitat")  # no name in a model starts with _
    habitat.setSize(1)
    habitat.setSpatialDimensions(3)
    habitat.setConstant(True)
    for symbol, value in read_values(system, values).items():
        parameter = model.createParameter()
        parameter.setId(symbol.name)
        parameter.setValue(float(value))
        parameter.setConstant(True)
    for state, value in read_start(system, start).items():
        species = model.createSpecies()
        species.setId(state.name)
        species.setName(system.labels.get(state.name, state.name))
        species.setCompartment(habitat.getId())
        species.setInitialAmount(float(value))
        species.setHasOnlySubstanceUnits(True)
        species.setBoundaryCondition(False)
        species.setConstant(False)
        rule = model.createRateRule()
        rule.setVariable(state.name)
        rule.setMath(_tree(system.equations[state.name]))
    return libsbml.writeSBMLToString(document)
