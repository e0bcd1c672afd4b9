"""`seq` and `full`, read from their CSV."""

from __future__ import annotations

import csv
import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, overload

from ._numbers import fraction, integer
from ._options import LongRun, Members, Occurrences, Patterns, Selection, arguments
from ._process import LimitReached, collect, lines

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Counts by one value, or by a tuple of several.
Distribution: TypeAlias = dict[Any, int]


class Mean(NamedTuple):
    """Of a statistic over `size` permutations. With none, there is no mean."""

    size: int
    mean: Fraction | None
    variance: Fraction | None


class PlainSeq(Selection, LongRun, total=False):
    from_: int
    total: Patterns
    moment: int


class Seq(PlainSeq, total=False):
    by: Patterns
    inversions: bool
    mean: Patterns


class Full(Members, LongRun, total=False):
    by: Patterns
    inversions: bool


def _distributions(
    rows: Iterator[list[str]], keys: list[int], first: int, last: int
) -> Generator[Distribution, None, None]:
    """One for each length from `first` to `last`. A length that has no row has no permutation."""
    n, counts = first, dict[Any, int]()
    try:
        for row in rows:
            while n < int(row[0]):
                yield counts
                n, counts = n + 1, {}
            key = tuple(int(row[at]) for at in keys)
            counts[key[0] if len(key) == 1 else key] = integer(row[-1])
    except LimitReached:
        # The rows of a length are printed together, so the last are whole too.
        if counts:
            yield counts
        raise
    yield counts
    yield from ({} for _ in range(n, last))


def _mean(row: list[str]) -> Mean:
    size, mean, _, variance, _ = row[-5:]
    if not mean:
        return Mean(integer(size), None, None)
    return Mean(integer(size), fraction(mean), fraction(variance))


def _has_range(r: object) -> bool:
    if isinstance(r, list | tuple):
        return any(_has_range(one) for one in r)
    return isinstance(r, range) or (isinstance(r, str) and ".." in r)


def _terms(command: str, options: Mapping[str, Any], first: int) -> Generator[Any, None, None]:
    with closing(lines([command, "--format=csv", *arguments(options)])) as output:
        header = next(csv.reader([next(output, "n,count")]))
        rows = (line.split(",") for line in output)
        r_varies = command == "full" or _has_range(options.get("r"))
        columns = range(1, len(header) - 1)
        keys = [at for at in columns if r_varies or not re.fullmatch(r"r\d*", header[at])]
        if options.get("mean") is not None:
            yield from map(_mean, rows)
        elif not keys:
            yield from (integer(row[-1]) for row in rows)
        else:
            yield from _distributions(rows, keys, first, int(options["n"] or 0))


@overload
def iter_seq(
    pattern: Patterns = None,
    r: int | None = None,
    n: int | None = None,
    **options: Unpack[PlainSeq],
) -> Generator[int, None, None]: ...
@overload
def iter_seq(
    pattern: Patterns = None,
    r: Occurrences | None = None,
    n: int | None = None,
    **options: Unpack[Seq],
) -> Generator[Any, None, None]: ...
def iter_seq(
    pattern: Patterns = None, r: Occurrences | None = None, n: int | None = None, **options: Any
) -> Generator[Any, None, None]:
    """The terms of `seq` as they come, with no end unless `n` is given.

    Closing or dropping the iterator ends the count.
    """
    if options.get("mean") is not None and _has_range(r):
        raise ValueError("mean takes no range of r")
    first = 1 if options.get("from_") is None else int(options["from_"])
    return _terms("seq", {"pattern": pattern, "r": r, "n": n, **options}, first)


@overload
def seq(
    pattern: Patterns = None,
    r: int | None = None,
    n: int | None = None,
    **options: Unpack[PlainSeq],
) -> list[int]: ...
@overload
def seq(
    pattern: Patterns = None,
    r: Occurrences | None = None,
    n: int | None = None,
    **options: Unpack[Seq],
) -> list[Any]: ...
def seq(
    pattern: Patterns = None, r: Occurrences | None = None, n: int | None = None, **options: Any
) -> list[Any]:
    """The permutations that avoid patterns or hold r occurrences, for each length from 1 to n.

    With a range of `r`, `by` or `inversions`, a term is a dictionary from those values to counts.
    With `mean` it is a `Mean`.
    """
    return collect(iter_seq(pattern, r, n, **options))


def full(pattern: Patterns = None, *, n: int, **options: Unpack[Full]) -> Distribution:
    """The permutations of length n by their occurrences, and by any statistics after those."""
    if "from_" in options:
        raise TypeError("full counts one length; call it for each")
    found: Distribution = collect(_terms("full", {"pattern": pattern, "n": n, **options}, n))[0]
    return found
