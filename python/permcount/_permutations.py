"""`count`, `list` and `sample`, whose input or output is permutations."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _options
from ._numbers import integer
from ._options import Occurrences, Patterns, Resources, Selection, arguments, spell
from ._process import as_lines, collect, lines, output

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The values 1 to n.
Permutation: TypeAlias = tuple[int, ...]


class List(Selection, total=False):
    max_time: float | str


class Sample(Selection, Resources, total=False):
    seed: int
    method: str
    symmetry: str


class PlottedSample(Sample, total=False):
    plot: _options.Path


@dataclass(frozen=True)
class HeatMap:
    """A notebook shows it as a picture."""

    #: How many samples have each value at each position, as `matrix[position][value]`, from 0.
    matrix: list[list[int]] = field(repr=False)
    png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png

    def save(self, path: _options.Path) -> None:
        """Writes the picture as PNG."""
        Path(path).write_bytes(self.png)


def count_each(pattern: Patterns, permutations: Iterable[object]) -> list[Any]:
    """As `count` for each permutation, in one process."""
    texts = [spell(permutation) for permutation in permutations]
    # The first line of a file may be a title. With this one first, none of the caller's is.
    stdin = as_lines(["1", *texts])
    rows = [line.split(",") for line in output(["count", *arguments({"pattern": pattern})], stdin)]
    if len(rows) != len(texts) + 1:
        raise ValueError("an empty text or a comment is no permutation; the empty one is ()")
    return [integer(row[0]) if len(row) == 1 else tuple(map(integer, row)) for row in rows[1:]]


def count(pattern: Patterns, permutation: object) -> Any:  # noqa: ANN401
    """The occurrences of a pattern or the value of a statistic. Several give a tuple."""
    return count_each(pattern, [permutation])[0]


def _permutations(words: list[str]) -> Generator[Permutation, None, None]:
    with closing(lines(words)) as printed:
        for line in printed:
            yield tuple(map(int, line.split(",") if "," in line else line))


def permutations(
    pattern: Patterns = None, r: Occurrences | None = None, *, n: int, **options: Unpack[List]
) -> Generator[Permutation, None, None]:
    """The permutations that `seq` counts at length n, in lexicographic order, as they come."""
    return _permutations(["list", *arguments({"pattern": pattern, "r": r, "n": n, **options})])


def sample(
    pattern: Patterns = None,
    r: Occurrences | None = None,
    *,
    n: int,
    count: int = 1,
    **options: Unpack[PlottedSample],
) -> list[Permutation]:
    """So many of those, each drawn uniformly and on its own."""
    query = {"pattern": pattern, "r": r, "n": n, "count": count, **options}
    return collect(_permutations(["sample", *arguments(query)]))


def heat_map(
    pattern: Patterns = None,
    r: Occurrences | None = None,
    *,
    n: int,
    count: int = 10_000,
    **options: Unpack[Sample],
) -> HeatMap:
    """Where the points of so many samples lie."""
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / "heat.png"
        query = {"pattern": pattern, "r": r, "n": n, "count": count, **options, "plot": picture}
        rows = output(["sample", "--format=matrix", *arguments(query)])
        return HeatMap([json.loads(f"[{row}]") for row in rows], picture.read_bytes())
