"""Series whose growth is known, for coverage.py. Nothing here uses `estimate`.

A counted series is carried to 6,000 terms by the recurrence that `guess` finds on many more terms
than are tested, or else is taken as far as it was counted. Its growth is then plain to Richardson's
extrapolation. The stretched series and the avoiders of consecutive 12...k come from formulas, and
their growth from theorems.

Each seed gives other series. Seed 1 also has every pair and triple of patterns of length 4.
"""

import itertools
import json
import random
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cache, partial
from math import comb, factorial

import mpmath

from common import ROOT, permcount

LEAST, LONG_RUN, TERMS, COUNTED, EXTENDED = 36, 58, 120, 240, 6000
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


def jobs(seed: int) -> Iterator[tuple[str, str]]:
    """The options of `seq`, each with its model."""
    rng = random.Random(seed)
    three, four, five = (
        ["".join(p) for p in itertools.permutations("12345"[:k])] for k in (3, 4, 5)
    )
    pairs, triples, fours = (first_members(f"--all 4 --size {k} -n 16") for k in (2, 3, 4))
    for basis in (pairs + triples if seed == 1 else []) + rng.sample(fours, 130):
        yield f"--avoid {basis}", "power"
    for _ in range(100):
        chosen = rng.sample(four, 2) + rng.sample(five, rng.randint(1, 2))
        yield f"--avoid {','.join(chosen)}", "power"
    for basis in rng.sample(pairs + triples, 20):
        yield f"--avoid {basis} --among involutions", "power"
    for _ in range(40):
        total = "+".join(f"consecutive({one})" for one in rng.sample(four, rng.randint(1, 6)))
        yield f"-p '{total}' -r {rng.choice([0, 0, 1])}", "factorial"
    for _ in range(20):
        length = rng.randint(5, 7)
        letters = "".join(rng.sample("1234567"[:length], length))
        yield f"-p 'consecutive({letters})' -r {rng.choice([0, 1])}", "factorial"
    for basis in rng.sample(triples, 30) + rng.sample(pairs, 15):
        each = ["1"] + ["0"] * basis.count(",")
        rng.shuffle(each)
        yield f"-p {basis} -r {','.join(each)}", "power"
    for _ in range(60):
        short, other = rng.choice(three), rng.choice(three + four + five)
        yield f"-p {short},{other} -r {rng.randint(0, 2)},{rng.randint(1, 2)}", "power"
    alone = [(one, r) for one in ("123", "132") for r in range(1, 6)]
    alone += [(one, r) for r in (1, 2) for one in ("1234", "1243", "2143", "1342", "1432", "2413")]
    for one, r in [*alone, ("12345", 1), ("12354", 1)][seed % 2 :: 2]:
        yield f"-p {one} -r {r}", "power"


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
    stride = max(1, last // (3 * UNKNOWNS * PERIOD)) * PERIOD if last > 7 * UNKNOWNS else 2
    lengths = [last - stride * back for back in range(UNKNOWNS)]
    powers = [-mpmath.mpf(k) / 2 for k in range(UNKNOWNS - 2)]
    rows = [[n, mpmath.log(n), *(mpmath.mpf(n) ** p for p in powers)] for n in lengths]
    return lengths, mpmath.inverse(mpmath.matrix(rows))


def extrapolate(terms: list[int], last: int, model: str) -> tuple[float, float]:
    lengths, inverse = fitting(last)
    over = mpmath.loggamma if model == "factorial" else lambda _: 0
    fit = inverse * mpmath.matrix([mpmath.log(terms[n - 1]) - over(n + 1) for n in lengths])
    return float(mpmath.exp(fit[0])), float(fit[1])


def count(options: str, model: str) -> list[int]:
    """From a file of results/ if there is one, since that took minutes."""
    result = ROOT / "results" / (re.sub(r"^-p (\d+) -r (\d)$", r"\1-r\2", options) + ".txt")
    if result.exists():
        lines = result.read_text().splitlines()
        return [int(line.split()[1]) for line in lines if not line.startswith("#")]
    last, time = (COUNTED, 2.5) if model == "power" else (LEAST, 2)
    text = permcount(f"seq {options} -n {last} --max-time {time}s --threads 1", "", (0, 3)).stdout
    return [int(term) for term in text.split(",")]


def counted(job: tuple[str, str]) -> Known | None:
    options, model = job
    terms = count(options, model)
    if len(terms) < LEAST or min(terms[11:]) == 0:
        return None
    longer = extended(terms) if model == "power" else None
    last = len(longer or terms)
    if model == "power" and last < LONG_RUN:
        return None
    # Two fits can agree by chance, so the doubt is from three.
    (mu, g), *earlier = (
        extrapolate(longer or terms, n, model)
        if model == "power"
        else by_ratios(terms, n, int(options[-1]))
        for n in (last, last * 9 // 10, last * 4 // 5)
    )
    mu_doubt = 10 * max(abs(mu - other) for other, _ in earlier)
    g_doubt = 10 * max(abs(g - other) for _, other in earlier)
    if mu_doubt > 1e-4 * mu:
        return None
    is_solved = permcount(f"solve {options} --max-time 1s", "", (0, 1, 3)).stdout
    kind = "rational" if "is rational" in is_solved else "recurrence" if longer else "long run"
    kind = kind if model == "power" else model
    kind = "r >= 1" if re.search(r"-r [\d,]*[1-9]", options) else kind
    if longer and abs(g - round(2 * g) / 2) < g_doubt:
        g, g_doubt = round(2 * g) / 2, 0
    return Known(options, kind, model, terms[:TERMS], mu, g, mu_doubt, g_doubt)


def by_ratios(terms: list[int], last: int, r: int) -> tuple[float, float]:
    """For r consecutive occurrences, a(n)/n! is mu^n times a polynomial of degree r, and a rest."""
    a, b, c = (mpmath.mpf(terms[n - 1]) / factorial(n) for n in (last - 2, last - 1, last))
    if r == 0:
        return float(c / b), 0
    return float((b - mpmath.sqrt(abs(b * b - a * c))) / a), 1


def without_runs() -> Iterator[Known]:
    """David and Barton: the avoiders of consecutive 12...k are counted by 1/f, where f is the sum
    of x^n/n! over n = 0 mod k, less that over n = 1 mod k."""
    for k in range(5, 12):
        signs = [(n % k == 0) - (n % k == 1) for n in range(TERMS + 1)]
        terms = [1]
        for n in range(1, TERMS + 1):
            terms.append(-sum(signs[j] * comb(n, j) * terms[n - j] for j in range(1, n + 1)))
        f = [mpmath.mpf(sign) / factorial(n) for n, sign in enumerate(signs)]
        root = mpmath.findroot(partial(mpmath.polyval, f[::-1]), 1)
        yield Known(f"no run of {k}", "no long run", "factorial", terms[1:], float(1 / root), 0)


def by_descents(seed: int) -> Iterator[Known]:
    """The permutations whose word of ascents (0) and descents (1) avoids some factors."""
    words = ["".join(word) for k in (3, 4) for word in itertools.product("01", repeat=k)]
    for factors in random.Random(seed).sample(list(itertools.combinations(words, 2)), 24):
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


def stretched(seed: int) -> Iterator[Known]:
    def known(name: str, terms: list[int], mu: float, g: float) -> Known:
        return Known(name, "stretched", "stretched", terms, mu, g)

    # Meinardus: odd and even parts in so many colours; and plane partitions.
    for odd, even in itertools.product(range(5 * seed - 4, 5 * seed + 1), range(4)):
        terms = euler_transform([odd if k % 2 else even for k in range(TERMS + 1)])
        yield known(f"partitions in {odd} and {even} colours", terms, 1, -(even + 3) / 4)
    for c in range(4 * seed - 3, 4 * seed + 1):
        terms = euler_transform([c * k for k in range(TERMS + 1)])
        yield known(f"plane partitions in {c} colours", terms, 1, -(c + 24) / 36)
    # Perron: exp(c x/(1 - mu x))/(1 - mu x)^b, whose coefficients are Laguerre polynomials.
    for mu, c, b in itertools.product((1 + seed, 4 + 2 * seed), (1, 3, 8), (1, 2, 3)):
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
    for weight in (2, 3, 4, 6, 10, 20) if seed == 1 else (3 + 2 * seed, 8 * seed):
        yield known(f"Dyck paths pushed by 1/{weight}", pushed_dyck_paths(weight), 4, -5 / 6)


def corpus(seed: int) -> list[Known]:
    """It is kept under target/, since it takes minutes."""
    path = ROOT / f"target/known-growth-{seed}.json"
    if not path.exists():
        with ProcessPoolExecutor() as pool:
            found = [*filter(None, pool.map(counted, jobs(seed)))]
        found += [*without_runs(), *by_descents(seed), *stretched(seed)]
        distinct = {tuple(known.terms): known for known in found}.values()
        path.write_text(json.dumps([asdict(known) for known in distinct]))
    return [Known(**fields) for fields in json.loads(path.read_text())]
