"""Checks a certificate of `permcount solve`. It needs SymPy, and shares no code with permcount.

    python3 scripts/check_certificate.py proof.json

It proves that the certificate's equation, function and terms are those of its automaton or system.
That those count the right permutations it only tests, up to length 7. docs/solve.md says more.
"""

import json
import re
import sys
from itertools import combinations, permutations
from typing import Any

import sympy
from sympy.polys.ring_series import rs_mul, rs_nth_root, rs_trunc

# A is the generating function, or the function t in which the unknowns are written.
RING, A, x, q = sympy.ring("A, x, q", sympy.QQ)
TESTED_LENGTH = 7

Polynomial = Any
Expression = Any
Json = Any


class Rejected(Exception):
    """A step that does not hold."""


def require(holds: object, step: str) -> None:
    if not holds:
        raise Rejected(step)


def formula(text: str) -> Expression:
    require(re.fullmatch(r"([-+*/^() 0-9xqA]|sqrt)+", text), "a formula has only known symbols")
    return sympy.sympify(text)


def polynomial(numbers: list[str], variable: Polynomial = x) -> Polynomial:
    return sum((int(c) * variable**power for power, c in enumerate(numbers)), RING.zero)


def table(rows: list[list[str]], outer: Polynomial, inner: Polynomial) -> Polynomial:
    return sum((polynomial(row, inner) * outer**power for power, row in enumerate(rows)), RING.zero)


def series(terms: list[Polynomial]) -> Polynomial:
    return sum((term * x**n for n, term in enumerate(terms)), RING.zero)


def put(equation: Polynomial, start: Polynomial, terms: int) -> Polynomial:
    """The first terms of the equation, with `start` for A."""
    value = RING.zero
    for power in range(max(equation.degree(A), 0), -1, -1):
        value = rs_trunc(rs_mul(value, start, x, terms) + equation.coeff_wrt(A, power), x, terms)
    return value


def order(value: Polynomial) -> int:
    require(value, "a derivative or a denominator is not zero")
    return int(min(powers[1] for powers in value))


def fixes_a_root(equation: Polynomial, start: Polynomial, terms: int) -> bool:
    """Hensel's lemma: exactly one power series that solves the equation starts so."""
    return not put(equation, start, terms + order(put(equation.diff(A), start, terms)))


def check_automaton(proof: Json, equation: Polynomial, count: int) -> list[Polynomial]:
    """A recurrence that holds for every state at one length holds at all later ones."""
    last, accepting = proof["holds_from"], set(proof["accepting"])
    recurrence = table(proof["recurrence"], x, q)
    require(recurrence.coeff_wrt(x, 0) == 1, "the recurrence starts from 1")
    require(recurrence.degree(x) <= last, "the recurrence has the lengths that it needs")
    words = [RING(int(state in accepting)) for state in range(len(proof["moves"]))]
    sums, terms = [RING.zero] * len(words), []
    for n in range(max(count, last + 1)):
        terms.append(words[0])
        if n <= last and (factor := recurrence.coeff_wrt(x, last - n)):
            sums = [old + factor * new for old, new in zip(sums, words, strict=True)]
        words = [
            sum((words[to] * q**gain for _, gain, to in moves), RING.zero)
            for moves in proof["moves"]
        ]
    require(not any(sums), "the recurrence holds for every state")
    numerator = rs_mul(recurrence, series(terms), x, last) if last else RING.zero
    require(equation.degree(A) == 1, "the equation is linear")
    left = equation.coeff_wrt(A, 1) * numerator + equation.coeff_wrt(A, 0) * recurrence
    require(not left, "the automaton's function solves the equation")
    return terms[:count]


def check_system(proof: Json, count: int) -> list[Polynomial]:
    """Each coefficient follows from earlier ones, so there is one solution with no constant term."""
    equations = proof["equations"]
    for unknown, right in enumerate(equations):
        require(all(0 <= at < unknown for _, at in right["multiples"]), "multiples come earlier")
    found = [[0] for _ in equations]
    for n in range(1, count):
        for own, right in zip(found, equations, strict=True):
            own.append(
                int(right["x"] and n == 1)
                + sum(factor * found[at][n] for factor, at in right["multiples"])
                + sum(
                    found[a][i] * found[b][n - i] for a, b in right["products"] for i in range(1, n)
                )
            )
    terms = [RING(sum(found[at][n] for at in proof["total"])) for n in range(count)]
    return [terms[0] + proof["constant"], *terms[1:]]


def check_field(proof: Json, equation: Polynomial) -> None:
    """The numerators over the denominator are series that obey the system, and so its solution."""
    field = proof["field"]
    modulus, start = table(field["polynomial"], A, x), polynomial(field["start"])
    below, above = polynomial(field["denominator"]), [table(n, A, x) for n in field["numerators"]]
    require(fixes_a_root(modulus, start, len(field["start"])), "t is a power series")
    require(order(below) < len(field["start"]), "t has enough terms")
    for own, right in zip(above, proof["equations"], strict=True):
        require(not put(own, start, order(below) + 1), "each unknown is a series from x on")
        linear = int(right["x"]) * x * below + sum(c * above[at] for c, at in right["multiples"])
        products = sum(above[a] * above[b] for a, b in right["products"])
        require(not ((linear - own) * below + products).prem(modulus, A), "the system holds")
    total = proof["constant"] * below + sum(above[at] for at in proof["total"])
    left, degree = RING.zero, equation.degree(A)
    for power in range(degree, -1, -1):
        left = left * total + equation.coeff_wrt(A, power) * below ** (degree - power)
    require(not left.prem(modulus, A), "the system's total solves the equation")


def check_function(text: str, equation: Polynomial, terms: list[Polynomial]) -> None:
    """It is (a + b·√c)/d. It solves the equation, and starts like the one root that has the terms."""
    inside = re.search(r"sqrt\(([^()]*)\)", text)
    radicand = RING(formula(inside[1])) if inside else RING.one
    rest = text.replace(inside[0], "A") if inside else text
    above, below = map(RING, sympy.fraction(sympy.together(formula(rest))))
    require(above.degree(A) <= 1 and below.degree(A) == 0, "the function has one square root")
    left, degree = RING.zero, equation.degree(A)
    for power in range(degree, -1, -1):
        left = left * above + equation.coeff_wrt(A, power) * below ** (degree - power)
    require(not left.prem(A**2 - radicand, A), "the function solves the equation")
    precision = len(terms) + order(below)
    root = rs_nth_root(radicand, 2, x, precision) if inside else RING.one
    difference = put(above, root, precision) - rs_mul(below, series(terms), x, precision)
    require(not difference, "the function starts with the terms")


def occurrences(members: Json, word: tuple[int, ...]) -> int:
    def is_occurrence(member: Json, places: tuple[int, ...]) -> bool:
        values = [word[at] for at in places]
        cells = (
            [sum(place < at for place in places), sum(value < word[at] for value in values)]
            for at in range(len(word))
            if at not in places
        )
        letters = [sum(other <= value for other in values) for value in values]
        return letters == member["letters"] and not (
            member["cells"] and any(cell in member["cells"] for cell in cells)
        )

    return sum(
        is_occurrence(member, places)
        for member in members
        for places in combinations(range(len(word)), len(member["letters"]))
    )


def brute_force(certificate: Json, n: int) -> Polynomial:
    def is_counted(word: tuple[int, ...]) -> bool:
        patterns = certificate["patterns"]
        return all(p["least"] <= occurrences(p["members"], word) <= p["most"] for p in patterns)

    counted = filter(is_counted, permutations(range(n)))
    return sum((q ** occurrences(certificate["statistic"] or [], w) for w in counted), RING.zero)


def check(certificate: Json, tested_length: int = TESTED_LENGTH) -> None:
    require(certificate["version"] == 1, "the certificate's version is known")
    theorem, proof = certificate["theorem"], certificate["proof"]
    terms = [RING(formula(term)) for term in theorem["terms"]]
    equation = None if theorem["equation"] is None else RING(formula(theorem["equation"]))
    if theorem["method"] == "automaton":
        require(equation, "an automaton has an equation")
        found = check_automaton(proof, equation, len(terms))
    else:
        found = check_system(proof, len(terms))
        if equation is not None:
            check_field(proof, equation)
    require(found == terms, "the terms are those of the proof")
    if equation is not None:
        require(fixes_a_root(equation, series(terms), len(terms)), "the terms fix one root")
    if theorem["function"] is not None:
        require(equation, "a function has an equation")
        check_function(theorem["function"], equation, terms)
    for n in range(tested_length + 1):
        require(brute_force(certificate, n) == terms[n], f"brute force agrees at n = {n}")


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    try:
        with open(sys.argv[1], "rb") as file:
            certificate = json.loads(file.read())
        check(certificate)
    except Rejected as step:
        raise SystemExit(f"rejected: it is not so that {step}") from None
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise SystemExit(f"rejected: cannot read it as a certificate: {error!r}") from None
    theorem = certificate["theorem"]
    if theorem["equation"] is not None:
        print(f"proved from the certificate: {theorem['equation']} = 0")
    if theorem["function"] is not None:
        print(f"proved from the certificate: A = {theorem['function']}")
    print(f"its {len(theorem['terms'])} terms follow; brute force agrees to n = {TESTED_LENGTH}")


if __name__ == "__main__":
    main()
