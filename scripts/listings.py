"""The files in results/ that hold proved functions or Wilf classes."""

import itertools
import json
import shlex
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from common import permcount, require
from confirming import cell_of


@dataclass(frozen=True)
class Made:
    """A file's lines, and the cells of its row."""

    text: str
    holds: str
    seconds: float
    confirmed: str


def check_terms(query: str, terms: list[str], first_n: int, method: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "terms.txt"
        path.write_text("".join(f"{n} {term}\n" for n, term in enumerate(terms, first_n)))
        check = f"--from {first_n} --check {shlex.quote(str(path))} --method {method}"
        verdict = permcount(f"seq {query} {check}").stderr
    last_n = first_n + len(terms) - 1
    require(f"agrees for n = {first_n} to {last_n}" in verdict, f"{query}: {verdict}")


@dataclass(frozen=True)
class Functions:
    """`solve` for each number, or pair of numbers, of occurrences, checked by a `method` that shares no rule with it."""

    name: str
    patterns: tuple[str, ...]
    most: int
    source: str
    method: str
    checked_to: int

    def header(self) -> str:
        if len(self.patterns) == 1:
            return (
                f"# r and the generating function, from n = 0, of the permutations with exactly r "
                f"occurrences of {self.patterns[0]}, for r <= {self.most}.\n"
                f"# permcount solve --pattern {self.patterns[0]} --r R\n"
            )
        return (
            f"# r, s and the generating function, from n = 0, of the permutations with exactly r "
            f"occurrences of {self.patterns[0]} and s of {self.patterns[1]}, for r + s <= {self.most}.\n"
            f"# permcount solve --pattern {','.join(self.patterns)} --r R,S\n"
        )

    def make(self) -> Made:
        lines, seconds = [], 0.0
        every = itertools.product(range(self.most + 1), repeat=len(self.patterns))
        for budgets in sorted((own for own in every if sum(own) <= self.most), key=sum):
            query = f"--pattern {','.join(self.patterns)} --r {','.join(map(str, budgets))}"
            started = time.monotonic()
            theorem = json.loads(permcount(f"solve {query} --format json").stdout)
            seconds += time.monotonic() - started
            check_terms(query, theorem["terms"][: self.checked_to + 1], 0, self.method)
            require(bool(theorem["function"]), f"{query} has no closed form")
            lines.append(f"{' '.join(map(str, budgets))} {theorem['function']}\n")
        confirmed = f"to {self.checked_to}, by {self.method}"
        return Made("".join(lines), f"{len(lines)} functions", seconds, confirmed)


@dataclass(frozen=True)
class Classes:
    """`classify`, with each set's terms checked by `method`."""

    name: str
    what: str
    sets: str
    n: int
    method: str
    checked_to: int
    among: str = ""
    source: str = "not compared"

    def command(self) -> str:
        return f"classify {self.sets} {self.among} --n {self.n}".replace("  ", " ")

    def header(self) -> str:
        return (
            f"# {self.what} The sets on a line agree up to n = {self.n}, which is no proof.\n"
            f"# permcount {self.command()}\n"
        )

    def make(self) -> Made:
        started = time.monotonic()
        text = permcount(self.command()).stdout
        seconds, sets = time.monotonic() - started, 0
        for members, terms in (line.split("\t") for line in text.splitlines()):
            for member in members.split("; "):
                query = f"--avoid {shlex.quote(member)} {self.among}"
                check_terms(query, terms.split(", ")[: self.checked_to], 1, self.method)
                sets += 1
        holds = f"{len(text.splitlines()):,} classes of {sets:,} sets, at n = {self.n}"
        return Made(text, holds, seconds, cell_of(self.checked_to, self.n, self.method))


LISTINGS: list[Functions | Classes] = [
    Functions(
        "123-132-functions",
        ("123", "132"),
        16,
        "arXiv:1301.5080 conjectures r + s ≤ 10",
        "runs",
        20,
    ),
    Functions("123-functions", ("123",), 10, "not compared", "runs", 40),
    Functions("2413-3142-functions", ("2413", "3142"), 2, "not compared", "slots:weights", 16),
    Classes(
        "classes-5-pairs",
        "Pairs of patterns of length 5, by their avoiders.",
        "--all 5 --size 2",
        14,
        "slots:promises",
        12,
    ),
    Classes(
        "classes-5-vincular",
        "Vincular patterns of length 5, by their avoiders.",
        "--all-vincular 5",
        12,
        "walk",
        9,
    ),
    Classes(
        "classes-4-pairs-involutions",
        "Pairs of patterns of length 4, by the involutions that avoid them.",
        "--all 4 --size 2",
        24,
        "walk:cycles",
        14,
        "--among involutions",
    ),
    *(
        Classes(
            f"classes-4-{kind}-sequences",
            f"Patterns of length 4, by the {kind} sequences that avoid them.",
            "--all 4",
            22,
            "walk:prefixes",
            checked_to,
            f"--among {kind}-sequences",
        )
        for kind, checked_to in [("inversion", 10), ("ascent", 11)]
    ),
]
