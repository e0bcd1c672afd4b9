"""Keywords as arguments of the program. Python writes patterns out, and never reads one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from itertools import islice
from typing import Any, TypeAlias, TypedDict

from ._numbers import digits, whole

#: Text, a sequence of values, an object of Permuta or Sage, or a collection of any of those.
Patterns: TypeAlias = object
Path: TypeAlias = str | os.PathLike[str]
Occurrences: TypeAlias = int | range | str | Sequence[int | range]

PATTERN_OPTIONS = {"pattern", "avoid", "by", "total", "mean", "all_shadings"}
#: The program refuses more patterns than this, and longer ones.
MOST_PATTERNS = 1000
#: These choose what the program prints, and the results are read from that.
RESERVED = {"format", "offset", "shard", "syntax", "help"}


class Limits(TypedDict, total=False):
    #: Seconds, or text such as "10m".
    max_time: float | str
    #: Bytes, or text such as "8G".
    max_memory: int | str


class Resources(Limits, total=False):
    threads: int
    stats: bool
    quiet: bool


class Members(TypedDict, total=False):
    avoid: Patterns
    among: str | Sequence[str]


class Selection(Members, total=False):
    at_most: bool
    at_least: bool


class LongRun(Resources, total=False):
    method: str
    symmetry: str
    scratch: Path
    max_disk: int | str
    checkpoint: Path
    verify: bool
    check: Path
    plot: Path
    title: str


def spell(pattern: Patterns) -> str:
    """One pattern or permutation, by its values. How Sage prints one depends on its settings."""
    if _is_permutas(pattern):
        return repr(pattern)
    if (values := _items(pattern)) is None:
        return digits(pattern)
    values = list(values)
    if _is_bivincular(values):
        sets = (", ".join(digits(value) for value in sorted(own)) for own in values[1:])
        return "bivincular({}; {}; {})".format(spell(values[0]), *sets)
    return "[" + ", ".join(spell(value) for value in values) + "]"


def spell_each(patterns: Patterns) -> list[str]:
    """One pattern, or a collection of them. An empty collection has none."""
    if (items := _items(patterns)) is None:
        return [spell(patterns)]
    found = list(islice(items, MOST_PATTERNS + 1))
    if isinstance(patterns, AbstractSet):
        return sorted(spell(pattern) for pattern in found)
    return [spell(found)] if _is_one(found) else [spell(pattern) for pattern in found]


def _is_permutas(value: object) -> bool:
    """Those are tuples too, but their `repr` says more."""
    return any(kind.__module__.startswith("permuta.") for kind in type(value).__mro__)


def _items(value: Any) -> Iterable[Any] | None:  # noqa: ANN401
    """The values of a permutation, or the members of a collection."""
    if isinstance(value, str | bytes | Mapping) or whole(value) is not None or _is_permutas(value):
        return None
    # An element of one of Sage's groups would give its cycles.
    if hasattr(value, "cycle_tuples") and hasattr(value, "tuple"):
        return tuple(value.tuple())
    return value if isinstance(value, Iterable) else None


def _is_bivincular(items: Sequence[Any]) -> bool:
    """Whether they are a pattern, a set of positions and a set of values, as papers have them."""
    return len(items) == 3 and all(isinstance(item, AbstractSet) for item in items[1:])


def _is_one(items: Sequence[object]) -> bool:
    """Whether they make one pattern, and not several as in [123, 132]."""
    numbers = [number for item in items if (number := whole(item)) is not None]
    return _is_bivincular(items) or (len(numbers) == len(items) > 0 and min(numbers) <= 1)


def _text(name: str, value: Any) -> str:  # noqa: ANN401
    if isinstance(value, range):
        if value.step != 1 or not value:
            raise ValueError(f"{name} takes a range that is not empty, with a step of 1")
        return f"{value.start}..{value[-1]}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if name == "max_time" and not isinstance(value, str):
        return f"{float(value):.9f}s"
    return digits(value)


def _texts(name: str, value: object) -> list[str]:
    if name in PATTERN_OPTIONS:
        if name != "avoid" and isinstance(value, AbstractSet):
            raise TypeError(f"the order of {name} matters, so give a list and not a set")
        return spell_each(value)
    items = None if isinstance(value, range) else _items(value)
    return [_text(name, one) for one in ([value] if items is None else items)]


def arguments(options: Mapping[str, object]) -> list[str]:
    """Each is one word, `--name=value`, so that no value can be taken for an option."""
    words = []
    for name, value in options.items():
        if name.rstrip("_") in RESERVED or not name.isidentifier():
            raise TypeError(f"there is no keyword {name!r}")
        flag = "--" + name.rstrip("_").replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [f"{flag}={text}" for text in _texts(name, value)]
    return words
