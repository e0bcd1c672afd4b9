"""Keywords as arguments of the program. Python writes patterns out, and never reads one."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import SupportsIndex, TypeAlias, TypedDict

from ._numbers import digits

#: Text, a tuple of values, an object of Permuta or Sage, or a list of any of those.
Patterns: TypeAlias = object
Path: TypeAlias = str | os.PathLike[str]
Occurrences: TypeAlias = int | range | str | Sequence[int | range]

PATTERN_OPTIONS = {"pattern", "avoid", "by", "total", "mean", "all_shadings"}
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


def spell(pattern: Patterns) -> str:
    """One pattern or permutation. Permuta's are tuples too, but their `repr` says more."""
    if isinstance(pattern, str):
        return pattern
    if isinstance(pattern, list | tuple | range) and _is_plain(pattern):
        return "[" + ", ".join(digits(value) for value in pattern) + "]"
    return repr(pattern)


def spell_each(patterns: Patterns) -> list[str]:
    """One pattern, or a collection of them. An empty collection has none."""
    if isinstance(patterns, set | frozenset):
        return sorted(spell(pattern) for pattern in patterns)
    if isinstance(patterns, list | tuple) and _is_plain(patterns) and not _is_one(patterns):
        return [spell(pattern) for pattern in patterns]
    return [spell(patterns)]


def _is_plain(value: object) -> bool:
    return type(value) in (list, tuple, range)


def _is_one(values: Sequence[object]) -> bool:
    """Whether they are the values of one pattern, and not several patterns as in [123, 132]."""
    numbers = [value.__index__() for value in values if isinstance(value, SupportsIndex)]
    return len(numbers) == len(values) > 0 and min(numbers) <= 1


def _text(name: str, value: object) -> str:
    if isinstance(value, range):
        if value.step != 1 or not value:
            raise ValueError(f"{name} takes a range that is not empty, with a step of 1")
        return f"{value.start}..{value[-1]}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if name == "max_time" and not isinstance(value, str):
        return f"{float(str(value)):.9f}s"
    return digits(value)


def _texts(name: str, value: object) -> list[str]:
    if name in PATTERN_OPTIONS:
        if name != "avoid" and isinstance(value, set | frozenset):
            raise TypeError(f"the order of {name} matters, so give a list and not a set")
        return spell_each(value)
    return [_text(name, one) for one in (value if isinstance(value, list | tuple) else [value])]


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
