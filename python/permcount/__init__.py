"""Counts the permutations of length n with exactly r occurrences of a pattern.

Each function runs the `permcount` program, and takes that command's options as keywords.
"""

from ._classes import Classification, WilfClass, classify
from ._counts import Mean, full, iter_seq, seq
from ._formulas import Conjecture, Formula, Theorem, guess, solve
from ._patterns import Drawing, basis, draw
from ._permutations import HeatMap, count, count_each, heat_map, permutations, sample
from ._process import Failure, LimitReached
from ._terms import Estimate, Lookup, Match, Parameter, estimate, lookup

__all__ = [
    "Classification",
    "Conjecture",
    "Drawing",
    "Estimate",
    "Failure",
    "Formula",
    "HeatMap",
    "LimitReached",
    "Lookup",
    "Match",
    "Mean",
    "Parameter",
    "Theorem",
    "WilfClass",
    "basis",
    "classify",
    "count",
    "count_each",
    "draw",
    "estimate",
    "full",
    "guess",
    "heat_map",
    "iter_seq",
    "lookup",
    "permutations",
    "sample",
    "seq",
    "solve",
]
