"""Runs the programs that `guess --syntax sage` prints, in passagemath."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import comb, factorial
from typing import Any

import passagemath_symbolics as sage_all
from sage.repl.preparse import preparse_file

from common import permcount, require

SHOWN, FAR = 24, 500


def catalan(n: int) -> int:
    return comb(2 * n, n) // (n + 1)


# A recurrence, one that divides by zero at n = 31, a closed form, a rational function, fractions.
SEQUENCES: list[Callable[[int], int | Fraction]] = [
    catalan,
    lambda n: (n - 30) * catalan(n),
    lambda n: n * n * 2**n // 4 if n > 2 else 7,
    lambda n: 3**n - n,
    lambda n: Fraction(1, factorial(n)),
]


def run(terms: Sequence[int | Fraction], first: int) -> dict[str, Any]:
    text = permcount(f"guess --syntax sage --from {first}", ", ".join(map(str, terms))).stdout
    names = dict(vars(sage_all))
    exec(preparse_file(text), names)  # noqa: S102 (running it is the check)
    return names


def refuses(a: Callable[[int], object], n: int) -> bool:
    try:
        a(n)
    except ValueError:
        return True
    return False


def check_sequence(term: Callable[[int], int | Fraction]) -> None:
    a = run([term(n) for n in range(1, SHOWN + 1)], 1)["a"]
    for n in [*range(1, 2 * SHOWN), FAR]:
        require(str(a(n)) == str(term(n)), f"a({n}) is {a(n)}, not {term(n)}")
        require(isinstance(a(n), sage_all.Integer) == (term(n).denominator == 1), f"a({n})'s type")
    require(refuses(a, 0), "a(0) is no term")


def check_equation() -> None:
    bell = [1]
    while len(bell) < 2 * SHOWN:
        bell.append(sum(comb(len(bell) - 1, k) * term for k, term in enumerate(bell)))
    ring = sage_all.PowerSeriesRing(sage_all.QQ, "x")
    series = ring([sage_all.QQ(term) / factorial(n) for n, term in enumerate(bell)], len(bell))
    equation = run(bell[:SHOWN], 0)["P"]
    require(equation(series) == 0 and equation(series + 1) != 0, "the Bell numbers' equation")


def main() -> None:
    for term in SEQUENCES:
        check_sequence(term)
    check_equation()
    require(refuses(run([Fraction(1, 40 - n) for n in range(SHOWN)], 0)["a"], 40), "a pole")
    print(f"sage: {len(SEQUENCES) + 2} passed, 0 failed")


if __name__ == "__main__":
    main()
