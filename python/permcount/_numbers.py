"""Numbers to text and back. `int` and `str` refuse over 4,300 digits, and `Decimal` does not."""

from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from operator import index
from typing import SupportsIndex


def integer(text: str) -> int:
    return int(text) if len(text) < 600 else int(Decimal(text))


def fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(integer(numerator), integer(denominator or "1"))


def number(text: str) -> int | Fraction:
    return fraction(text) if "/" in text else integer(text)


def whole(value: object) -> int | None:
    """Its value, if it is a whole number of Python, NumPy, SymPy or Sage."""
    if isinstance(value, Rational) and str(value.denominator) == "1":
        value = value.numerator
    try:
        return index(value) if isinstance(value, SupportsIndex) else None
    except TypeError:
        # Arrays and Sage's rationals have the method, and it fails unless they are whole.
        return None


def digits(value: object) -> str:
    """A whole number or a fraction in full. The program judges anything else."""
    if isinstance(value, Fraction) and value.denominator != 1:
        return f"{digits(value.numerator)}/{digits(value.denominator)}"
    return str(value if (number := whole(value)) is None else Decimal(number))
