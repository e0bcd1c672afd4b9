"""`solve`, which proves a formula, and `guess`, which does not."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ._numbers import number
from ._options import Path, Patterns, Resources, arguments
from ._process import output
from ._terms import Reading, Terms, run_on

if TYPE_CHECKING:
    from collections.abc import Sequence

    from typing_extensions import Unpack


class Formula(str):
    """Its text is in the plain syntax, with ^ for powers."""

    __slots__ = ()

    def sympy(self) -> Any:  # noqa: ANN401
        """As a SymPy expression. Only this needs SymPy."""
        import sympy

        return sympy.sympify(_with_flat_sums(self), locals={"product": sympy.Product})

    def _symbolic_(self, ring: Any) -> Any:  # noqa: ANN401
        """Sage's `SR` calls this. Its parser has no products."""
        return ring(self.sympy().doit() if "product" in self else str(self))


def _with_flat_sums(text: str) -> str:
    """Each a + b as Add(a, b), since Python's parser fails on a chain of some thousands."""
    sums: list[list[str]] = [[""]]

    def close() -> None:
        terms = sums.pop()
        sums[-1][-1] += terms[0] if len(terms) == 1 else f"Add({', '.join(terms)})"

    for piece in re.split(r"([(),]| [-+] )", f"({text})"):
        if piece in (" + ", " - "):
            sums[-1].append("-" if piece == " - " else "")
            continue
        if piece in (")", ","):
            close()
        sums[-1][-1] += piece
        if piece in ("(", ","):
            sums.append([""])
    return sums[0][0]


class Solve(Resources, total=False):
    avoid: Patterns
    among: str | Sequence[str]
    at_most: bool
    by: Patterns
    certificate: Path


class Guess(Reading, total=False):
    holdout: int


@dataclass(frozen=True)
class Theorem:
    """The generating function A, from n = 0."""

    method: str
    #: A polynomial in x, A and any q that is zero.
    equation: Formula | None
    function: Formula | None
    terms: list[int | Fraction | Formula]
    #: A fragment for a paper.
    latex: str = field(repr=False)


@dataclass(frozen=True)
class Conjecture:
    """It predicts the terms that were held back, and is not proved."""

    kind: str
    first: int
    terms: int
    held_back: int
    #: The right side for a(n).
    formula: Formula | None
    holds_from: int | None
    first_terms: list[int | Fraction | Formula]
    closed_form: Formula | None
    closed_form_from: int | None
    #: The generating function, and an expression in A(x) that is zero.
    function: Formula | None
    equation: Formula | None
    is_exponential: bool | None
    shift: int | None


def _fields(printed: list[str], terms: str) -> dict[str, Any]:
    """The JSON, with numbers or polynomials in the list `terms`, and with formulas."""
    fields: dict[str, Any] = json.loads("".join(printed))
    fields[terms] = [Formula(term) if "q" in term else number(term) for term in fields[terms] or []]
    for name in ("formula", "closed_form", "function", "equation"):
        if fields.get(name) is not None:
            fields[name] = Formula(fields[name])
    return fields


def solve(
    pattern: Patterns = None, r: int | list[int] | None = None, **options: Unpack[Solve]
) -> Theorem:
    """Proves the generating function of what `seq` counts. If it cannot, a `Failure` says why."""
    words = [
        "solve",
        "--format=json",
        "--syntax=latex",
        *arguments({"pattern": pattern, "r": r, **options}),
    ]
    return Theorem(**_fields(output(words), "terms"))


def guess(terms: Terms, **options: Unpack[Guess]) -> Conjecture:
    """A formula that fits the terms, which start at n = 1 or `from_`. With none, a `Failure`."""
    fields = _fields(run_on(terms, ["guess", "--format=json"], options), "first_terms")
    del fields["status"]
    return Conjecture(**fields)
