"""Tests that the checker accepts the certificates of `solve`, and rejects spoiled ones."""

import copy
import json
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

from check_certificate import Json, Rejected, check
from common import permcount, require

QUERIES = [
    "--avoid 1",
    "--avoid 1234,2143,4321",
    "-p 123,132 -r 2,1",
    "-p 123+132 -r 2 --at-most --by peaks",
    "--avoid 321,2413,3142 --by des",
    "--avoid 2413,3142",
    "-p 132 -r 2",
    "--avoid 2143,2413,3142",
]

# How far under each key its references lie.
DEPTHS: dict[str | int, int] = {
    "accepting": 1,
    "moves": 2,
    "total": 1,
    "multiples": 1,
    "products": 1,
}

Location = tuple[str | int, ...]


def certificate_of(query: str) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json"
        printed = permcount(f"solve {query} --certificate {shlex.quote(str(path))}").stdout
        certificate = json.loads(path.read_text())
    theorem = certificate["theorem"]
    stated = theorem["function"] or theorem["equation"].replace("A", "A(x)")
    require(stated in printed.splitlines()[-1], f"{query}: the certificate has what is printed")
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


def is_rejected(certificate: Json) -> bool:
    try:
        check(certificate, tested_length=4)
    except (Rejected, IndexError):
        return True
    return False


def main() -> None:
    for query in QUERIES:
        check(certificate_of(query), tested_length=6)
    tried = 0
    for query in ["--avoid 321,2413,3142", "--avoid 2413,3142"]:
        certificate = certificate_of(query)
        certificate["theorem"]["terms"][8:] = []
        check(certificate, tested_length=4)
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
    print(f"{len(QUERIES)} certificates are accepted, and {tried + 2} spoiled ones rejected")


if __name__ == "__main__":
    main()
