"""Finds and runs second computations of a b-file, with `--check`."""

import itertools
import math
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from common import ROOT, permcount, require

SCRATCH = f"--scratch {shlex.quote(str(ROOT / 'target/scratch'))}"
METHODS = [
    "runs",
    "trees",
    "equations",
    "slots:weights",
    "slots:values",
    "slots:tallied",
    "slots:picks",
    "slots:value-picks",
    "slots:alike-weights",
    "slots:promises",
    "slots:alike",
    "passages",
    "boxes",
    "halves",
    "words:positions",
    "words:values",
    "words:alike-positions",
    "words:alike-values",
    "words:passages",
    "walk:cycles",
    "walk:prefixes",
]
SYMMETRIES = [
    "identity",
    "reverse",
    "complement",
    "reverse-complement",
    "inverse",
    "inverse-reverse",
    "inverse-complement",
    "inverse-reverse-complement",
]
# They are what the query means, so every plan rests on them.
DEFINITIONS = "the definitions of the families and statistics"
# Two plans with as many states at this length are taken for one computation, such as a mirror image.
TELLING_LENGTH = 11
# A plan can get near if it is less than this many times slower than the first.
NEAR = 8
# A plan that starts slowly may win later, so this part of the best trial's length earns a second trial.
PROMISING = 0.8
MOST_SECOND_TRIALS = 4


@dataclass(frozen=True)
class Check:
    """A run that agreed with the file up to length `n`."""

    options: str
    plan: str
    rules: frozenset[str]
    n: int
    seconds: float
    is_mirror: bool = False

    def standing(self) -> tuple[int, float]:
        return self.n, -self.seconds


def stats_of(stderr: str) -> dict[str, str]:
    """The lines of `--stats`. Of a query with several parts, those of the first."""
    lines = [line.split(": ", 1) for line in stderr.splitlines() if ": " in line]
    return {key: value for key, value in reversed(lines)}


def cell_of(n: int, last_n: int, plan: str) -> str:
    """Says that a plan agrees up to length `n`."""
    return f"all, by {plan}" if n == last_n else f"to {n}, by {plan}"


def encoding_of(plan: str) -> str:
    return plan.split(" on ")[0]


@dataclass(frozen=True)
class Confirming:
    """The file at `path` has the terms of `query` up to length `n`, as `first_plan` counted them."""

    query: str
    path: Path
    n: int
    first_plan: str

    def check(self, options: str, seconds: float) -> Check | None:
        """None if that plan cannot do the job. A difference stops the script."""
        limit = f"--max-time {1000 * seconds:.0f}ms" if math.isfinite(seconds) else ""
        done = permcount(
            f"{self.query} --n {self.n} --check {shlex.quote(str(self.path))} {options} "
            f"{SCRATCH} {limit} --stats",
            statuses=(0, 2, 3),
        )
        agreed = re.search(r"checked: .* agrees for n = \d+ to (\d+)", done.stderr)
        stats = stats_of(done.stderr)
        if not agreed or "rules" not in stats:
            return None
        rules = frozenset(stats["rules"].split("; ")) - {DEFINITIONS}
        n = self.n if done.returncode == 0 else int(agreed[1])
        return Check(options, stats["method"], rules, n, float(stats["time"].split()[0]))

    def other_images(self, methods: list[str]) -> tuple[list[str], str | None]:
        """The options for each image with other states than the first plan, and for its mirror."""
        by_states: dict[str, dict[str, str]] = {}
        length = f"--from {TELLING_LENGTH} --n {TELLING_LENGTH}"
        query = re.sub(r" --from \d+", "", self.query)
        for method, symmetry in itertools.product(methods, SYMMETRIES):
            options = f"{method} --symmetry {symmetry}"
            done = permcount(f"{query} {length} {options} --stats", statuses=(0, 2, 3))
            if done.returncode == 0:
                stats = stats_of(done.stderr)
                by_states.setdefault(stats["states"], {})[options] = stats["method"]

        others, mirror = [], None
        for same in by_states.values():
            if self.first_plan in same.values():
                # Inverses come last, and are the least alike where a method keeps no states.
                mirrors = [options for options, plan in same.items() if plan != self.first_plan]
                mirror = mirrors[-1] if mirrors else mirror
            else:
                others.append(next(iter(same)))
        return others, mirror

    def best_checks(
        self, seconds: float, only_apart: bool = False
    ) -> tuple[Check | None, Check | None]:
        """One by a plan that shares no rule with the first, and, if that falls short, one by another.

        Each plan has a short trial, and the best of each kind goes on, for up to `seconds`, if it can
        get near. A mirror image of the first plan is the last resort.
        """
        trial = min(max(seconds / 100, 0.2), 1)
        tried = [check for name in METHODS if (check := self.check(f"--method {name}", trial))]
        owns = [own for own in tried if encoding_of(own.plan) == encoding_of(self.first_plan)]
        require(bool(owns), f"{self.query}: {self.first_plan} gave no term in {trial} s")
        own = owns[0]

        aparts = [check for check in tried if not check.rules & own.rules]
        apart = self.furthest_of(aparts, own, trial, seconds)
        if only_apart or (apart and apart.n == self.n):
            return apart, None

        rivals = [check for check in tried if check.rules & own.rules and check != own]
        methods = [own, *sorted(rivals, key=Check.standing)[-1:]]
        images, mirror = self.other_images([method.options for method in methods])
        tried = [check for options in images if (check := self.check(options, trial))]
        others = [check for check in tried if check.plan != self.first_plan]
        other = self.furthest_of(others, own, trial, seconds)

        reached = other.n if other else 0
        if mirror and reached < self.n:
            mirrored = self.check(mirror, seconds)
            if mirrored and mirrored.n > reached:
                other = replace(mirrored, is_mirror=True)
        return apart, other

    def furthest_of(
        self, trials: list[Check], own: Check, trial: float, seconds: float
    ) -> Check | None:
        """`own` is the first plan's trial, of `trial` seconds like the others."""
        trials = self.second_trials(trials, NEAR * trial)
        near = [check for check in trials if check.n >= own.n]
        return self.go_on(near, seconds) or max(trials, key=Check.standing, default=None)

    def second_trials(self, trials: list[Check], seconds: float) -> list[Check]:
        furthest = max((check.n for check in trials), default=0)
        if furthest == self.n:
            return trials
        promising = [check for check in trials if check.n >= PROMISING * furthest]
        promising = sorted(promising, key=Check.standing)[-MOST_SECOND_TRIALS:]
        return [self.check(check.options, seconds) or check for check in promising]

    def go_on(self, trials: list[Check], seconds: float) -> Check | None:
        """Takes the best of them further."""
        if not trials:
            return None
        furthest = max(check.n for check in trials)
        best = [check for check in trials if check.n == furthest]
        if furthest == self.n:
            return max(best, key=Check.standing)
        if len(best) > 1:
            # They all used up their time, so time them on what they finished.
            finished = replace(self, n=furthest)
            best = [finished.check(check.options, math.inf) or check for check in best]
        return self.check(max(best, key=Check.standing).options, seconds)
