"""Makes the b-files in results/ that are missing or out of date, and their table."""

import json
import os
import platform
import re
from pathlib import Path

from common import ROOT, permcount, require

CONWAY_GUTTMANN = "Conway and Guttmann, arXiv:2306.12682"
NO_SOURCE = ("none known to us", 0)
NOT_COMPARED = ("not compared", 0)
CONFIRM_FOR = "20s"
DISTRIBUTION_N = 15
# The second computation of the last terms, and their length.
VERIFIED = r"verified: .* and (?:.*, then )?(.*) agree for n = \d+ to (\d+)"

# Pattern, r, our last n, and the source that goes furthest with its last n.
SEQUENCES: list[tuple[str, int, int, tuple[str, int]]] = [
    ("1234", 1, 210, ("Kauers, as arXiv:2306.12682 reports; A217057 has 70", 200)),
    ("1234", 2, 80, ("A224249, Nakamura", 25)),
    ("1243", 1, 150, ("A224179, Nakamura", 25)),
    ("1243", 2, 80, ("A224181, Nakamura", 24)),
    ("1324", 1, 27, ("A238987, Nakamura", 17)),
    ("1324", 2, 24, (CONWAY_GUTTMANN, 15)),
    ("1342", 1, 130, (CONWAY_GUTTMANN, 17)),
    ("1342", 2, 70, (CONWAY_GUTTMANN, 15)),
    ("1432", 1, 80, ("A224182, Nakamura", 18)),
    ("1432", 2, 48, (CONWAY_GUTTMANN, 15)),
    ("2143", 1, 150, (CONWAY_GUTTMANN, 18)),
    ("2143", 2, 70, (CONWAY_GUTTMANN, 16)),
    ("2413", 1, 55, (CONWAY_GUTTMANN, 17)),
    ("2413", 2, 38, (CONWAY_GUTTMANN, 15)),
    ("12345", 1, 60, ("Nakamura and Zeilberger, 2012; A224248 has 23", 40)),
    ("12345", 2, 36, NO_SOURCE),
    ("12354", 1, 60, ("A224180, Nakamura", 23)),
    ("12354", 2, 36, NO_SOURCE),
    ("1324", 0, 30, ("Conway, Guttmann and Zinn-Justin; A061552", 50)),
    ("1342", 0, 250, NOT_COMPARED),
    ("2413,3142", 0, 70, NOT_COMPARED),
    ("1234,1324", 0, 160, NOT_COMPARED),
    ("4231,4123", 0, 160, NOT_COMPARED),
    ("4123,4312", 0, 350, NOT_COMPARED),
]

ALTERNATING = [
    ("1234", "A217799", 17),
    ("1243", "A217800", 39),
    ("1423", "A217806", 18),
    ("1324", "A217807", 18),
    ("1342", "A217803", 17),
    ("3142", "A217805", 18),
    ("4231", "A217809", 18),
    ("2431", "A217810", 12),
]
# The file, what it counts, the options of `seq`, our last n, and the source.
OTHERS: list[tuple[str, str, str, int, tuple[str, int]]] = [
    ("1-42-3-r0", "that avoid 1-42-3", "--avoid 1-42-3", 250, ("A137538", 22)),
    ("23-41-r0", "that avoid 23-41", "--avoid 23-41", 26, NOT_COMPARED),
    *(
        (
            f"{pattern}-up-down",
            f"that go up and down in turn and avoid {pattern}",
            f"--avoid {pattern} --among up-down",
            36 if last < 36 else 60,
            (f"{entry}, for every other n", last),
        )
        for pattern, entry, last in ALTERNATING
    ),
    *(
        (
            f"{pattern}-{family}",
            f"{what} avoid {pattern}",
            f"--avoid {pattern} --among {family}",
            n,
            source,
        )
        for pattern, family, what, n, source in [
            ("1324", "involutions", "that are involutions and", 23, ("A230554", 20)),
            ("4231", "involutions", "that are involutions and", 23, ("A230556", 20)),
            ("132", "cyclic", "that are cyclic and", 19, ("A309505", 12)),
            ("1324", "derangements", "that have no fixed point and", 19, NOT_COMPARED),
        ]
    ),
    (
        "1324-by-des",
        "that avoid 1324, as a triangle by descents",
        "--avoid 1324 --by des",
        26,
        NOT_COMPARED,
    ),
    (
        "1324-by-maj",
        "that avoid 1324, as a triangle by major index",
        "--avoid 1324 --by maj",
        22,
        NOT_COMPARED,
    ),
    (
        "123-total-231",
        "that avoid 123: their occurrences of 231 in all",
        "--avoid 123 --total 231",
        25,
        NOT_COMPARED,
    ),
]

HEAD = """# Results

`python3 scripts/results.py` makes this page and the files beside it, where they are missing or their command has
changed.

Each b-file opens with the command that made it. A distribution's rows start at n = 0 and run on
under one index. Time and memory are those of `--stats` for the whole file, on
{machine}.

The last column is how far `--verify` got in {seconds}, and by which second computation at that n. Later
terms were computed once. Every row of a whole distribution also passed the checks of its sum and first
moment, and its counts for r = 0 to 3 agree with `seq` by another method.

| file | source | its last n | ours | time | memory | confirmed to |
|---|---|---|---|---|---|---|
"""


def make(name: str, what: str, command: str, source: tuple[str, int], n: int) -> str:
    """Writes one b-file unless it is up to date, and returns its line of the table."""
    header = f"# {what}\n# permcount {command} --format bfile\n"
    path, table = ROOT / "results" / name, (ROOT / "results/README.md").read_text()
    kept = re.search(rf"^\| \[{re.escape(name)}\].*\n", table, re.MULTILINE)
    if kept and path.exists() and path.read_text().startswith(header):
        return kept[0]
    made = permcount(f"{command} --format bfile --stats")
    stats = dict(line.split(": ", 1) for line in made.stderr.splitlines())
    second = permcount(f"{command} --format bfile --verify --max-time {CONFIRM_FOR}", "", (0, 3))
    require(made.stdout.startswith(second.stdout), f"{name} differs from its second computation")
    verified = re.search(VERIFIED, second.stderr)
    confirmed = f"{verified[2]}, by {verified[1]}" if verified else "not confirmed"
    path.write_text(header + made.stdout)
    seconds, mib = (float(stats[key].split()[0]) for key in ("time", "peak memory"))
    cells = [f"[{name}]({name})", source[0], source[1] or "", n, f"{seconds:.1f} s"]
    line = "| " + " | ".join(map(str, [*cells, f"{mib:.0f} MiB", confirmed])) + " |\n"
    print(line, end="", flush=True)
    # The line goes in at once, so that a script that is stopped loses nothing.
    (ROOT / "results/README.md").write_text(table.replace(kept[0], line) if kept else table + line)
    return line


def make_sequence(patterns: str, r: int, n: int, source: tuple[str, int]) -> str:
    holding = f"with exactly {r} occurrence{'' if r == 1 else 's'} of" if r else "that avoid"
    what = f"Permutations of length n {holding} {patterns.replace(',', ' and ')}."
    command = f"seq --pattern {patterns} --r {r} --n {n}"
    return make(f"{patterns.replace(',', '-')}-r{r}.txt", what, command, source, n)


def check_first_columns(name: str, pattern: str) -> None:
    """Compares a distribution's b-file with `seq`. Each row ends where it sums to n!."""
    lines = (ROOT / "results" / name).read_text().splitlines()
    counts = (int(line.split()[1]) for line in lines if not line.startswith("#"))
    rows: list[list[int]] = []
    total = 1
    for n in range(DISTRIBUTION_N + 1):
        total *= max(n, 1)
        rows.append([])
        while sum(rows[n]) < total:
            rows[n].append(next(counts))
    job = f"seq -p {pattern} -r 0..3 --from 0 -n {DISTRIBUTION_N} --method slots --format json"
    for entry in json.loads(permcount(job).stdout)["counts"]:
        row = rows[entry["n"]] + [0] * 4
        require(row[entry["r"][0]] == int(entry["count"]), f"{name} differs from seq: {entry}")


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}"


def main() -> None:
    table = HEAD.format(machine=machine(), seconds=CONFIRM_FOR.replace("s", " s"))
    table += "".join(make_sequence(*job) for job in SEQUENCES)
    for pattern in sorted({job[0] for job in SEQUENCES if len(job[0]) == 4}):
        name = f"{pattern}-full.txt"
        what = f"Triangle by rows: permutations of length n with k occurrences of {pattern}."
        command = f"full --pattern {pattern} --from 0 --n {DISTRIBUTION_N}"
        table += make(name, what, command, (CONWAY_GUTTMANN, 14), DISTRIBUTION_N)
        check_first_columns(name, pattern)
    for name, what, options, n, source in OTHERS:
        command = f"seq {options} --n {n}"
        table += make(f"{name}.txt", f"Permutations of length n {what}.", command, source, n)
    (ROOT / "results/README.md").write_text(table)


if __name__ == "__main__":
    main()
