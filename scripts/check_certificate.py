"""Checks a certificate of `permcount solve`. It needs SymPy, and shares no code with permcount.

    python3 scripts/check_certificate.py proof.json

It proves that the certificate's equation, function and terms are those of its automaton or system.
That those count the right permutations it only tests, and it says how far. docs/solve.md says more.
"""

import json
import re
import sys
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

import sympy
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.ring_series import rs_mul, rs_nth_root, rs_trunc

# A is the generating function, or the function t in which the unknowns are written.
RING, A, x, q = sympy.ring("A, x, q", sympy.QQ)
# Brute force goes to the first length, and on to the second while there are few permutations.
TESTED_LENGTH, FURTHEST_LENGTH, FEW = 7, 16, 1500
SYMMETRIES = r"identity|(inverse-)?(reverse-)?complement|(inverse-)?reverse|inverse"

Polynomial = Any
Expression = Any
Json = Any
Word = tuple[int, ...]


UNREADABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, BasePolynomialError)


class Rejected(Exception):
    """A step that does not hold."""


def require(holds: object, step: str) -> None:
    if not holds:
        raise Rejected(step)


def has_keys(value: Json, keys: str) -> bool:
    return isinstance(value, dict) and sorted(value) == sorted(keys.split())


def is_number(value: Json, end: float = float("inf")) -> bool:
    """Python would take True for 1, and -1 for the last place of a list."""
    return type(value) is int and 0 <= value < end


def is_list(value: Json, test: Callable[[Json], object]) -> bool:
    return isinstance(value, list) and all(map(test, value))


def is_tuple(value: Json, *tests: Callable[[Json], object]) -> bool:
    is_whole = isinstance(value, list) and len(value) == len(tests)
    return is_whole and all(test(own) for test, own in zip(tests, value, strict=True))


def is_text(value: Json, form: str) -> bool:
    return isinstance(value, str) and re.fullmatch(form, value) is not None


def is_permutation(letters: Json) -> bool:
    return is_list(letters, is_number) and sorted(letters) == [*range(1, max(len(letters), 1) + 1)]


def is_member(member: Json) -> bool:
    def is_line(value: Json) -> bool:
        return is_number(value, len(member["letters"]) + 1)

    return (
        has_keys(member, "letters cells")
        and is_permutation(member["letters"])
        and is_list(member["cells"], lambda cell: is_tuple(cell, is_line, is_line))
    )


def check_question(certificate: Json) -> None:
    keys = "version patterns statistic theorem proof"
    require(has_keys(certificate, keys), "it has the keys of a certificate")
    require(is_number(version := certificate["version"]) and version == 1, "its version is known")
    require(isinstance(certificate["patterns"], list), "its patterns are a list")
    for pattern in certificate["patterns"]:
        require(has_keys(pattern, "members least most"), "a pattern has the keys of one")
        members, least, most = pattern["members"], pattern["least"], pattern["most"]
        require(members and is_list(members, is_member), "each pattern is a permutation")
        require(not any(member["cells"] for member in members), "each pattern is classical")
        require(is_number(most) and is_number(least, most + 1), "occurrences have a range")
    statistic = certificate["statistic"]
    require(
        statistic is None or (statistic and is_list(statistic, is_member)), "q counts a pattern"
    )


def check_shape_of_automaton(proof: Json) -> None:
    def is_state(value: Json) -> bool:
        return is_number(value, len(proof["moves"]))

    def is_move(move: Json) -> bool:
        return is_tuple(move, lambda own: is_text(own, r"[flrm][1-9]\d*"), is_number, is_state)

    keys = "symmetry accepting moves recurrence holds_from"
    require(has_keys(proof, keys), "the proof has the keys of an automaton")
    require(is_text(proof["symmetry"], SYMMETRIES), "the symmetry is one of the eight")
    require(is_list(proof["accepting"], is_state), "the accepting states are states")
    require(is_number(proof["holds_from"]), "the recurrence holds from a length")
    for moves in proof["moves"]:
        require(is_list(moves, is_move), "a move is a letter, a power of q and a state")
        require(len({move[0] for move in moves}) == len(moves), "a letter has one move")


def check_shape_of_system(proof: Json) -> None:
    def is_unknown(value: Json) -> bool:
        return is_number(value, len(proof["equations"]))

    keys = "simples equations constant total field"
    require(has_keys(proof, keys), "the proof has the keys of a system")
    require(is_number(proof["constant"], 2), "the constant is 0 or 1")
    require(is_list(proof["total"], is_unknown), "the total is a sum of unknowns")
    require(is_list(proof["simples"], lambda own: is_text(own, r"[\d,]+")), "simples are listed")
    for right in proof["equations"]:
        require(
            has_keys(right, "x multiples products")
            and isinstance(right["x"], bool)
            and is_list(right["multiples"], lambda own: is_tuple(own, is_number, is_unknown))
            and is_list(right["products"], lambda own: is_tuple(own, is_unknown, is_unknown)),
            "an equation has x, multiples and products of unknowns",
        )
    keys = "polynomial start denominator numerators"
    require(proof["field"] is None or has_keys(proof["field"], keys), "the field has its keys")


def formula(text: str) -> Expression:
    require(re.fullmatch(r"([-+*/^() 0-9xqA]|sqrt)+", text), "a formula has only known symbols")
    return sympy.sympify(text)


def polynomial(numbers: list[str], variable: Polynomial = x) -> Polynomial:
    require(is_list(numbers, lambda c: is_text(c, r"-?\d+")), "coefficients are whole numbers")
    return sum((int(c) * variable**power for power, c in enumerate(numbers)), RING.zero)


def table(rows: list[list[str]], outer: Polynomial, inner: Polynomial) -> Polynomial:
    require(isinstance(rows, list), "a polynomial is a list")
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


def occurrences(members: Json, word: Word) -> int:
    def is_clear(cells: Json, places: Word) -> bool:
        return not any(
            [sum(place < at for place in places), sum(word[place] < value for place in places)]
            in cells
            for at, value in enumerate(word if cells else ())
            if at not in places
        )

    def count(member: Json, places: Word) -> int:
        """The occurrences that open at these places."""
        letters, done = member["letters"], len(places)
        if done == len(letters):
            return is_clear(member["cells"], places)
        chosen = list(zip(letters, places, strict=False))
        low = max((word[at] for letter, at in chosen if letter < letters[done]), default=-1)
        high = min((word[at] for letter, at in chosen if letter > letters[done]), default=len(word))
        later = range(places[-1] + 1 if places else 0, len(word) - len(letters) + done + 1)
        return sum(count(member, (*places, at)) for at in later if low < word[at] < high)

    return sum(count(member, ()) for member in members)


def faults(certificate: Json, word: Word) -> tuple[list[int], bool]:
    """The patterns that it holds too often, and whether it holds any too seldom."""
    found = [(own, occurrences(own["members"], word)) for own in certificate["patterns"]]
    over = [at for at, (own, count) in enumerate(found) if count > own["most"]]
    return over, any(count < own["least"] for own, count in found)


def weight(certificate: Json, word: Word) -> int:
    return occurrences(certificate["statistic"] or [], word)


def brute_force(
    certificate: Json, terms: list[Polynomial], few: int
) -> tuple[list[list[Word]], set[int]]:
    """Compares the terms with a count. Deleting an entry adds no occurrence, so each length grows
    from the one before. Returns each length's permutations that hold no pattern too often, and the
    patterns that alone kept one out."""
    levels: list[list[Word]] = []
    words: list[Word] = [()]
    felt: set[int] = set()
    for n in range(min(len(terms), FURTHEST_LENGTH + 1)):
        judged = [(word, *faults(certificate, word)) for word in words]
        felt.update(over[0] for _, over, _ in judged if len(over) == 1)
        counted = (word for word, over, is_short in judged if not over and not is_short)
        total = sum((q ** weight(certificate, word) for word in counted), RING.zero)
        require(total == terms[n], f"brute force agrees at n = {n}")
        levels.append([word for word, over, _ in judged if not over])
        if n >= TESTED_LENGTH and len(levels[-1]) > few:
            break
        words = [
            (*(v + (v >= last) for v in word), last) for word in levels[-1] for last in range(n + 1)
        ]
    return levels, felt


def decoded(letters: list[str], symmetry: str) -> Word:
    """The permutation whose image the letters spell."""
    # From the lowest value up: the position of an entry, or None for a slot.
    column: list[int | None] = [None] if letters else []
    for at, letter in enumerate(letters):
        slots = [row for row, own in enumerate(column) if own is None]
        require(int(letter[1:]) <= len(slots), "each letter has its slot")
        row = slots[int(letter[1:]) - 1]
        column[row : row + 1] = [None] * (letter[0] in "rm") + [at] + [None] * (letter[0] in "lm")
    require(None not in column, "an accepted word fills every slot")
    word = tuple(column.index(at) for at in range(len(letters)))
    if "complement" in symmetry:
        word = tuple(len(word) - 1 - value for value in word)
    if "reverse" in symmetry:
        word = word[::-1]
    return tuple(map(word.index, range(len(word)))) if "inverse" in symmetry else word


def paths_through_each_move(proof: Json) -> Iterator[list[Json]]:
    """For each move, a shortest accepted path that has it."""
    moves = proof["moves"]
    to_state: dict[int, list[Json]] = {0: []}
    sources: list[list[tuple[int, Json]]] = [[] for _ in moves]
    for state in (waiting := [0]):
        for move in moves[state]:
            sources[move[2]].append((state, move))
            if move[2] not in to_state:
                to_state[move[2]] = [*to_state[state], move]
                waiting.append(move[2])
    require(len(to_state) == len(moves), "every state is reached")
    to_end: dict[int, list[Json]] = {state: [] for state in proof["accepting"]}
    for state in (waiting := list(to_end)):
        for source, move in sources[state]:
            yield [*to_state[source], move, *to_end[state]]
            if source not in to_end:
                to_end[source] = [move, *to_end[state]]
                waiting.append(source)
    require(all(move[2] in to_end for own in moves for move in own), "every move is of use")


def test_moves(certificate: Json) -> None:
    """Unlike brute force, this meets the states that only long permutations reach."""
    proof = certificate["proof"]
    for path in paths_through_each_move(proof):
        word = decoded([letter for letter, _, _ in path], proof["symmetry"])
        require(faults(certificate, word) == ([], False), f"{spell(word)} is in the set")
        gains = sum(gain for _, gain, _ in path)
        require(weight(certificate, word) == gains, f"{spell(word)} has its power of q")


def is_simple(word: Word) -> bool:
    spans = (word[low:high] for low, high in combinations(range(len(word) + 1), 2))
    return len(word) > 3 and not any(
        1 < len(own) < len(word) and max(own) - min(own) < len(own) for own in spans
    )


def test_simples(certificate: Json, levels: list[list[Word]]) -> None:
    listed = set()
    for text in certificate["proof"]["simples"]:
        letters = [int(letter) for letter in (text.split(",") if "," in text else text)]
        word = tuple(letter - 1 for letter in letters)
        is_right = is_permutation(letters) and is_simple(word) and not faults(certificate, word)[0]
        require(is_right, f"{text} is simple, and holds no pattern too often")
        listed.add(word)
    simples = (word for level in levels for word in level if is_simple(word))
    require(listed.issuperset(simples), "the short simple permutations are listed")


def spell(word: Word) -> str:
    return ("," if len(word) > 9 else "").join(str(value + 1) for value in word)


def spell_pattern(members: Json) -> str:
    def one(member: Json) -> str:
        letters = spell(tuple(letter - 1 for letter in member["letters"]))
        cells = " ".join(f"{column},{row}" for column, row in member["cells"])
        return (
            f"mesh({letters}; {cells})" if cells else f"({letters})" if "," in letters else letters
        )

    return "+".join(map(one, members))


def spell_set(certificate: Json) -> str:
    def condition(pattern: Json) -> str:
        least, most, name = pattern["least"], pattern["most"], spell_pattern(pattern["members"])
        how = (
            f"exactly {most}"
            if least == most
            else f"{least} to {most}"
            if least
            else f"at most {most}"
        )
        return f"no {name}" if most == 0 else f"{how} of {name}"

    conditions = ", ".join(map(condition, certificate["patterns"])) or "any patterns"
    statistic = certificate["statistic"]
    by = f"; q counts the occurrences of {spell_pattern(statistic)}" if statistic else ""
    return f"the permutations with {conditions}{by}"


def check_theorem(certificate: Json) -> list[Polynomial]:
    """Returns its terms."""
    theorem, proof = certificate["theorem"], certificate["proof"]
    require(has_keys(theorem, "method equation function terms"), "the theorem has the keys of one")
    require(theorem["method"] in ("automaton", "trees"), "the method is known")
    require(isinstance(theorem["terms"], list), "the terms are a list")
    terms = [RING(formula(term)) for term in theorem["terms"]]
    require(len(terms) > TESTED_LENGTH, "there are enough terms to test")
    equation = None if theorem["equation"] is None else RING(formula(theorem["equation"]))
    if theorem["method"] == "automaton":
        check_shape_of_automaton(proof)
        require(equation, "an automaton has an equation")
        found = check_automaton(proof, equation, len(terms))
    else:
        check_shape_of_system(proof)
        require(certificate["statistic"] is None, "a system has no q")
        require((equation is None) == (proof["field"] is None), "an equation comes with its field")
        found = check_system(proof, len(terms))
        if equation is not None:
            check_field(proof, equation)
    require(found == terms, "the terms are those of the proof")
    if equation is not None:
        require(fixes_a_root(equation, series(terms), len(terms)), "the terms fix one root")
    if theorem["function"] is not None:
        require(equation, "a function has an equation")
        check_function(theorem["function"], equation, terms)
    return terms


def check(certificate: Json, few: int = FEW) -> list[str]:
    """Returns what it has shown, and what it has not."""
    check_question(certificate)
    terms, theorem = check_theorem(certificate), certificate["theorem"]
    levels, felt = brute_force(certificate, terms, few)
    if theorem["method"] == "automaton":
        test_moves(certificate)
        source = f"automaton, which reads their images under {certificate['proof']['symmetry']}"
    else:
        test_simples(certificate, levels)
        source = "system"
    tested, report = len(levels) - 1, [f"the set: {spell_set(certificate)}"]
    if theorem["equation"] is not None:
        report.append(f"proved from the certificate: {theorem['equation']} = 0")
    if theorem["function"] is not None:
        report.append(f"proved from the certificate: A = {theorem['function']}")
    report.append(f"its {len(terms)} terms follow; brute force agrees to n = {tested}")
    report.append(f"only tested, and not proved: that the set is counted by the {source}")
    for at, pattern in enumerate(certificate["patterns"]):
        name = spell_pattern(pattern["members"])
        if max(len(member["letters"]) for member in pattern["members"]) > tested:
            report.append(f"warning: {name} is too long for the test, which says nothing of it")
        elif at not in felt:
            report.append(f"warning: up to n = {tested}, the bound on {name} makes no difference")
    return report


def without_repeats(pairs: list[tuple[str, Json]]) -> Json:
    require(len(dict(pairs)) == len(pairs), "each key comes once")
    return dict(pairs)


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    try:
        with open(sys.argv[1], "rb") as file:
            certificate = json.loads(file.read(), object_pairs_hook=without_repeats)
        report = check(certificate)
    except Rejected as step:
        raise SystemExit(f"rejected: it is not so that {step}") from None
    except UNREADABLE as error:
        raise SystemExit(f"rejected: cannot read it as a certificate: {error!r}") from None
    print("\n".join(report))


if __name__ == "__main__":
    main()
