"""What results/ holds: each file's command, and the published source that it is set beside."""

import json
import shlex
from dataclasses import dataclass, field, replace
from typing import Any

from common import ROOT, require


@dataclass(frozen=True)
class Source:
    """The source that goes furthest, its last n, and those of its terms that the tests hold."""

    name: str
    last_n: int | None = None
    terms: dict[int, str] = field(default_factory=dict)
    remark: str = ""


@dataclass(frozen=True)
class Job:
    name: str
    what: str
    query: str
    n: int
    source: Source
    kept_for: str = ""
    """Why it is here, if it adds nothing to its source."""

    def __post_init__(self) -> None:
        is_new = self.source.last_n is None or self.n > self.source.last_n
        require(is_new or bool(self.kept_for), f"{self.name} does not go past {self.source.name}")

    @property
    def command(self) -> str:
        return f"{self.query} --n {self.n} --format bfile"


def read_entries(file: str) -> dict[str, Any]:
    lines = (ROOT / "tests/data" / file).read_text().splitlines()
    return {entry["id"]: entry for entry in map(json.loads, lines)}


KINDS = read_entries("kinds.jsonl")
ENTRIES = read_entries("published.jsonl") | KINDS | read_entries("words.jsonl")


def oeis(*numbers: str, remark: str = "") -> Source:
    """One entry, or two that each have every other n."""
    terms = {}
    for entry in (ENTRIES[number] for number in numbers):
        for index, term in enumerate(entry.get("terms", [])):
            terms[entry["first_n"] + index * entry.get("step", 1)] = term
    last_n = max(ENTRIES[number]["published_to"] for number in numbers)
    return Source(", ".join(numbers), last_n, terms, remark)


def conway_guttmann(last_n: int) -> Source:
    return Source("arXiv:2306.12682", last_n)


def bean(number: str, last_n: int, confirmed_to: int) -> Source:
    """The paper goes past this entry. We have only the entry's terms."""
    return Source(
        "arXiv:2609.04352",
        last_n,
        oeis(number).terms,
        f"It agrees with {number}. We have not seen the paper's terms. A separate C++ program "
        f"for the method of boxes [agrees to n = {confirmed_to}](runs/involutions.txt).",
    )


def clisby(last_n: int) -> Source:
    return Source("arXiv:2109.13485", last_n)


NO_SOURCE = Source("none known to us")
NOT_COMPARED = Source("not compared")
FORMULA_CLAIMED = "An unrefereed note of 2026 claims a formula."
DENOMINATOR = "the denominators in [Conjectures](conjectures.md)"
REMARKS = {"A348351": "An unrefereed report of 2026 has 600 terms, from a published recurrence."}


def sequence(patterns: str, r: int, n: int, source: Source, kept_for: str = "") -> Job:
    holding = f"with exactly {r} occurrence{'' if r == 1 else 's'} of" if r else "that avoid"
    what = f"Permutations of length n {holding} {patterns.replace(',', ' and ')}."
    name = f"{patterns.replace(',', '-')}-r{r}"
    return Job(name, what, f"seq --pattern {patterns} --r {r}", n, source, kept_for)


def distribution(pattern: str) -> Job:
    what = f"Triangle by rows: permutations of length n with k occurrences of {pattern}."
    query = f"full --pattern {pattern} --from 0"
    return Job(f"{pattern}-full", what, query, 16, conway_guttmann(14))


def other(name: str, what: str, options: str, n: int, source: Source = NOT_COMPARED) -> Job:
    return Job(name, f"Permutations of length n {what}.", f"seq {options}", n, source)


def up_down(pattern: str, n: int, *numbers: str) -> Job:
    what = f"that go up and down in turn and avoid {pattern}"
    options = f"--avoid {pattern} --among up-down"
    return other(f"{pattern}-up-down", what, options, n, oeis(*numbers))


def in_family(pattern: str, family: str, n: int, source: Source = NOT_COMPARED) -> Job:
    members = {
        "involutions": "are involutions",
        "simple": "are simple",
        "centrosymmetric": "are centrosymmetric",
        "derangements": "have no fixed point",
    }
    what = f"that {members[family]} and avoid {pattern}"
    return other(f"{pattern}-{family}", what, f"--avoid {pattern} --among {family}", n, source)


def by_statistic(pattern: str, statistic: str, n: int, source: Source = NOT_COMPARED) -> Job:
    in_words = {"inv": "inversions", "des": "descents", "maj": "major index"}
    what = f"that avoid {pattern}, as a triangle by {in_words[statistic]}"
    options = f"--avoid {pattern} --by {statistic}"
    return other(f"{pattern}-by-{statistic}", what, options, n, source)


def in_words(among: str, pattern: str, n: int, source: Source, r: int = 0) -> Job:
    holding = f"with exactly {r} occurrence of" if r else "that avoid"
    what = f"{among.replace('-', ' ').capitalize()} of size n {holding} {pattern}."
    spelled = pattern.replace("(", "-").replace(")", "")
    name = f"{among.split('-')[0]}-{spelled}-r{r}"
    query = f"seq --among {among} --pattern {shlex.quote(pattern)} --r {r}"
    return Job(name, what, query, n, source)


def auli(pattern: str, n: int) -> Job:
    kind = "vincular" if "-" in pattern else "consecutive"
    source = replace(oeis(f"auli-{kind}-{pattern}"), name="Auli's data")
    spelled = pattern if "-" in pattern else f"consecutive({pattern})"
    return in_words("inversion-sequences", spelled, n, source)


def extension(number: str, n: int) -> Job:
    """An entry of kinds.jsonl, taken further."""
    entry = KINDS[number]
    words = ["seq" if "r" in entry else "full"]
    for pattern in entry["patterns"]:
        words += ["--pattern", pattern]
    if "r" in entry:
        words += ["--r", ",".join(map(str, entry["r"]))]
    for family in entry.get("among", []):
        words += ["--among", family]
    if "by" in entry:
        words += ["--by", entry["by"]]
    words += ["--from", str(entry["first_n"])]
    index = "Its rows, by length." if "rows" in entry else "The index is the length."
    what = f"What {number} counts. {index}"
    return Job(number, what, shlex.join(words), n, oeis(number, remark=REMARKS.get(number, "")))


OCCURRENCES = [
    sequence(
        "1234", 1, 210, Source("Kauers, as arXiv:2306.12682 reports", 200, remark=FORMULA_CLAIMED)
    ),
    sequence("1234", 2, 80, oeis("A224249")),
    sequence("1243", 1, 150, oeis("A224179", remark=FORMULA_CLAIMED)),
    sequence("1243", 2, 80, oeis("A224181")),
    sequence("1324", 1, 31, oeis("A238987")),
    sequence("1324", 2, 27, conway_guttmann(15)),
    sequence("1342", 1, 190, conway_guttmann(17)),
    sequence("1342", 2, 90, conway_guttmann(15)),
    sequence("1432", 1, 125, oeis("A224182")),
    sequence("1432", 2, 58, conway_guttmann(15)),
    sequence("2143", 1, 150, conway_guttmann(18)),
    sequence("2143", 2, 70, conway_guttmann(16)),
    sequence("2413", 1, 70, conway_guttmann(17)),
    sequence("2413", 2, 42, conway_guttmann(15)),
    sequence("12345", 1, 60, Source("Nakamura and Zeilberger, 2012", 40, remark=FORMULA_CLAIMED)),
    sequence("12345", 2, 36, Source("A224250", 20)),
    sequence("12354", 1, 60, oeis("A224180")),
    sequence("12354", 2, 36, NO_SOURCE),
]

DISTRIBUTIONS = [
    distribution(pattern) for pattern in ["1234", "1243", "1324", "1342", "1432", "2143", "2413"]
]

AVOIDERS = [
    sequence("1234", 0, 150, oeis("A005802"), DENOMINATOR),
    sequence("1324", 0, 30, oeis("A061552"), DENOMINATOR),
    sequence(
        "1342",
        0,
        250,
        oeis("A022558", remark="Its formula is known, so no term of it is new."),
        DENOMINATOR,
    ),
]

# One more term would take each over ten minutes, at two to three times the cost of the last.
LENGTH_FIVE = [
    sequence(pattern, 0, n, source)
    for pattern, n, source in [
        ("25314", 29, oeis("A256195")),
        ("31524", 30, clisby(25)),
        ("35214", 31, oeis("A256197")),
        ("35124", 31, oeis("A256198")),
        ("53124", 29, clisby(25)),
        ("42351", 29, oeis("A256200")),
        ("35241", 28, clisby(26)),
        ("53241", 27, oeis("A256202")),
        ("43251", 32, oeis("A256203")),
        ("32541", 27, clisby(26)),
        ("34215", 29, oeis("A256205")),
        ("42315", 28, oeis("A256206")),
        ("53421", 34, clisby(26)),
        ("52341", 24, oeis("A256208")),
    ]
]

FAMILIES = [
    by_statistic(
        "1324",
        "inv",
        24,
        Source("arXiv:2311.17581", 16, remark="arXiv:2609.06717 is said to reach n = 17."),
    ),
    by_statistic("1324", "des", 26),
    by_statistic("1342", "des", 70),
    by_statistic("1432", "des", 60),
    by_statistic("2413", "des", 50),
    by_statistic("1324", "maj", 22),
    other(
        "123-total-231",
        "that avoid 123: their occurrences of 231 in all",
        "--avoid 123 --total 231",
        25,
    ),
    up_down("1243", 200, "A217800"),
    up_down("1423", 250, "A217801", "A217806"),
    up_down("1324", 36, "A217802", "A217807"),
    up_down("1342", 180, "A217803"),
    up_down("3142", 100, "A217805"),
    up_down("4231", 36, "A217809"),
    up_down("2431", 180, "A217810"),
    in_family("1324", "derangements", 19),
    in_family("1324", "involutions", 40, bean("A230554", 34, 34)),
    in_family("4231", "involutions", 43, bean("A230556", 40, 36)),
    other(
        "1324-r1-involutions",
        "that are involutions and hold 1324 exactly once",
        "--pattern 1324 --r 1 --among involutions",
        32,
    ),
    in_family("1324", "centrosymmetric", 48),
    in_family("1324", "simple", 23),
]

OTHER_KINDS = [
    other("1-42-3-r0", "that avoid 1-42-3", "--avoid 1-42-3", 250, oeis("A137538")),
    other("23-41-r0", "that avoid 23-41", "--avoid 23-41", 26),
]

# The entries of kinds.jsonl that a minute takes further, but for those above.
EXTENSIONS = [
    extension(number, n)
    for number, n in {
        "A113227": 260,
        "A114210": 63,
        "A137534": 32,
        "A137535": 30,
        "A137536": 28,
        "A137539": 27,
        "A137541": 50,
        "A137542": 200,
        "A137544": 32,
        "A137545": 42,
        "A137546": 44,
        "A137548": 34,
        "A166073": 205,
        "A197365": 101,
        "A201168": 21,
        "A214358": 410,
        "A231166": 75,
        "A257561": 700,
        "A273526": 1100,
        "A284716": 220,
        "A284719": 150,
        "A289453": 300,
        "A289588": 300,
        "A289592": 300,
        "A289597": 300,
        "A309505": 25,
        "A309508": 25,
        "A348351": 300,
        "A355089": 40,
    }.items()
]

HONG_LI = Source("arXiv:2112.15081", 12)
LEFT_OPEN = Source("none known to us", remark="arXiv:2604.06735 is said to leave it open.")
CAYLEY = Source("arXiv:2407.19583", 9, remark="We have not seen the paper's terms.")

WORDS = [
    in_words("inversion-sequences", "010", 230, oeis("A263779")),
    in_words("inversion-sequences", "100", 300, oeis("A263780")),
    in_words("inversion-sequences", "120", 230, oeis("A263778")),
    in_words("inversion-sequences", "201", 100, NO_SOURCE, r=1),
    in_words("inversion-sequences", "010", 100, NO_SOURCE, r=1),
    in_words("inversion-sequences", "0000", 150, oeis("A297196")),
    in_words("inversion-sequences", "3012", 42, HONG_LI),
    in_words("inversion-sequences", "3201", 150, HONG_LI),
    in_words("ascent-sequences", "110", 46, oeis("A202060")),
    in_words("ascent-sequences", "0000", 45, oeis("A317784")),
    in_words("ascent-sequences", "0120", 38, LEFT_OPEN),
    in_words("ascent-sequences", "0121", 90, LEFT_OPEN),
    in_words("cayley-permutations", "1234", 60, NO_SOURCE),
    in_words("cayley-permutations", "13442", 15, CAYLEY),
    in_words("cayley-permutations", "14233", 17, CAYLEY),
]

VINCULAR_WORDS = [
    in_words("inversion-sequences", "1-01", 36, oeis("A336071")),
    in_words("inversion-sequences", "2-01", 150, oeis("A336072")),
    auli("0-00", 120),
    auli("1-00", 80),
    auli("0-10", 28),
    auli("0-11", 120),
    auli("1-02", 25),
    auli("00-0", 300),
    auli("11-0", 150),
    auli("20-1", 150),
    auli("21-0", 150),
    auli("10-2", 120),
    auli("0123", 100),
    auli("0102", 60),
    auli("3012", 60),
    auli("3201", 60),
    in_words("compositions", "13-2", 60, oeis("A189077")),
]

SECTIONS = {
    "One and two occurrences": OCCURRENCES,
    "Whole distributions": DISTRIBUTIONS,
    "Avoiders of length 4": AVOIDERS,
    "Avoiders of length 5": LENGTH_FIVE,
    "Families and statistics": FAMILIES,
    "Other kinds of pattern": OTHER_KINDS,
    "More OEIS entries": EXTENSIONS,
    "Words": WORDS,
    "Vincular patterns in words": VINCULAR_WORDS,
}
