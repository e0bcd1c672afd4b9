"""Makes and confirms the b-files in results/, and writes their table. It skips what is up to date."""

import argparse
import json
import math
import os
import platform
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, permcount, require
from result_jobs import DISTRIBUTIONS, SECTIONS, Job

RESULTS = ROOT / "results"
ROOM = f"--max-memory 8G --scratch {shlex.quote(str(ROOT / 'target/scratch'))}"
UNCONFIRMED = "not yet"
# The second computation of the last terms, its image, and their length.
VERIFIED = r"verified: .* and (?:.*, then )?(.*?) on (.*) agree for n = \d+ to (\d+)"

HEAD = """# Results

Each file is a b-file that opens with the command that made it. A triangle's rows run on under one index.
`python3 scripts/results.py` makes the files that are missing or whose command has changed, confirms those that are not
confirmed, and writes this page. All of it takes most of a working day; names on its command line choose files.

- Time and memory are those of `--stats` for the whole file, with `--max-memory 8G --scratch`, on {machine}.
- *Confirmed* is how far a second computation got in twice that time, or in a minute if that is more, and *by* names it. Later terms
  were computed once. It is run by `--verify`, which repeats the first computation, and gets that one's time on top.
  A last length that cannot fit still uses up the time; the script's `--to N` leaves it out. A file that you name is tried
  again if it is confirmed to less than N.
- Where the source is an OEIS entry, the file agrees with all the terms of it that [the tests hold](../tests/data/README.md). Their
  authors are named there.
- Every row of a whole distribution passed the checks of its sum and first moment, and its counts for r = 0 to 3 agree with
  `seq` by another method.

The papers are by Conway and Guttmann (arXiv:2306.12682); Clisby, Conway, Guttmann and Inoue (arXiv:2109.13485, whose terms are in
A256195 to A256208); Hoffmann, Akgün and Jefferson (arXiv:2311.17581); and Bean, Guttmann and Pantone (arXiv:2609.04352).

Our copies of the OEIS entries date from December 2025 or earlier, and some are years older. Look at the live entry before you call a
term new.
"""
COLUMNS = """
| file | source | its last n | ours | time | memory | confirmed | by |
|---|---|---|---|---|---|---|---|
"""


@dataclass
class Record:
    """What the table remembers of a file's runs."""

    time: str
    memory: str
    confirmed: str = UNCONFIRMED
    by: str = ""


def path_of(job: Job) -> Path:
    return RESULTS / f"{job.name}.txt"


def header_of(job: Job) -> str:
    return f"# {job.what}\n# permcount {job.command}\n"


def read_records(jobs: list[Job]) -> dict[str, Record]:
    """The records of the files that are up to date."""
    page = RESULTS / "README.md"
    table = page.read_text() if page.exists() else ""
    records = {}
    for job in jobs:
        row = re.search(rf"^\| \[{re.escape(job.name)}\].*", table, re.MULTILINE)
        path = path_of(job)
        if row and path.exists() and path.read_text().startswith(header_of(job)):
            cells = [cell.strip() for cell in row[0].split("|")[1:-1]]
            records[job.name] = Record(*cells[4:])
    return records


def row_of(job: Job, record: Record) -> str:
    cells = [f"[{job.name}]({job.name}.txt)", job.source.name, job.source.last_n or "", job.n]
    cells += [record.time, record.memory, record.confirmed, record.by]
    return "| " + " | ".join(map(str, cells)) + " |\n"


def remark_on(job: Job) -> str:
    """What the table's figures do not show of a file's source, as an item of a list."""
    kept = f"It adds nothing to its source, and is kept for {job.kept_for}." if job.kept_for else ""
    remark = f"{job.source.remark} {kept}".strip()
    return f"- {job.name}: {remark}\n" if remark else ""


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}"


def write_page(records: dict[str, Record]) -> None:
    page = HEAD.format(machine=machine())
    for title, jobs in SECTIONS.items():
        rows = [row_of(job, records[job.name]) for job in jobs if job.name in records]
        if rows:
            page += f"\n## {title}\n{COLUMNS}{''.join(rows)}"
        remarks = "".join(remark_on(job) for job in jobs if job.name in records)
        page += f"\n{remarks}" if remarks else ""
    (RESULTS / "README.md").write_text(page)


def check_published(job: Job, bfile: str) -> None:
    ours = dict(line.split() for line in bfile.splitlines())
    for n, term in job.source.terms.items():
        require(ours.get(str(n), term) == term, f"{job.name} differs from its source at n = {n}")


def check_first_columns(job: Job, bfile: str) -> None:
    """Compares a distribution with `seq`. Each row ends where it sums to n!."""
    counts = (int(line.split()[1]) for line in bfile.splitlines())
    rows: list[list[int]] = []
    for n in range(job.n + 1):
        rows.append([])
        while sum(rows[n]) < math.factorial(n):
            rows[n].append(next(counts))
    query = job.query.replace("full", "seq")
    found = permcount(f"{query} --r 0..3 --n {job.n} --method slots --format json").stdout
    for entry in json.loads(found)["counts"]:
        row = rows[entry["n"]] + [0] * 4
        require(row[entry["r"][0]] == int(entry["count"]), f"{job.name} differs from seq: {entry}")


def keep(job: Job, bfile: str, stderr: str) -> Record:
    """Checks what a run with `--stats` printed, and writes the file."""
    check_published(job, bfile)
    if job in DISTRIBUTIONS:
        check_first_columns(job, bfile)
    path_of(job).write_text(header_of(job) + bfile)
    stats = dict(line.split(": ", 1) for line in stderr.splitlines())
    seconds, mib = (float(stats[key].split()[0]) for key in ("time", "peak memory"))
    memory = f"{mib:.0f} MiB"
    on_disk = re.search(r"([\d.]+) MiB at (the )?most", stats.get("scratch", ""))
    if on_disk and float(on_disk[1]) > 0:
        memory += f", and {float(on_disk[1]) / 1024:.0f} GiB of disk"
    return Record(f"{seconds:.1f} s", memory)


def make(job: Job) -> Record:
    made = permcount(f"{job.command} {ROOM} --stats")
    return keep(job, made.stdout, made.stderr)


def wants_confirming(record: Record, last_n: int | None) -> bool:
    """Whether a file is not confirmed, or is confirmed to less than `last_n`."""
    if record.confirmed.startswith("to ") and last_n is not None:
        return int(record.confirmed.removeprefix("to ")) < last_n
    return record.confirmed == UNCONFIRMED


def confirm(job: Job, record: Record, last_n: int) -> None:
    first_seconds = float(record.time.split()[0])
    # `--verify` repeats the first computation, which must not eat the second one's time.
    seconds = math.ceil(max(60, 2 * first_seconds) + first_seconds)
    command = job.command_to(last_n)
    second = permcount(f"{command} {ROOM} --verify --max-time {seconds}s", "", (0, 3))
    bfile = path_of(job).read_text().removeprefix(header_of(job))
    require(bfile.startswith(second.stdout), f"{job.name} differs from its second computation")
    verified = re.search(VERIFIED, second.stderr)
    if not verified:
        raise SystemExit(f"failed: nothing of {job.name} was confirmed: {second.stderr}")
    method, image, n = verified.groups()
    if not wants_confirming(record, int(n)):
        return  # An earlier try got as far.
    record.confirmed = "all" if second.returncode == 0 and last_n == job.n else f"to {n}"
    # A family's image spells out its patterns, which is too long for the table.
    record.by = method if len(image) > 12 else f"{method} on {image}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these files, such as 1324-r2")
    parser.add_argument("--no-confirm", action="store_true", help="leave the second computations")
    parser.add_argument("--to", type=int, metavar="N", help="confirm to length N, and no further")
    arguments = parser.parse_args()

    jobs = {job.name: job for section in SECTIONS.values() for job in section}
    for name in arguments.names:
        require(name in jobs, f"no file is called {name}")
    records = read_records(list(jobs.values()))
    for name in arguments.names or jobs:
        job = jobs[name]
        # The page is written after each run, so that a script that is stopped loses only one.
        if name not in records:
            records[name] = make(job)
            write_page(records)
        asked_n = arguments.to if arguments.names else None
        if wants_confirming(records[name], asked_n) and not arguments.no_confirm:
            confirm(job, records[name], min(job.n, arguments.to or job.n))
            write_page(records)
        print(row_of(job, records[name]), end="", flush=True)
    write_page(records)


if __name__ == "__main__":
    main()
