"""Sage's objects, from passagemath."""

import pytest
from passagemath_combinat import Permutation, Permutations
from passagemath_groups import SymmetricGroup
from passagemath_symbolics import QQ, SR, ZZ, LaurentSeriesRing, PowerSeriesRing, sqrt, vector
from sage.rings.lazy_series_ring import LazyPowerSeriesRing

import permcount

VALUES = [2, 4, 1, 3]


@pytest.fixture(params=["list", "cycle", "reduced_word"])
def any_display(request):
    Permutations.options.display = request.param
    yield
    Permutations.options.display = "list"


def test_a_permutation_is_its_values(any_display):
    element = SymmetricGroup(4)(VALUES)
    for pattern in [element, Permutation(VALUES), vector(VALUES), ZZ(2413), [element]]:
        assert permcount.seq(avoid=pattern, n=7)[-2:] == [512, 2740]
        assert list(permcount.permutations(pattern, r=ZZ(1), n=ZZ(4))) == [tuple(VALUES)]
    assert permcount.count_each("21", [element, Permutation(VALUES)]) == [3, 3]
    assert permcount.count("12", SymmetricGroup(4)([2, 1, 3, 4])) == 5
    assert permcount.seq(avoid=Permutations(3), n=3) == [1, 2, 0]
    (only,) = permcount.classify([element, [Permutation(VALUES)]], n=4).classes
    assert only.members == [("2413",), ("2413",)]


def test_a_series_starts_at_its_own_power():
    x = PowerSeriesRing(QQ, "x", default_prec=14).gen()
    for series in [
        1 / (1 - 2 * x),
        (1 / (1 - 2 * x)).polynomial(),
        (1 / (1 - 2 * SR("x"))).series(SR("x"), 14),
    ]:
        found = permcount.guess(series)
        assert (found.first, found.terms, found.formula) == (0, 14, "2^n")
    # The zero at its end is a term too.
    assert permcount.guess(1 / (1 - x**2)).terms == 14
    y = LaurentSeriesRing(QQ, "y").gen()
    assert permcount.guess(y**-1 / (1 - 2 * y)).formula == "2*2^n"
    u = ZZ["u"].gen()
    z = PowerSeriesRing(u.parent(), "z", default_prec=12).gen()
    assert permcount.guess(1 / (1 - z - u * z)).function == "1/(1 - x - q*x)"
    with pytest.raises(ValueError, match="lazy"):
        permcount.guess(1 / (1 - LazyPowerSeriesRing(QQ, "x").gen()))


def test_a_formula_is_symbolic():
    x = SR("x")
    function = SR(permcount.solve(avoid="132", max_time=QQ(21) / 2).function)
    assert (function - (1 - sqrt(1 - 4 * x)) / (2 * x)).expand().is_trivial_zero()
    catalan = permcount.guess([ZZ(term) for term in permcount.seq(avoid="132", n=14)])
    assert float(SR(catalan.closed_form).subs(n=5)) == pytest.approx(42)
