"""Tests that the checker accepts the certificates of `solve`, and rejects spoiled ones."""

import copy
import json
import os
import random
import re
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

from check_certificate import UNREADABLE, Json, Rejected, check
from common import ROOT, permcount, require

QUERIES = [
    "--avoid 1",
    "--avoid 1234,2143,4321",
    "-p 123,132 -r 2,1",
    "-p 123+132 -r 2 --at-most --by peaks",
    "--avoid 321,2413,3142 --by des",
    "--avoid 2413,3142",
    "-p 132 -r 2",
    "--avoid 2143,2413,3142",
    "-p 123 -r 1",
    "--avoid 1342,1432",
    "--avoid 2413,3142 --by des",
    "--avoid 321 --by peaks --by lrmax",
    "--avoid '(231,{1},{1})' --avoid 321,1423",
    "--avoid 132 --among up-down",
    "--avoid 1212 --among set-partitions --by distinct",
    "--avoid 231,312,2121 --among cayley-permutations",
    "--avoid 021 --among inversion-sequences",
    "--avoid 1-01,012 --among ascent-sequences",
    "--avoid 012,110 --among weak-ascent-sequences",
    "--avoid 112,121 --among modified-ascent-sequences",
    "--avoid 123 --among multiset-permutations:2",
    "--avoid 213 --among stirling-permutations",
    "-p 123 -r 1 --among words:3 --by levels",
]

# How far under each key its references lie.
DEPTHS: dict[str | int, int] = {
    "accepting": 1,
    "moves": 2,
    "total": 1,
    "equations": 2,
}

Location = tuple[str | int, ...]


def certificate_of(query: str) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        printed = permcount(f"solve {query} --certificate {shlex.quote(str(path))}").stdout
        certificate = json.loads(path.read_text())
    theorem = certificate["theorem"]
    stated = theorem["function"] or theorem["equation"]
    last_line = re.sub(r"A\([xq\d, ]*\)", "A", printed.splitlines()[-1])
    require(stated in last_line, f"{query}: the certificate has what is printed")
    return certificate


def numbers(value: Json, location: Location = ()) -> Iterator[Location]:
    """Where the numbers and formulas are."""
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from numbers(inner, (*location, key))
    elif isinstance(value, int) or (isinstance(value, str) and value[0] in "-(0123456789xA"):
        yield location


def spoiled(certificate: Json, location: Location) -> Json:
    changed = holder = copy.deepcopy(certificate)
    # Another state or unknown can have the same series, so a reference is not changed but taken away.
    depths = [at + DEPTHS[key] for at, key in enumerate(location) if key in DEPTHS]
    location = location[: depths[0] + 1] if depths else location
    for key in location[:-1]:
        holder = holder[key]
    old = holder[location[-1]]
    if depths:
        del holder[location[-1]]
    elif isinstance(old, bool):
        holder[location[-1]] = not old
    elif isinstance(old, int) or old.lstrip("-").isdigit():
        holder[location[-1]] = type(old)(int(old) + 1)
    else:
        # Too late for any of the terms to show it.
        holder[location[-1]] = f"{old} + x^99"
    return changed


def is_rejected(certificate: Json, few: int = 0) -> bool:
    try:
        check(certificate, few)
    except (Rejected, *UNREADABLE):
        return True
    return False


def locations(value: Json, location: Location = ()) -> Iterator[Location]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*location, key)
            yield from locations(inner, (*location, key))


def changed_at_random(certificate: Json, rng: random.Random) -> tuple[Json, Location]:
    changed = holder = copy.deepcopy(certificate)
    # Each part is as likely, however large it is.
    part = rng.choice(sorted({own[:2] for own in locations(changed)}, key=str))
    location = rng.choice([own for own in locations(changed) if own[:2] == part])
    for key in location[:-1]:
        holder = holder[key]
    key, old = location[-1], holder[location[-1]]
    others: list[Json] = [None, True, -1, 1.0, "banana", "", [], {}]
    if type(old) is int:
        others += [old + 1, old - 1, str(old)] * 3
    elif isinstance(old, str):
        others += [old[::-1], "l1", "r1", "f2", "inverse", "complement", "trees", "2413", old + "0"]
    elif isinstance(old, list):
        others += [old[::-1], old[1:], old + old[-1:]] * 3
    if rng.random() < 0.15:
        del holder[key]
    else:
        holder[key] = rng.choice(others)
    return changed, location


def meaning(certificate: Json) -> Json:
    """What the report does not show, without the order and the repeats that say nothing."""
    proof = certificate["proof"]
    if "moves" not in proof:
        return sorted(set(proof["simples"] or []))
    return [sorted(moves) for moves in proof["moves"]], sorted(set(proof["accepting"]))


def check_random_changes(query: str, count: int) -> None:
    """Each is rejected, or shows in the report, or leaves the claim as it was."""
    certificate, rng = certificate_of(query), random.Random(query)
    certificate["theorem"]["terms"][9:] = []
    report = check(certificate, few=0)
    for _ in range(count):
        changed, location = changed_at_random(certificate, rng)
        if not is_rejected(changed) and check(changed, few=0) == report:
            require(meaning(changed) == meaning(certificate), f"{query}: {location}")
            require(json.dumps(changed["theorem"]) == json.dumps(certificate["theorem"]), query)


def check_the_set() -> None:
    def with_pattern(letters: list[int]) -> Json:
        changed = copy.deepcopy(certificate)
        member = {"letters": letters, "cells": []}
        changed["patterns"].append({"members": [member], "least": 0, "most": 0})
        return changed

    certificate = certificate_of("--avoid 123,132")
    report = check(certificate, few=0)
    require(report[0] == "the set: the permutations with no 123, no 132", report[0])
    require("warning" not in report[-1], report[-1])
    longer = with_pattern([*range(8, 0, -1)])
    require("87654321 is too long" in check(longer, few=0)[-1], "a pattern past the test")
    require(is_rejected(longer, few=200), "a pattern that the test reaches")
    require("no difference" in check(with_pattern([1, 2, 3, 4]), few=0)[-1], "a needless pattern")
    for symmetry in "banana", "identity":
        certificate["proof"]["symmetry"] = symmetry
        require(is_rejected(certificate), symmetry)


def main() -> None:
    for query in QUERIES:
        check(certificate_of(query), few=0)
    tried = 0
    for query in ["--avoid 321,2413,3142", "--avoid 2413,3142"]:
        certificate = certificate_of(query)
        certificate["theorem"]["terms"][8:] = []
        check(certificate, few=0)
        for location in numbers(certificate):
            # A recurrence holds from any later length too.
            if location[0] != "patterns" and location[-1] != "holds_from":
                require(is_rejected(spoiled(certificate, location)), f"{query}: {location}")
                tried += 1
    other_root = certificate_of("--avoid 2413,3142")
    other_root["theorem"]["function"] = other_root["theorem"]["function"].replace(
        "- sqrt", "+ sqrt"
    )
    other_class = certificate_of("--avoid 132")
    other_class["patterns"][0]["most"] = 1
    require(is_rejected(other_root) and is_rejected(other_class), "another root, another class")
    for name in "v1/automaton", "v1/trees", "v2/automaton", "v2/counter", "v2/words":
        stored = ROOT / f"tests/data/formats/{name}.certificate"
        check(json.loads(stored.read_text()), few=0)
    check_the_set()
    changes = 100 * int(os.environ.get("PERMCOUNT_CASES", "1"))
    for query in ["--avoid 123,132 --by des", "-p 123,132 -r 1,0", "--avoid 132,4321,2341"]:
        check_random_changes(query, changes)
    for query in ["--avoid 132", "--avoid 1212 --among set-partitions --by distinct"]:
        check_random_changes(query, changes)
    print(f"{len(QUERIES)} certificates are accepted, and {tried + 2} spoiled ones rejected")


if __name__ == "__main__":
    main()
