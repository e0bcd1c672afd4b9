"""Proves Conjecture 1 of arXiv:1301.5080 for all r + s up to a bound (the argument; default 12).

It says: the permutations with r copies of 123 and s of 132 number p(n) * 2^n for n >= r + s + 1,
where p has degree r + s. Each case is solved and its certificate checked, with SymPy. A function
N/(1 - 2x)^k in lowest terms gives a p of degree k - 1, from n = deg N - k + 1 and no earlier.
"""

import sys

import sympy

from certificates import certificate_of
from check_certificate import check
from common import require


def degree_and_first_n(r: int, s: int) -> tuple[int, int]:
    certificate = certificate_of(f"-p 123,132 -r {r},{s}")
    check(certificate, few=0)
    x, function = sympy.Symbol("x"), sympy.sympify(certificate["theorem"]["function"])
    above, below = (sympy.Poly(part, x) for part in sympy.fraction(sympy.cancel(function)))
    power = below.degree()
    require(below.monic() == sympy.Poly((1 - 2 * x) ** power, x).monic(), f"{r}, {s}: not p(n)*2^n")
    return power - 1, max(0, above.degree() - power + 1)


def main() -> None:
    most = int(sys.argv[1]) if len(sys.argv) > 1 else 12
    print("# r s degree first_n")
    pairs = [(r, total - r) for total in range(most + 1) for r in range(total + 1)]
    for r, s in pairs:
        degree, first = degree_and_first_n(r, s)
        print(r, s, degree, first, flush=True)
        require(degree == r + s and first <= r + s + 1, f"the conjecture for r = {r}, s = {s}")
    print(f"# The conjecture is proved for all {len(pairs)} pairs with r + s <= {most}.")


if __name__ == "__main__":
    main()
