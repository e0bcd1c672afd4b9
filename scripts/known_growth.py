"""Series whose growth is known, for coverage.py. Nothing here uses `estimate`.

A counted series is carried to 6,000 terms by the recurrence that `guess` finds on many more terms
than are tested, or else is taken as far as it was counted. Its growth is then plain to Richardson's
extrapolation. The stretched series come from product formulas, and their growth from theorems.
"""

import itertools
import json
import random
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cache
from math import comb, factorial
from pathlib import Path

import mpmath

from common import permcount

LEAST, TERMS, COUNTED, EXTENDED = 36, 120, 240, 6000
UNKNOWNS, PERIOD = 14, 6
mpmath.mp.dps = 120


@dataclass
class Known:
    name: str
    kind: str
    model: str
    terms: list[int]  # From n = 1.
    mu: float
    g: float
    mu_doubt: float = 0
    g_doubt: float = 0


def first_members(options: str) -> list[str]:
    found = json.loads(permcount(f"classify {options} --all-terms --format json").stdout)
    return [",".join(c["members"][0]) for c in found["classes"] if int(c["terms"][-1]) > 10**5]


def jobs() -> Iterator[tuple[str, str]]:
    """The options of `seq`, each with its model."""
    rng = random.Random(1)
    short, long = (["".join(p) for p in itertools.permutations("12345"[:k])] for k in (4, 5))
    pairs, triples, fours = (first_members(f"--all 4 --size {k} -n 16") for k in (2, 3, 4))
    for basis in pairs + triples + rng.sample(fours, 130):
        yield f"--avoid {basis}", "power"
    for _ in range(60):
        yield f"--avoid {','.join(rng.sample(short, 2) + rng.sample(long, 2))}", "power"
    for basis in rng.sample(triples, 25):
        yield f"-p {basis} -r 1,0,0", "power"
    for basis in rng.sample(pairs + triples, 20):
        yield f"--avoid {basis} --among involutions", "power"
    for _ in range(40):
        chosen = rng.sample(short, rng.randint(1, 6))
        total = "+".join(f"consecutive({pattern})" for pattern in chosen)
        yield f"-p '{total}' -r {rng.choice([0, 0, 1])}", "factorial"


def extended(terms: list[int]) -> list[int] | None:
    text = permcount("guess --max-time 2s", str(terms), (0, 1, 3)).stdout
    if not (formula := re.search(r"^a\(n\) = (.*)", text, re.MULTILINE)):
        return None
    head, slash, tail = formula[1].replace("^", "**").rpartition("/")
    step = compile(f"divmod({head}, {tail})" if slash else f"({tail}, 0)", "formula", "eval")
    longer = [0, *terms]
    for n in range(len(longer), EXTENDED + 1):
        term, remainder = eval(step, {"n": n, "a": longer.__getitem__})
        if remainder:
            return None
        longer.append(term)
    return longer[1:]


@cache
def fitting(last: int) -> tuple[list[int], mpmath.matrix]:
    """Some lengths, and the matrix from their ln a(n) to ln mu, g and corrections in 1/sqrt(n)."""
    stride = max(1, last // (3 * UNKNOWNS * PERIOD)) * PERIOD
    lengths = [last - stride * back for back in range(UNKNOWNS)]
    powers = [-mpmath.mpf(k) / 2 for k in range(UNKNOWNS - 2)]
    rows = [[n, mpmath.log(n), *(mpmath.mpf(n) ** p for p in powers)] for n in lengths]
    return lengths, mpmath.inverse(mpmath.matrix(rows))


def extrapolate(terms: list[int], last: int, model: str) -> tuple[float, float]:
    lengths, inverse = fitting(last)
    over = mpmath.loggamma if model == "factorial" else lambda _: 0
    fit = inverse * mpmath.matrix([mpmath.log(terms[n - 1]) - over(n + 1) for n in lengths])
    return float(mpmath.exp(fit[0])), float(fit[1])


def counted(job: tuple[str, str]) -> Known | None:
    options, model = job
    last, time = (COUNTED, 2.5) if model == "power" else (LEAST, 1)
    text = permcount(f"seq {options} -n {last} --max-time {time}s --threads 1", "", (0, 3)).stdout
    terms = [int(term) for term in text.split(",")]
    if len(terms) < LEAST or min(terms[11:]) == 0:
        return None
    longer = extended(terms) if model == "power" else None
    last = len(longer or terms)
    if model == "power":
        if last < TERMS:
            return None
        (mu, g), (mu2, g2) = (extrapolate(longer or terms, n, model) for n in (last, last * 4 // 5))
    else:
        (mu, g), (mu2, g2) = (by_ratios(terms, n, int(options[-1])) for n in (last, last * 4 // 5))
    if abs(mu - mu2) > 1e-5 * mu:
        return None
    is_solved = permcount(f"solve {options} --max-time 1s", "", (0, 1, 3)).stdout
    kind = "rational" if "is rational" in is_solved else "recurrence" if longer else "long run"
    kind = kind if model == "power" else model
    mu_doubt, g_doubt = 10 * abs(mu - mu2), 10 * abs(g - g2)
    if longer and abs(g - round(2 * g) / 2) < g_doubt:
        g, g_doubt = round(2 * g) / 2, 0
    return Known(options, kind, model, terms[:TERMS], mu, g, mu_doubt, g_doubt)


def by_ratios(terms: list[int], last: int, r: int) -> tuple[float, float]:
    """For r consecutive occurrences, a(n)/n! is mu^n times a polynomial of degree r, and a rest."""
    a, b, c = (mpmath.mpf(terms[n - 1]) / factorial(n) for n in (last - 2, last - 1, last))
    if r == 0:
        return float(c / b), 0
    return float((b - mpmath.sqrt(abs(b * b - a * c))) / a), 1


def by_descents() -> Iterator[Known]:
    """The permutations whose word of ascents (0) and descents (1) avoids some factors."""
    words = ["".join(word) for k in (3, 4) for word in itertools.product("01", repeat=k)]
    for factors in random.Random(1).sample(list(itertools.combinations(words, 2)), 24):
        by_last, terms = {"": [1]}, []
        for n in range(1, COUNTED + 1):
            terms.append(sum(map(sum, by_last.values())))
            longer: dict[str, list[int]] = {}
            for word, counts in by_last.items():
                under = [0, *itertools.accumulate(counts)]
                for step, new in ("0", under), ("1", [under[-1] - count for count in under]):
                    if not (word + step).endswith(factors):
                        old = longer.get((word + step)[-3:], [0] * (n + 1))
                        longer[(word + step)[-3:]] = [a + b for a, b in zip(old, new, strict=True)]
            by_last = longer
        (mu, _), (earlier, _) = (by_ratios(terms, n, 0) for n in (COUNTED, COUNTED - 47))
        if abs(mu - earlier) < 1e-12:
            name, doubt = f"descents without {factors}", 3 * abs(mu - earlier)
            yield Known(name, "factorial", "factorial", terms[:TERMS], mu, 0, doubt)


def euler_transform(kinds: list[int]) -> list[int]:
    """The coefficients of the product of (1 - x^k)^(-kinds[k])."""
    sums = [sum(d * kinds[d] for d in range(1, k + 1) if k % d == 0) for k in range(TERMS + 1)]
    terms = [1]
    for n in range(1, TERMS + 1):
        terms.append(sum(sums[k] * terms[n - k] for k in range(1, n + 1)) // n)
    return terms[1:]


def pushed_dyck_paths(weight: int) -> list[int]:
    """Each path of height h counts as weight^(TERMS - h)."""
    total, before = [0] * (TERMS + 1), [0] * (TERMS + 1)
    for height in range(TERMS + 1):
        ends, within = [1] + [0] * height, [1]
        for step in range(1, 2 * TERMS + 1):
            ends = [a + b for a, b in zip([0, *ends], [*ends[1:], 0], strict=False)]
            within += ends[:1] * (step % 2 == 0)
        scale = weight ** (TERMS - height)
        total = [t + scale * (a - b) for t, a, b in zip(total, within, before, strict=True)]
        before = within
    return total[1:]


def stretched() -> Iterator[Known]:
    def known(name: str, terms: list[int], mu: float, g: float) -> Known:
        return Known(name, "stretched", "stretched", terms, mu, g)

    # Meinardus: odd and even parts in so many colours; and plane partitions.
    for odd, even in itertools.product(range(1, 6), range(4)):
        terms = euler_transform([odd if k % 2 else even for k in range(TERMS + 1)])
        yield known(f"partitions in {odd} and {even} colours", terms, 1, -(even + 3) / 4)
    for c in range(1, 5):
        terms = euler_transform([c * k for k in range(TERMS + 1)])
        yield known(f"plane partitions in {c} colours", terms, 1, -(c + 24) / 36)
    # Perron: exp(c x/(1 - mu x))/(1 - mu x)^b, whose coefficients are Laguerre polynomials.
    for mu, c, b in itertools.product((2, 5), (1, 3, 8), (1, 2, 3)):
        whole = factorial(TERMS)
        terms = [
            int(
                whole
                * sum(
                    comb(n + b - 1, n - k) * mu ** (n - k) * Fraction(c**k, factorial(k))
                    for k in range(n + 1)
                )
            )
            for n in range(1, TERMS + 1)
        ]
        yield known(f"Laguerre {mu}, {c}, {b}", terms, mu, b / 2 - 3 / 4)
    # Guttmann, arXiv:1405.5327, after Nienhuis.
    for weight in (2, 3, 4, 6, 10, 20):
        yield known(f"Dyck paths pushed by 1/{weight}", pushed_dyck_paths(weight), 4, -5 / 6)


def corpus(path: Path) -> list[Known]:
    """It is kept at `path`, since it takes minutes."""
    if not path.exists():
        with ProcessPoolExecutor() as pool:
            found = [*filter(None, pool.map(counted, jobs())), *by_descents(), *stretched()]
        distinct = {tuple(known.terms): known for known in found}.values()
        path.write_text(json.dumps([asdict(known) for known in distinct]))
    return [Known(**fields) for fields in json.loads(path.read_text())]
