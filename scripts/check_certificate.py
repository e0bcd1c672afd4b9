"""Checks a certificate of `permcount solve`. It needs SymPy, and shares no code with permcount.

    python3 scripts/check_certificate.py proof.json

It proves that the certificate's equation, function and terms are those of its automaton or system.
That those count the right set it only tests, and it says how far. docs/manual/solve.md says more.
"""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, islice, pairwise, permutations, product
from typing import Any

import sympy
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.ring_series import rs_mul, rs_nth_root, rs_trunc

# A is the generating function, or the function t in which the unknowns are written.
RING, A, x, q, *SEVERAL = sympy.ring("A, x, q, q1, q2, q3, q4, q5, q6", sympy.QQ)
# Brute force goes to the first length, and on to the second while there are few permutations.
TESTED_LENGTH, FURTHEST_LENGTH, FEW = 7, 16, 1500
# Where a set does not grow from its shorter members, it takes no length with more than these.
MOST_OBJECTS = 6000
OBJECTS = (
    r"(|cayley-|stirling-)permutations|(inversion|(weak-|modified-)?ascent)-sequences"
    r"|set-partitions|(multiset-permutations|words):[1-9]\d{0,2}"
)
NAMED: dict[str, Callable[[tuple[int, ...]], int]] = {
    "distinct": lambda word: len(set(word)),
    "max": lambda word: max(word, default=-1) + 1,
    "rlmin": lambda word: sum(all(v < w for w in word[at + 1 :]) for at, v in enumerate(word)),
    "rlmax": lambda word: sum(all(v > w for w in word[at + 1 :]) for at, v in enumerate(word)),
}
METHODS = ("automaton", "trees", "counter", "passages")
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


def is_member(member: Json, in_words: bool) -> bool:
    def is_line(value: Json) -> bool:
        return is_number(value, len(member["letters"]) + 1)

    if not has_keys(member, "letters cells") or not is_list(member["letters"], is_number):
        return False
    letters, cells = member["letters"], member["cells"]
    if not is_list(cells, lambda cell: is_tuple(cell, is_line, is_line)):
        return False
    if not in_words:
        return is_permutation(letters)
    columns = [[column, row] for column in adjacent(member) for row in range(len(letters) + 1)]
    return is_permutation(sorted(set(letters))) and cells == columns


def adjacent(member: Json) -> list[int]:
    """In a word, the shaded columns."""
    return sorted({column for column, _ in member["cells"]})


def upgraded(certificate: Json) -> Json:
    """Version 1 has only permutations, one statistic, and a system in x alone."""

    def sparse(rows: Json) -> Json:
        return [[c, [a, power]] for a, row in enumerate(rows) for power, c in enumerate(row)]

    def terms(right: Json) -> Json:
        require(has_keys(right, "x multiples products"), "an equation has its keys")
        require(isinstance(right["x"], bool), "an equation has x or not")
        multiples = [[factor, [0], [unknown]] for factor, unknown in right["multiples"]]
        return (
            [[1, [1], []]] * right["x"] + multiples + [[1, [0], own] for own in right["products"]]
        )

    require(has_keys(certificate, "version patterns statistic theorem proof"), "it has its keys")
    new = {**certificate, "version": 2, "object": "permutations"}
    new["statistics"] = [] if (statistic := new.pop("statistic")) is None else [statistic]
    if "equations" in (proof := new["proof"]):
        field = proof["field"] and {
            "polynomial": sparse(proof["field"]["polynomial"]),
            "start": [sparse([[term]]) for term in proof["field"]["start"]],
            "denominator": sparse([proof["field"]["denominator"]]),
            "numerators": [sparse(own) for own in proof["field"]["numerators"]],
        }
        equations = [terms(right) for right in proof["equations"]]
        new["proof"] = {**proof, "equations": equations, "stride": 1, "field": field}
    return new


def check_question(certificate: Json) -> None:
    def is_pattern(members: Json) -> bool:
        return bool(members) and is_list(members, lambda own: is_member(own, in_words))

    def is_statistic(value: Json) -> bool:
        return in_words and value in NAMED if isinstance(value, str) else is_pattern(value)

    keys = "version object patterns statistics theorem proof"
    require(has_keys(certificate, keys), "it has the keys of a certificate")
    require(is_number(version := certificate["version"]) and version == 2, "its version is known")
    require(is_text(certificate["object"], OBJECTS), "what it counts is known")
    in_words = certificate["object"] != "permutations"
    require(isinstance(certificate["patterns"], list), "its patterns are a list")
    for pattern in certificate["patterns"]:
        require(has_keys(pattern, "members least most"), "a pattern has the keys of one")
        require(is_pattern(pattern["members"]), "each member is a pattern")
        least, most = pattern["least"], pattern["most"]
        require(is_number(most) and is_number(least, most + 1), "occurrences have a range")
    require(is_list(certificate["statistics"], is_statistic), "each q counts a statistic")
    require(len(certificate["statistics"]) <= len(SEVERAL), "the statistics are few")


def variables(certificate: Json) -> list[Polynomial]:
    """Those of its statistics."""
    count = len(certificate["statistics"])
    return [q] if count == 1 else SEVERAL[:count]


def is_class(certificate: Json) -> bool:
    """Whether it has only classical patterns in permutations."""
    members = (member for own in certificate["patterns"] for member in own["members"])
    return certificate["object"] == "permutations" and not any(own["cells"] for own in members)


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


def check_shape_of_system(proof: Json, statistics: int) -> None:
    def is_unknown(value: Json) -> bool:
        return is_number(value, len(proof["equations"]))

    def is_powers(value: Json) -> bool:
        return is_list(value, is_number) and len(value) == 1 + statistics and value[0] <= 1

    def is_product(value: Json) -> bool:
        return is_list(value, is_unknown) and len(value) <= 2

    keys = "simples equations constant total stride field"
    require(has_keys(proof, keys), "the proof has the keys of a system")
    require(is_number(proof["constant"], 2), "the constant is 0 or 1")
    require(is_list(proof["total"], is_unknown), "the total is a sum of unknowns")
    require(is_number(proof["stride"], 256) and proof["stride"], "the stride is a small number")
    for unknown, right in enumerate(proof["equations"]):
        require(
            is_list(right, lambda term: is_tuple(term, is_number, is_powers, is_product)),
            "a term is a factor, its powers and its unknowns",
        )
        require(
            all(
                powers[0] or len(own) == 2 or (own and own[0] < unknown) for _, powers, own in right
            ),
            "each term has x, two unknowns, or one that comes earlier",
        )
    keys = "polynomial start denominator numerators"
    require(proof["field"] is None or has_keys(proof["field"], keys), "the field has its keys")


def formula(text: str) -> Expression:
    require(re.fullmatch(r"([-+*/^() 0-9xqA]|sqrt)+", text), "a formula has only known symbols")
    require(not re.search(r"\b0\d", text), "no number opens with a zero")
    return sympy.sympify(text)


def polynomial(numbers: list[str], variable: Polynomial = x) -> Polynomial:
    require(is_list(numbers, lambda c: is_text(c, r"-?\d+")), "coefficients are whole numbers")
    return sum((int(c) * variable**power for power, c in enumerate(numbers)), RING.zero)


def table(rows: list[list[str]], outer: Polynomial, inner: Polynomial) -> Polynomial:
    require(isinstance(rows, list), "a polynomial is a list")
    return sum((polynomial(row, inner) * outer**power for power, row in enumerate(rows)), RING.zero)


def monomial(names: list[Polynomial], powers: list[int]) -> Polynomial:
    value = RING.one
    for name, power in zip(names, powers, strict=True):
        value *= name**power
    return value


def sparse(terms: Json, in_q: list[Polynomial]) -> Polynomial:
    def is_pair(term: Json) -> bool:
        return is_tuple(term, lambda c: is_text(c, r"-?\d+"), lambda own: is_list(own, is_number))

    require(is_list(terms, is_pair), "a term is a whole number and its powers")
    return sum((int(c) * monomial([A, x, *in_q], powers) for c, powers in terms), RING.zero)


def at_quotient(equation: Polynomial, above: Polynomial, below: Polynomial) -> Polynomial:
    """The equation with a quotient for A, times a power of its denominator."""
    left, degree = RING.zero, equation.degree(A)
    for power in range(degree, -1, -1):
        left = left * above + equation.coeff_wrt(A, power) * below ** (degree - power)
    return left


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


def check_system(proof: Json, in_q: list[Polynomial], count: int) -> list[Polynomial]:
    """Each coefficient follows from earlier ones, so there is one solution with no constant term."""

    def coefficient(unknowns: list[int], n: int) -> Polynomial:
        if len(unknowns) == 2:
            left, right = (found[own] for own in unknowns)
            return sum(left[i] * right[n - i] for i in range(1, n) if left[i])
        return found[unknowns[0]][n] if unknowns else int(n == 0)

    def weight(factor: int, powers: list[int]) -> Polynomial:
        """Plain numbers are far quicker."""
        return factor * monomial(in_q, powers[1:]) if in_q else factor

    equations = [
        [(weight(factor, powers), powers[0], own) for factor, powers, own in right]
        for right in proof["equations"]
    ]
    found: list[list[Polynomial]] = [[0] for _ in equations]
    for n in range(1, (count - 1) * proof["stride"] + 1):
        for own, right in zip(found, equations, strict=True):
            own.append(sum(c * coefficient(unknowns, n - shift) for c, shift, unknowns in right))
    lengths = range(0, count * proof["stride"], proof["stride"])
    terms = [RING.zero + sum(found[at][n] for at in proof["total"]) for n in lengths]
    return [terms[0] + proof["constant"], *terms[1:]]


def check_field(proof: Json, in_q: list[Polynomial], equation: Polynomial) -> None:
    """The numerators over the denominator are series that obey the system, and so its solution."""
    field = proof["field"]
    modulus, below = sparse(field["polynomial"], in_q), sparse(field["denominator"], in_q)
    first_terms = [sparse(term, in_q) for term in field["start"]]
    start, above = series(first_terms), [sparse(own, in_q) for own in field["numerators"]]
    require(all(is_term(own, in_q) for own in first_terms), "the terms of t have no x and no t")
    require(below.degree(A) == 0, "the denominator has no t")
    require(fixes_a_root(modulus, start, len(first_terms)), "t is a power series")
    require(order(below) < len(first_terms), "t has enough terms")
    for own, right in zip(above, proof["equations"], strict=True):
        require(not put(own, start, order(below) + 1), "each unknown is a series from x on")
        by_degree = [RING.zero, -own, RING.zero]
        for factor, powers, unknowns in right:
            term = factor * monomial([x, *in_q], powers)
            for at in unknowns:
                term *= above[at]
            by_degree[len(unknowns)] += term
        difference = (by_degree[0] * below + by_degree[1]) * below + by_degree[2]
        require(not difference.prem(modulus, A), "the system holds")
    total = proof["constant"] * below + sum(above[at] for at in proof["total"])
    left = at_quotient(equation.compose(x, x ** proof["stride"]), total, below)
    require(not left.prem(modulus, A), "the system's total solves the equation")


def is_term(value: Polynomial, in_q: list[Polynomial]) -> bool:
    """Whether it has no variable but these."""
    return all(value.degree(name) <= 0 for name in RING.gens if name not in in_q)


def check_function(text: str, equation: Polynomial, terms: list[Polynomial]) -> None:
    """It is (a + b·√c)/d. It solves the equation, and starts like the one root that has the terms."""
    inside = re.search(r"sqrt\(([^()]*)\)", text)
    radicand = RING(formula(inside[1])) if inside else RING.one
    rest = text.replace(inside[0], "A") if inside else text
    above, below = map(RING, sympy.fraction(sympy.together(formula(rest))))
    require(above.degree(A) <= 1 and below.degree(A) == 0, "the function has one square root")
    left = at_quotient(equation, above, below)
    require(not left.prem(A**2 - radicand, A), "the function solves the equation")
    precision = len(terms) + order(below)
    root = rs_nth_root(radicand, 2, x, precision) if inside else RING.one
    difference = put(above, root, precision) - rs_mul(below, series(terms), x, precision)
    require(not difference, "the function starts with the terms")


def occurrences(members: Json, word: Word, in_words: bool) -> int:
    def is_clear(member: Json, places: Word) -> bool:
        cells = member["cells"]
        others = (
            [sum(place < at for place in places), sum(word[place] < value for place in places)]
            for at, value in enumerate(word if cells else ())
            if at not in places
        )
        return not any(own[0] in adjacent(member) if in_words else own in cells for own in others)

    def count(member: Json, places: Word) -> int:
        """The occurrences that open at these places."""
        letters, done = member["letters"], len(places)
        if done == len(letters):
            return is_clear(member, places)
        chosen = [(letter, word[at]) for letter, at in zip(letters, places, strict=False)]
        low = max(
            (v + (own < letters[done]) for own, v in chosen if own <= letters[done]), default=0
        )
        high = min(
            (v - (own > letters[done]) for own, v in chosen if own >= letters[done]), default=999
        )
        later = range(places[-1] + 1 if places else 0, len(word) - len(letters) + done + 1)
        return sum(count(member, (*places, at)) for at in later if low <= word[at] <= high)

    return sum(count(member, ()) for member in members)


def value_of(certificate: Json, statistic: Json, word: Word) -> int:
    if isinstance(statistic, str):
        return NAMED[statistic](word)
    return occurrences(statistic, word, certificate["object"] != "permutations")


def faults(certificate: Json, word: Word) -> tuple[list[int], bool]:
    """The patterns that it holds too often, and whether it holds any too seldom."""
    found = [(own, value_of(certificate, own["members"], word)) for own in certificate["patterns"]]
    over = [at for at, (own, count) in enumerate(found) if count > own["most"]]
    return over, any(count < own["least"] for own, count in found)


def weight(certificate: Json, word: Word) -> Polynomial:
    powers = [value_of(certificate, own, word) for own in certificate["statistics"]]
    return monomial(variables(certificate), powers)


def grown(length: int, letters: Callable[[Word], Iterable[int]], word: Word = ()) -> Iterator[Word]:
    """The words in which each letter is one of those that its prefix allows."""
    if len(word) == length:
        yield word
        return
    for letter in letters(word):
        yield from grown(length, letters, (*word, letter))


def all_objects(name: str, n: int) -> Iterator[Word]:
    """From the definitions, with letters from 0."""

    def rises(word: Word, step: int) -> range:
        return range(sum(b - a >= step for a, b in pairwise(word)) + 2 if word else 1)

    def is_modified(word: Word) -> bool:
        return all((b not in word[: at + 1]) == (b > a) for at, (a, b) in enumerate(pairwise(word)))

    def multiset(copies: int) -> Iterator[Word]:
        return grown(n * copies, lambda word: (v for v in range(n) if word.count(v) < copies))

    kind, _, number = name.partition(":")
    partitions = grown(n, lambda word: range(max(word, default=-1) + 2))
    cayley = (
        tuple(names[v] for v in word)
        for word in partitions
        for names in permutations(range(len(set(word))))
    )
    nesting = [{"letters": [2, 1, 2], "cells": []}]
    return {
        "permutations": multiset(1),
        "inversion-sequences": grown(n, lambda word: range(len(word) + 1)),
        "ascent-sequences": grown(n, lambda word: rises(word, 1)),
        "weak-ascent-sequences": grown(n, lambda word: rises(word, 0)),
        "set-partitions": partitions,
        "cayley-permutations": cayley,
        "modified-ascent-sequences": filter(is_modified, cayley),
        "multiset-permutations": multiset(int(number or 1)),
        "stirling-permutations": (w for w in multiset(2) if not occurrences(nesting, w, True)),
        "words": product(range(int(number or 1)), repeat=n),
    }[kind]


def brute_force(
    certificate: Json, terms: list[Polynomial], few: int
) -> tuple[list[list[Word]], set[int]]:
    """Compares the terms with a count. Deleting an entry adds no classical occurrence, so in a class
    each length grows from the one before. Returns each length's words that hold no pattern too often,
    and the patterns that alone kept one out."""
    levels: list[list[Word]] = []
    felt: set[int] = set()
    name = certificate["object"]
    # These are sifted from far more.
    last = {"stirling-permutations": 4, "modified-ascent-sequences": 7}.get(name, FURTHEST_LENGTH)
    for n in range(min(len(terms), last + 1)):
        if n and is_class(certificate):
            words = [
                (*(v + (v >= new) for v in word), new) for word in levels[-1] for new in range(n)
            ]
        elif len(words := list(islice(all_objects(name, n), MOST_OBJECTS + 1))) > MOST_OBJECTS:
            break
        judged = [(word, *faults(certificate, word)) for word in words]
        felt.update(over[0] for _, over, _ in judged if len(over) == 1)
        counted = (word for word, over, is_short in judged if not over and not is_short)
        total = sum((weight(certificate, word) for word in counted), RING.zero)
        require(total == terms[n], f"brute force agrees at n = {n}")
        levels.append([word for word, over, _ in judged if not over])
        if n >= TESTED_LENGTH and len(levels[-1]) > few:
            break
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
        require(weight(certificate, word) == q**gains, f"{spell(word)} has its power of q")


def is_simple(word: Word) -> bool:
    spans = (word[low:high] for low, high in combinations(range(len(word) + 1), 2))
    return len(word) > 3 and not any(
        1 < len(own) < len(word) and max(own) - min(own) < len(own) for own in spans
    )


def test_simples(certificate: Json, levels: list[list[Word]]) -> None:
    simples = certificate["proof"]["simples"]
    require(is_list(simples, lambda own: is_text(own, r"[\d,]+")), "simples are listed")
    listed = set()
    for text in simples:
        letters = [int(letter) for letter in (text.split(",") if "," in text else text)]
        word = tuple(letter - 1 for letter in letters)
        is_right = is_permutation(letters) and is_simple(word) and not faults(certificate, word)[0]
        require(is_right, f"{text} is simple, and holds no pattern too often")
        listed.add(word)
    short = (word for level in levels for word in level if is_simple(word))
    require(listed.issuperset(short), "the short simple permutations are listed")


def spell(word: Word) -> str:
    return ("," if len(word) > 9 else "").join(str(value + 1) for value in word)


def spell_pattern(members: Json, in_words: bool) -> str:
    def one(member: Json) -> str:
        letters = spell(tuple(letter - 1 for letter in member["letters"]))
        if in_words and member["cells"]:
            return f"VincularPatt({letters}, {adjacent(member)})"
        cells = " ".join(f"{column},{row}" for column, row in member["cells"])
        return (
            f"mesh({letters}; {cells})" if cells else f"({letters})" if "," in letters else letters
        )

    return "+".join(map(one, members))


def spell_set(certificate: Json) -> str:
    def condition(pattern: Json) -> str:
        least, most = pattern["least"], pattern["most"]
        name = spell_pattern(pattern["members"], in_words)
        how = (
            f"exactly {most}"
            if least == most
            else f"{least} to {most}"
            if least
            else f"at most {most}"
        )
        return f"no {name}" if most == 0 else f"{how} of {name}"

    def meaning(name: Polynomial, statistic: Json) -> str:
        if isinstance(statistic, str):
            return f"; {name} counts {statistic}"
        return f"; {name} counts the occurrences of {spell_pattern(statistic, in_words)}"

    in_words = certificate["object"] != "permutations"
    conditions = ", ".join(map(condition, certificate["patterns"])) or "any patterns"
    by = "".join(map(meaning, variables(certificate), certificate["statistics"]))
    return f"the {certificate['object']} with {conditions}{by}"


def check_terms_of_system(
    proof: Json, in_q: list[Polynomial], equation: Polynomial, terms: list[Polynomial]
) -> None:
    """With an equation, it is enough that the terms which fix a root are the system's."""
    count = len(terms)
    if equation is not None:
        check_field(proof, in_q, equation)
        for count in range(1, len(terms) + 1):
            slope = put(equation.diff(A), series(terms[:count]), count)
            if slope and fixes_a_root(equation, series(terms[:count]), count):
                break
    require(check_system(proof, in_q, count) == terms[:count], "the terms are those of the proof")


def check_theorem(certificate: Json) -> list[Polynomial]:
    """Returns its terms."""
    theorem, proof = certificate["theorem"], certificate["proof"]
    require(has_keys(theorem, "method equation function terms"), "the theorem has the keys of one")
    require(theorem["method"] in METHODS, "the method is known")
    require(isinstance(theorem["terms"], list), "the terms are a list")
    terms = [RING(formula(term)) for term in theorem["terms"]]
    require(len(terms) > TESTED_LENGTH, "there are enough terms to test")
    equation = None if theorem["equation"] is None else RING(formula(theorem["equation"]))
    in_q = variables(certificate)
    require(
        all(is_term(own, in_q) for own in terms), "the terms have only the statistics' variables"
    )
    if "moves" in proof:
        check_shape_of_automaton(proof)
        require(theorem["method"] == "automaton" and equation, "an automaton has an equation")
        require(certificate["object"] == "permutations", "its letters spell permutations")
        found = check_automaton(proof, equation, len(terms))
        require(found == terms, "the terms are those of the proof")
    else:
        check_shape_of_system(proof, len(in_q))
        require(
            (theorem["method"] == "trees") == (proof["simples"] is not None), "trees have simples"
        )
        require((equation is None) == (proof["field"] is None), "an equation comes with its field")
        check_terms_of_system(proof, in_q, equation, terms)
    if equation is not None:
        require(fixes_a_root(equation, series(terms), len(terms)), "the terms fix one root")
    if theorem["function"] is not None:
        require(equation, "a function has an equation")
        check_function(theorem["function"], equation, terms)
    return terms


def check(certificate: Json, few: int = FEW) -> list[str]:
    """Returns what it has shown, and what it has not."""
    if (
        isinstance(certificate, dict)
        and is_number(version := certificate.get("version"))
        and version == 1
    ):
        certificate = upgraded(certificate)
    check_question(certificate)
    terms, theorem = check_theorem(certificate), certificate["theorem"]
    levels, felt = brute_force(certificate, terms, few)
    source = f"system, which is said to come from its {theorem['method']}"
    if "moves" in certificate["proof"]:
        test_moves(certificate)
        source = f"automaton, which reads their images under {certificate['proof']['symmetry']}"
    elif theorem["method"] == "trees":
        test_simples(certificate, levels)
    longest = len(next(all_objects(certificate["object"], len(levels) - 1)))
    tested, report = len(levels) - 1, [f"the set: {spell_set(certificate)}"]
    if theorem["equation"] is not None:
        report.append(f"proved from the certificate: {theorem['equation']} = 0")
    if theorem["function"] is not None:
        report.append(f"proved from the certificate: A = {theorem['function']}")
    report.append(f"its {len(terms)} terms follow; brute force agrees to n = {tested}")
    report.append(f"only tested, and not proved: that the set is counted by the {source}")
    for at, pattern in enumerate(certificate["patterns"]):
        name = spell_pattern(pattern["members"], certificate["object"] != "permutations")
        if max(len(member["letters"]) for member in pattern["members"]) > longest:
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
