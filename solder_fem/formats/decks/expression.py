"""APDL's arithmetic on numbers and named parameters. The text is parsed to a tree and walked; it is never run."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Mapping

from solder_fem.errors import InputError

# A number, or else the reason why it is not known. The reason only matters if a material comes to need the number.
type Value = float | str

# Fortran's forms too: 1.5D-3, and 1.5-003 with a three-digit exponent.
_NUMBER = re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)(?:[ED]([-+]?\d+)|([-+]0\d\d)(?![\d.]))?", re.ASCII)
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: math.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "ABS": abs, "SQRT": math.sqrt, "EXP": math.exp, "LOG": math.log, "LOG10": math.log10,
    "SINH": math.sinh, "COSH": math.cosh, "TANH": math.tanh,
}  # fmt: skip


def plain_number(text: str) -> float | None:
    match = _NUMBER.fullmatch(text.upper().lstrip("+-")) if not re.match(r"[-+]{2}", text) else None
    value = _number(match) if match else math.nan
    return (-value if text.startswith("-") else value) if math.isfinite(value) else None


def evaluate(text: str, parameters: Mapping[str, Value], line: int) -> Value:
    """Fortran's order of operations, which APDL follows, is also Python's."""
    refusal = f'line {line}: "{text:.40}" cannot be worked out. Use numbers, parameters and + - * / ** only.'
    if re.search(r"\s\*", text):
        return f'line {line}: in "{text:.40}", Ansys may take a space and a star for a comment. Remove the space.'
    if len(text) > 640 or not re.fullmatch(r"[\w\s.+\-*/()]+", text, re.ASCII):
        return refusal

    def walk(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=float(number)):
                return number
            case ast.Name(id=name):
                value = parameters.get(name, f"line {line}: the parameter {name:.40} has no value. Define it above.")
                if isinstance(value, str):
                    raise LookupError(value)
                return value
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](walk(left), walk(right))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](walk(operand))
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                return _FUNCTIONS[name](walk(argument))
        raise LookupError(refusal)

    spelled = _NUMBER.sub(lambda match: f"({_number(match)!r})", text.upper().strip())
    try:
        with warnings.catch_warnings(action="ignore"):
            result = walk(ast.parse(spelled, mode="eval").body)
    except LookupError as error:
        return str(error)
    except (SyntaxError, ValueError, ArithmeticError, RecursionError, MemoryError):
        return refusal
    return result if math.isfinite(result) else refusal


def _number(match: re.Match[str]) -> float:
    return float(f"{match[1]}e{match[2] or match[3] or 0}")


def known(values: Collection[Value]) -> list[float]:
    """The values as numbers. The first that is not known is refused, with its cause."""
    if causes := [value for value in values if isinstance(value, str)]:
        raise InputError(causes[0])
    return [float(value) for value in values]
