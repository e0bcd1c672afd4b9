"""`basis`, which finds the patterns of a set, and `draw`."""

from __future__ import annotations

import itertools
import json
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ._options import Occurrences, Patterns, Resources, Selection, arguments, spell
from ._permutations import Permutation, permutations
from ._process import as_lines, output

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Basis(Selection, Resources, total=False):
    pattern: Patterns
    r: Occurrences
    length: int
    classical: bool


@dataclass(frozen=True)
class Drawing:
    """A notebook shows it as a picture."""

    tikz: str = field(repr=False)
    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def _all_of(size: int, among: object) -> Iterable[Permutation]:
    if among is None:
        return itertools.permutations(range(1, size + 1))
    if not isinstance(among, str):
        raise TypeError("with a function, among names one kind of word")
    return permutations(n=size, among=among)


def basis(
    members: Callable[[Permutation], object] | Iterable[object] | None = None,
    *,
    n: int | None = None,
    **options: Unpack[Basis],
) -> list[str]:
    """Patterns whose avoiders are the members, up to length n. Beyond that it is a conjecture.

    `members` has all those of each length, or is a function that says whether a tuple is one.
    With none, the options choose the set, as in `permutations`.
    """
    query: dict[str, object] = {"n": n, **options}
    # Sage's and Permuta's classes can be called too.
    if callable(members) and not isinstance(members, Iterable):
        if n is None:
            raise TypeError("with a function, give the greatest length, as in n=7")
        is_member, among = members, options.get("among")
        members = [
            own for size in range(1, n + 1) for own in _all_of(size, among) if is_member(own)
        ]
        query["complete"] = True
    # With the empty permutation first, no member is taken for a title.
    stdin = "" if members is None else as_lines(["[]", *map(spell, members)])
    printed = output(["basis", "--format=json", *arguments(query)], stdin)
    found: list[str] = json.loads("".join(printed))["patterns"]
    return found


def draw(
    what: object,
    pattern: Patterns = None,
    *,
    title: str | None = None,
    plot: str | Path | None = None,
) -> Drawing:
    """A permutation, a word or a pattern, with a ring on the first occurrence of `pattern`.

    `plot` names a file for it, as SVG or PNG.
    """

    def run(path: str | Path | None) -> list[str]:
        options = arguments({"pattern": pattern, "title": title, "plot": path})
        return output(["draw", *options, "--", spell(what)])

    if plot is not None:
        run(plot)
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / "drawing.svg"
        run(picture)
        return Drawing("\n".join(run(None)), picture.read_text(encoding="utf-8"))
