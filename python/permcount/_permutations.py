"""`count`, `list` and `sample`, whose input or output is permutations."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _options
from ._numbers import integer, whole
from ._options import Occurrences, Patterns, Resources, Selection, arguments, spell
from ._process import as_lines, collect, lines, output

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: The values 1 to n, or the letters of a word.
Permutation: TypeAlias = tuple[int, ...]


class List(Selection, total=False):
    max_time: float | str


class Sample(Selection, Resources, total=False):
    seed: int
    method: str
    symmetry: str


class PlottedSample(Sample, total=False):
    plot: _options.Path
    title: str


@dataclass(frozen=True)
class HeatMap:
    """A notebook shows it as a picture."""

    #: How many samples have each value at each position, as `matrix[position][value]`, from 0.
    matrix: list[list[int]] = field(repr=False)
    png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png

    def save(self, path: _options.Path) -> None:
        """Writes the picture as PNG. An old one is replaced whole or not at all."""
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            target.write_bytes(self.png)
            return
        if target.exists():
            with target.open("r+b") as old:
                if old.read(4) not in (b"", self.png[:4]):
                    raise FileExistsError(f"{path} is not a PNG picture; it is left as it is")
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder) / target.name
            draft.write_bytes(self.png)
            draft.replace(target)


def count_each(
    pattern: Patterns, permutations: Iterable[object], *, among: str | None = None
) -> list[Any]:
    """As `count` for each permutation or word, in one process."""
    texts = [spell(permutation) for permutation in permutations]
    # The first line of a file may be a title. With the empty word first, none of the caller's is.
    stdin = as_lines(["[]", *texts])
    command = ["count", *arguments({"pattern": pattern, "among": among})]
    rows = [line.split(",") for line in output(command, stdin)]
    if len(rows) != len(texts) + 1:
        raise ValueError("an empty text or a comment is no permutation; the empty one is ()")
    return [integer(row[0]) if len(row) == 1 else tuple(map(integer, row)) for row in rows[1:]]


def count(pattern: Patterns, permutation: object, *, among: str | None = None) -> Any:  # noqa: ANN401
    """The occurrences of a pattern or the value of a statistic. Several give a tuple."""
    return count_each(pattern, [permutation], among=among)[0]


def _permutations(command: str, query: Mapping[str, Any]) -> Generator[Permutation, None, None]:
    words = [command, *arguments(query)]
    # Digits run together only where no letter can pass 9. Elsewhere they are a word's one letter.
    among = "".join(word for word in words if word.startswith("--among=")).lower()
    n = whole(query["n"]) or 0
    is_one_letter = (n == 1 and "words" in among) or (n > 9 and "compositions" in among)

    def read() -> Generator[Permutation, None, None]:
        with closing(lines(words)) as printed:
            for line in printed:
                yield tuple(map(int, line.split(",") if "," in line or is_one_letter else line))

    return read()


def permutations(
    pattern: Patterns = None, r: Occurrences | None = None, *, n: int, **options: Unpack[List]
) -> Generator[Permutation, None, None]:
    """The permutations that `seq` counts at length n, in lexicographic order, as they come."""
    return _permutations("list", {"pattern": pattern, "r": r, "n": n, **options})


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
    return collect(_permutations("sample", query))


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
