"""How often the true growth lies within the error that `estimate` states.

python3 scripts/coverage.py [SEED]

Seed 1 has the series that were used for tuning. Any other seed leaves those out. The seven series with
no long run are in all, so tuning had their even numbers of terms, and the other seeds have the odd.
"""

import json
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from os import cpu_count

from common import ROOT, permcount
from known_growth import Known, corpus

TUNING, FRESH = 1, 2
SIZES = (12, 16, 20, 30, 60, 120)


@dataclass
class Answer:
    known: Known
    size: int
    model: str
    mu_error: float
    mu_miss: float  # In stated errors.
    g_miss: float


def answer(known: Known, size: int) -> Answer | None:
    text = permcount("estimate --format json", str(known.terms[:size]), (0, 1, 2)).stdout
    if not text:
        return None
    found = json.loads(text)

    def miss(name: str, truth: float, doubt: float) -> float:
        rounding = 4e-16 * max(1, abs(truth))
        distance = abs(found[name]["value"] - truth) - doubt - rounding
        return float(max(0, distance) / found[name]["error"])

    mu, g = miss("mu", known.mu, known.mu_doubt), miss("g", known.g, known.g_doubt)
    return Answer(known, size, found["model"], found["mu"]["error"], mu, g)


def row(name: str, outcomes: list[Answer | None]) -> str:
    answers = [answer for answer in outcomes if answer]
    cells = [name, str(len(outcomes)), f"{len(answers) / len(outcomes):.0%}"]
    for misses in [a.mu_miss for a in answers], [a.g_miss for a in answers]:
        within = sum(miss <= 1 for miss in misses) / max(1, len(misses))
        cells += [f"{within:.1%}", f"{max(misses, default=0):.2f}"]
    cells.append(f"{statistics.median([a.mu_error for a in answers] or [0]):.1e}")
    return "| " + " | ".join(cells) + " |"


def sizes(known: Known, seed: int) -> list[int]:
    if known.kind == "no long run":
        return [*range(8 if seed == TUNING else 9, 30, 2), 30]
    more = (14, 18, 22, 24, 27) if known.kind == "r >= 1" else ()
    return [size for size in (*SIZES, *more) if size <= len(known.terms)]


def trials_of(seed: int) -> list[tuple[Known, int]]:
    (ROOT / "target").mkdir(exist_ok=True)
    tuned = [] if seed == TUNING else corpus(TUNING)
    seen = {tuple(known.terms[:30]) for known in tuned if known.kind != "no long run"}
    series = [known for known in corpus(seed) if tuple(known.terms[:30]) not in seen]
    return [(known, size) for known in series for size in sizes(known, seed)]


def main() -> None:
    trials = trials_of(int(sys.argv[1]) if sys.argv[1:] else FRESH)
    with ThreadPoolExecutor(cpu_count()) as pool:
        outcomes = list(zip(trials, pool.map(lambda trial: answer(*trial), trials), strict=True))

    print("| | trials | answered | mu within | worst | g within | worst | median error |")
    for size in SIZES:
        print(row(f"{size} terms", [found for (_, own), found in outcomes if own == size]))
    for kind in sorted({known.kind for known, _ in trials}):
        print(row(kind, [found for (known, _), found in outcomes if known.kind == kind]))
    print(row("all", [found for _, found in outcomes]))
    for _, found in outcomes:
        if found and max(found.mu_miss, found.g_miss) > 1:
            misses = f"mu by {found.mu_miss:.3g} errors, g by {found.g_miss:.3g}"
            print(f"{found.known.name}, {found.size} terms, as {found.model}: {misses}")


if __name__ == "__main__":
    main()
