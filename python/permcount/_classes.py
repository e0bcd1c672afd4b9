"""`classify`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._formulas import Formula
from ._numbers import integer
from ._options import Occurrences, Path, Patterns, Resources, arguments, spell_each
from ._process import LimitReached, as_lines, collect, lines, output

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Classify(Resources, total=False):
    all: int
    all_shadings: Patterns
    all_vincular: int
    all_relations: bool
    size: int | range
    from_: int
    r: Occurrences
    at_most: bool
    at_least: bool
    distribution: bool
    avoid: Patterns
    among: str | list[str]
    inversions: bool
    by: Patterns
    all_terms: bool
    prove: bool
    checkpoint: Path


@dataclass(frozen=True)
class WilfClass:
    #: Each is a set of patterns.
    members: list[tuple[str, ...]]
    #: As far as they were needed. A term with variables is a polynomial.
    terms: list[int | Formula]
    #: "counted" is no proof. The others are "proved", "refuted" and "undecided".
    status: str


@dataclass(frozen=True)
class Classification:
    classes: list[WilfClass]
    #: The sets that met a limit.
    undecided: list[WilfClass]


def _class(fields: dict[str, Any]) -> WilfClass:
    terms = [integer(term) if term.isdigit() else Formula(term) for term in fields["terms"]]
    return WilfClass([tuple(member) for member in fields["members"]], terms, fields["status"])


def _classification(printed: list[str]) -> Classification:
    fields = json.loads("".join(printed) or '{"classes": [], "undecided": []}')
    return Classification(*([*map(_class, fields[key])] for key in ("classes", "undecided")))


def _refuse_title(first: str, options: Mapping[str, object]) -> None:
    """The program would take a first line that holds no pattern for a title, and go on without it."""
    keys = ("r", "at_most", "at_least", "distribution", "among")
    counted = {key: options.get(key) for key in keys}
    try:
        collect(lines(["classify", "--n=1", *arguments(counted)], as_lines([first]), silent=True))
    except ValueError as error:
        # The run itself reports any other fault.
        if "no set of patterns" in str(error):
            raise ValueError(f"bad set of patterns {first!r}") from None


def classify(
    sets: Iterable[Patterns] = (), *, n: int, **options: Unpack[Classify]
) -> Classification:
    """Sorts sets of patterns by their counts up to length n.

    At a limit, the exception's `terms` are the `Classification` so far.
    """
    if isinstance(sets, str):
        raise TypeError("sets must be a list, with a set of patterns in each item")
    texts = [", ".join(spell_each(patterns)) for patterns in sets]
    if any(not text.strip() or text.lstrip().startswith("#") for text in texts):
        raise ValueError("each set needs a pattern")
    words = ["classify", "--format=json", *arguments({"n": n, **options})]
    if texts:
        _refuse_title(texts[0], options)
    try:
        return _classification(output(words, as_lines(texts)))
    except LimitReached as limit:
        limit.terms = _classification(limit.terms)
        raise
