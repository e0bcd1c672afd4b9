"""Makes and confirms the files in results/, and writes their table. It skips what is up to date."""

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
from confirming import SCRATCH, Check, Confirming, cell_of, encoding_of, stats_of
from listings import LISTINGS, Classes, Functions
from result_jobs import DISTRIBUTIONS, SECTIONS, Job

RESULTS = ROOT / "results"
COUNTED_BY = "# Counted by "
MIRROR = " (mirror)"
ONCE = "counted once"
BETWEEN_MACHINES = ", or on "

HEAD = """# Results

Each file opens with the command that made it. In a b-file, a triangle's rows run on under one index.
`python3 scripts/results.py` makes the files that are missing or whose command has changed, confirms them, and writes this page. All of
it takes most of a working day; names on its command line choose files.

- Time and memory are those of `--stats` for the whole file, with `--max-memory 8G --scratch`, on {machines}.
- Two columns say how far a second computation agrees, and name it. *No rule shared* is a plan
  that rests on none of the first one's [rules](../docs/methods/README.md#plans). Where none got to the end, *another plan* is another image
  or encoding, which may share some. Both are run by `--check`. A plan that is far slower than the first gets only some seconds.
- The *last term* was *counted twice*, or *counted once* with no second check, or is *predicted*: a formula that `guess` fitted to the terms up to
  that n gives every later one. That would catch a fault that sets in late. Of the {new} b-files that go past a source or have none, {checked} have a second check of it, and {unchecked} have none.
- *Mirror* marks an image with as many states or pieces as the first plan. It guards against a fault of the run, but hardly against one of the method.
- Where *counted by* is empty, the first plan is not recorded, and the two columns share no rule with each other.
- Where the source is an OEIS entry, the file agrees with all the terms of it that [the tests hold](../tests/data/README.md). Their
  authors are named there.
- Every row of a whole distribution passed the checks of its sum and first moment, and its counts for r = 0 to 3 agree with
  `seq` by another method.

The papers are by Conway and Guttmann (arXiv:2306.12682); Clisby, Conway, Guttmann and Inoue (arXiv:2109.13485, whose terms are in
A256195 to A256208); Hoffmann, Akgün and Jefferson (arXiv:2311.17581); Bean, Guttmann and Pantone (arXiv:2609.04352); and Hong and Li
(arXiv:2112.15081). *Auli's data* are Juan Auli's files of counts.

Our copies of the OEIS entries date from December 2025 or earlier, and some are years older. Look at the live entry before you call a
term new.
"""
COLUMNS = """
| file | source | its last n | ours | time | memory | counted by | no rule shared | another plan | last term |
|---|---|---|---|---|---|---|---|---|---|
"""
LISTED = """
## Proved functions and Wilf classes

The terms of each function, and of each set, are confirmed by `--check`. The method for a function shares no rule with its proof.
`classify` picks a plan for each set, so that may be the one that checks it.

| file | source | holds | time | confirmed |
|---|---|---|---|---|
"""


@dataclass(frozen=True, order=True)
class Agreement:
    """The length up to which a second plan agrees, or 0."""

    n: int = 0
    plan: str = ""

    @staticmethod
    def of(check: Check | None) -> "Agreement":
        if not check:
            return Agreement()
        return Agreement(check.n, shortened(check.plan) + (MIRROR if check.is_mirror else ""))

    @staticmethod
    def read(cell: str, last_n: int) -> "Agreement":
        found = re.fullmatch(r"(?:all|to (\d+)), by (.*)", cell)
        return Agreement(int(found[1] or last_n), found[2]) if found else Agreement()

    def cell(self, last_n: int) -> str:
        return cell_of(self.n, last_n, self.plan) if self.n else ""


@dataclass
class Record:
    """What the table remembers of a file's runs."""

    time: str
    memory: str
    apart: Agreement = Agreement()
    other: Agreement = Agreement()
    fitted_to: int = 0
    """A formula from the terms up to this length predicts the others. It is 0 if there is none."""

    def confirmed_to(self) -> int:
        return max(self.apart.n, self.other.n)

    def last_term(self, n: int) -> str:
        if self.confirmed_to() == n:
            return "counted twice"
        return f"predicted from {self.fitted_to}" if self.fitted_to else ONCE


@dataclass
class Page:
    """By the names of the files: the records of the b-files, and the rows of the others."""

    records: dict[str, Record]
    listed: dict[str, str]
    # Those that timed a row. A run that only confirms, or skips, adds none.
    machines: set[str]


def shortened(plan: str) -> str:
    """A family's image spells out its patterns, which is too long for the table."""
    method, _, image = plan.split(", Wilf-equivalent")[0].partition(" on ")
    return method if len(image) > 12 else f"{method} on {image}".removesuffix(" on ")


def path_of(job: Job) -> Path:
    return RESULTS / f"{job.name}.txt"


def header_of(job: Job) -> str:
    return f"# {job.what}\n# permcount {job.command}\n"


def is_up_to_date(job: Job) -> bool:
    return path_of(job).exists() and path_of(job).read_text().startswith(header_of(job))


def terms_in(job: Job) -> str:
    lines = path_of(job).read_text().splitlines(keepends=True) if path_of(job).exists() else []
    return "".join(line for line in lines if not line.startswith("#"))


def first_plan(job: Job) -> str:
    named = re.search(rf"^{COUNTED_BY}(.*)\.$", path_of(job).read_text(), re.MULTILINE)
    return named[1] if named else ""


def read_page() -> Page:
    path, page = RESULTS / "README.md", Page({}, {}, set())
    for row in path.read_text().splitlines(keepends=True) if path.exists() else []:
        if timed_on := re.match(r"- Time and memory .*?`, on (.*)\.$", row):
            page.machines = set(timed_on[1].split(BETWEEN_MACHINES))
        elif link := re.match(r"\| \[(.*?)\]", row):
            cells = [cell.strip() for cell in row.split("|")[1:-1]]
            if any(link[1] == listing.name for listing in LISTINGS):
                page.listed[link[1]] = row
            else:
                apart, other = (Agreement.read(cell, int(cells[3])) for cell in cells[7:9])
                fitted = re.fullmatch(r"predicted from (\d+)", cells[-1])
                fitted_to = int(fitted[1]) if fitted else 0
                page.records[link[1]] = Record(cells[4], cells[5], apart, other, fitted_to)
    return page


def last_length(job: Job) -> int:
    """That of the file, which may be from an earlier command."""
    return int(re.findall(r" --n (\d+)", path_of(job).read_text())[0])


def row_of(job: Job, record: Record) -> str:
    n, counted_by = last_length(job), shortened(first_plan(job))
    is_needless = counted_by and record.other.n <= record.apart.n
    other = Agreement() if is_needless else record.other
    compared_with = counted_by or other.plan.removesuffix(MIRROR)
    is_alike = record.apart.n and encoding_of(record.apart.plan) == encoding_of(compared_with)
    require(not is_alike, f"{job.name}: {record.apart.plan} shares its rules with {compared_with}")
    cells = [f"[{job.name}]({job.name}.txt)", job.source.name, job.source.last_n or "", n]
    cells += [record.time, record.memory, counted_by]
    cells += [record.apart.cell(n), other.cell(n), record.last_term(n)]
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


def write_page(page: Page) -> None:
    records = page.records
    made = [job for jobs in SECTIONS.values() for job in jobs if job.name in records]
    checks = [records[job.name].last_term(last_length(job)) for job in made if not job.kept_for]
    text = HEAD.format(
        machines=BETWEEN_MACHINES.join(sorted(page.machines)),
        new=len(checks),
        checked=len(checks) - checks.count(ONCE),
        unchecked=checks.count(ONCE),
    )
    for title, jobs in SECTIONS.items():
        rows = [row_of(job, records[job.name]) for job in jobs if job.name in records]
        if rows:
            text += f"\n## {title}\n{COLUMNS}{''.join(rows)}"
        remarks = "".join(remark_on(job) for job in jobs if job.name in records)
        text += f"\n{remarks}" if remarks else ""
    text += LISTED + "".join(page.listed.get(listing.name, "") for listing in LISTINGS)
    (RESULTS / "README.md").write_text(text)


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


def costs_in(stats: dict[str, str]) -> tuple[str, str]:
    seconds, mib = (float(stats[key].split()[0]) for key in ("time", "peak memory"))
    memory = f"{mib:.0f} MiB"
    on_disk = re.search(r"([\d.]+) MiB at (the )?most", stats.get("scratch", ""))
    if on_disk and float(on_disk[1]) > 0:
        memory += f", and {float(on_disk[1]) / 1024:.0f} GiB of disk"
    return f"{seconds:.1f} s", memory


def make(job: Job, earlier: Record | None) -> Record:
    """Counts, checks and writes a file. What was confirmed of its earlier terms still stands."""
    made = permcount(f"{job.command} --max-memory 8G {SCRATCH} --stats")
    bfile, stats, earlier_terms = made.stdout, stats_of(made.stderr), terms_in(job)
    check_published(job, bfile)
    if job in DISTRIBUTIONS:
        check_first_columns(job, bfile)
    require(bfile.startswith(earlier_terms), f"{job.name} differs from its earlier terms")
    path_of(job).write_text(f"{header_of(job)}{COUNTED_BY}{stats['method']}.\n{bfile}")
    record = Record(*costs_in(stats))
    if earlier and earlier_terms:
        # The new plan may share rules with an earlier check, or be that check's plan.
        agreements = [earlier.apart, earlier.other]
        plan = shortened(stats["method"])
        others = [other for other in agreements if other.plan.removesuffix(MIRROR) != plan]
        record.other = max(others, default=Agreement())
    return record


def fit(job: Job, confirmed_to: int) -> int:
    """The least of a few lengths from which `guess` predicts all later terms, or 0."""
    last_index = terms_in(job).splitlines()[-1].split()[0]
    if int(last_index) != job.n:
        return 0  # a triangle
    for length in sorted({confirmed_to, max(confirmed_to, job.n * 9 // 10)}):
        held_back = job.n - length
        options = f"--holdout {held_back} --max-time 20s"
        command = f"guess {shlex.quote(str(path_of(job)))} {options}"
        if held_back >= 4 and permcount(command, statuses=(0, 1, 2, 3)).returncode == 0:
            return length
    return 0


def confirm(job: Job, record: Record, seconds: float | None) -> None:
    seconds = seconds or max(60, 2 * float(record.time.split()[0]))
    # If the first plan is unknown, a third could be it again. So the second stands in, as far as it got.
    known = Agreement(job.n, first_plan(job)) if first_plan(job) else record.other
    confirming = Confirming(job.query, path_of(job), known.n, known.plan)
    apart, other = confirming.best_checks(seconds, only_apart=record.other.n == known.n)
    record.apart = max(record.apart, Agreement.of(apart))
    # An earlier, longer run of the same plan counts. Without its image, a name is not enough to tell.
    if first_plan(job) and " on " in record.apart.plan and record.apart.plan == record.other.plan:
        record.apart = max(record.apart, record.other)
    record.other = max(record.other, Agreement.of(other))
    require(bool(record.apart.n or record.other.n), f"nothing of {job.name} was confirmed")
    if record.confirmed_to() < job.n and not record.fitted_to:
        record.fitted_to = fit(job, record.confirmed_to())


def update(job: Job, page: Page, arguments: argparse.Namespace) -> str:
    """Returns its row. The page is written after each run, so a script that is stopped loses only one."""
    is_made = job.name in page.records and is_up_to_date(job)
    if not is_made or arguments.remake:
        page.records[job.name] = make(job, page.records.get(job.name))
        page.machines.add(machine())
        write_page(page)
    record = page.records[job.name]
    is_due = record.apart.n < job.n if arguments.again else not record.apart.n
    if is_due and not arguments.no_confirm:
        confirm(job, record, arguments.seconds)
    return row_of(job, record)


def update_listing(listing: Functions | Classes, page: Page) -> str:
    name, path = listing.name, RESULTS / f"{listing.name}.txt"
    if not (
        name in page.listed and path.exists() and path.read_text().startswith(listing.header())
    ):
        made = listing.make()
        page.machines.add(machine())
        path.write_text(listing.header() + made.text)
        cells = [f"[{name}]({path.name})", listing.source, made.holds, f"{made.seconds:.1f} s"]
        page.listed[name] = f"| {' | '.join(cells)} | {made.confirmed} |\n"
    return page.listed[name]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these files, such as 1324-r2")
    parser.add_argument("--no-confirm", action="store_true", help="leave the b-files' checks")
    parser.add_argument("--remake", action="store_true", help="count again what is up to date")
    parser.add_argument("--again", action="store_true", help="check again, to get further")
    parser.add_argument(
        "--seconds",
        type=float,
        help="for each check, or inf [default: twice the first's time, or 60]",
    )
    arguments = parser.parse_args()

    jobs = {job.name: job for section in SECTIONS.values() for job in section}
    listings = {listing.name: listing for listing in LISTINGS}
    for name in arguments.names:
        require(name in jobs or name in listings, f"no file is called {name}")
    page = read_page()
    for name in arguments.names or [*jobs, *listings]:
        if name in jobs:
            row = update(jobs[name], page, arguments)
        else:
            row = update_listing(listings[name], page)
        write_page(page)
        print(row, end="", flush=True)


if __name__ == "__main__":
    main()
