"""`estimate` and `lookup`, which read terms."""

from __future__ import annotations

import json
import math
import os
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _options
from ._numbers import digits, whole
from ._options import Limits, arguments
from ._process import as_lines, output

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Numbers, polynomials, rows, a dictionary by n, a series of Sage or SymPy, any text that the
#: command reads, or a `pathlib.Path` of a file.
Terms: TypeAlias = Iterable[object] | os.PathLike[str]


class Reading(Limits, total=False):
    from_: int


class Estimating(Reading, total=False):
    model: str
    sigma: float | Fraction
    mu: float | Fraction
    g: float | Fraction
    plot: _options.Path
    title: str


class Parameter(NamedTuple):
    value: float
    #: An estimate, and no bound.
    error: float


@dataclass(frozen=True)
class Estimate:
    """a(n) is about c * mu^n * n^g, times n! or mu1^(n^sigma) in the other models."""

    model: str
    #: Whether it rests on a guessed recurrence.
    is_extended: bool
    mu: Parameter | None = None
    g: Parameter | None = None
    c: Parameter | None = None
    mu1: Parameter | None = None
    sigma: Parameter | None = None


class Match(NamedTuple):
    number: str
    name: str
    agreement: str


@dataclass(frozen=True)
class Lookup:
    matches: list[Match]
    #: An online search, when there is no download to search.
    url: str | None


def as_text(terms: Terms, first: int | None) -> str:
    """Terms as the commands read them. `first` is the n of the first polynomial of a list."""
    if hasattr(terms, "prec"):
        terms = _coefficients(terms)
    if isinstance(terms, Mapping):
        return as_lines(f"{digits(n)}: {_term(term)}" for n, term in sorted(terms.items()))
    if isinstance(terms, str) or not isinstance(terms, Iterable):
        return str(terms)
    texts = [_term(term) for term in terms]
    if not any("q" in text or "t" in text for text in texts):
        return "[" + ", ".join(texts) + "]\n"
    return as_lines(f"{n}: {text}" for n, text in enumerate(texts, 1 if first is None else first))


def _coefficients(series: Any) -> dict[int, object]:  # noqa: ANN401
    """Those of a series or a polynomial of Sage, by their powers."""
    if series.prec() != math.inf:
        end = series.prec()
    elif hasattr(series, "degree"):
        end = series.degree() + 1
    else:
        raise ValueError("a lazy series has no last term; give its first terms, as in f[:20]")
    return {n: series[n] for n in range(min(0, series.valuation()), end)}


def _term(term: object) -> str:
    """A number, or a polynomial in q."""
    if isinstance(term, str) or whole(term) is not None or not isinstance(term, Iterable):
        return digits(term)
    if hasattr(term, "monomials") and not hasattr(term, "prec"):
        raise ValueError(f"{term} may have several variables; give polynomials in one")
    counts = term.items() if isinstance(term, Mapping) else enumerate(term)
    return " + ".join(f"{digits(count)}*q^{power}" for power, count in counts) or "0"


def run_on(terms: Terms, words: list[str], options: Mapping[str, object]) -> list[str]:
    if isinstance(terms, os.PathLike):
        return output([*words, *arguments(options), "--", os.path.abspath(terms)])
    first = options.get("from_")
    stdin = as_text(terms, None if first is None else int(str(first)))
    return output([*words, *arguments(options)], stdin)


def estimate(terms: Terms, over: Terms | None = None, **options: Unpack[Estimating]) -> Estimate:
    """How the terms grow, or their quotient by `over`. If no model settles it, a `Failure`."""
    with tempfile.TemporaryDirectory() as folder:
        if over is not None and not isinstance(over, os.PathLike):
            text, over = as_text(over, options.get("from_")), Path(folder) / "over"
            over.write_text(text, encoding="utf-8")
        printed = run_on(terms, ["estimate", "--format=json"], {"over": over, **options})
    fields = json.loads("".join(printed))
    names = [name for name in ("mu", "g", "c", "mu1", "sigma") if fields.get(name)]
    parameters = {name: Parameter(fields[name]["value"], fields[name]["error"]) for name in names}
    return Estimate(fields["model"], fields["is_extended"], **parameters)


def lookup(
    terms: Terms, db: _options.Path | None = None, show: int | None = None, from_: int | None = None
) -> Lookup:
    """The OEIS entries that have the terms, in the download `db`. With none, a `Failure`."""
    matches, url = [], None
    for line in run_on(terms, ["lookup"], {"db": db, "show": show, "from_": from_}):
        if line.startswith("A"):
            number, _, name = line.partition(" ")
            matches.append(Match(number, name, ""))
        elif line.startswith(" "):
            matches[-1] = matches[-1]._replace(agreement=line.strip())
        elif line.startswith("https:"):
            url = line
    return Lookup(matches, url)
