"""The package against the real program, which PERMCOUNT_BINARY or the installed wheel gives."""

import itertools
import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from fractions import Fraction

import numpy
import pytest
import sympy
from permuta import Av, Basis, MeshPatt, Perm, VincularPatt

import permcount

CATALAN = [math.comb(2 * n, n) // (n + 1) for n in range(1, 31)]


@pytest.fixture
def processes(monkeypatch):
    """Every process that is started."""
    started, real = [], subprocess.Popen

    def start(*arguments, **options):
        started.append(real(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    return started


@pytest.mark.parametrize(
    "pattern",
    ["132", 132, [132], (1, 3, 2), [0, 2, 1], [(1, 3, 2)], {"132"}, numpy.array([1, 3, 2])]
    + [Perm((0, 2, 1)), Basis(Perm((0, 2, 1))), Av.from_string("132"), MeshPatt(Perm((0, 2, 1)))],
)
def test_every_spelling_is_the_same_pattern(pattern):
    assert permcount.seq(avoid=pattern, n=8) == CATALAN[:8]
    # Catalan numbers alone would not tell 132 from its images.
    assert (2, 3, 1) in permcount.permutations(avoid=pattern, n=3)
    assert (1, 3, 2) not in permcount.permutations(avoid=pattern, n=3)


@pytest.mark.parametrize(
    "pattern",
    [Perm((1, 0, 2)), MeshPatt(Perm((1, 0)), [(0, 0), (1, 2)]), VincularPatt(Perm((0, 2, 1)), [1])],
)
def test_counts_agree_with_permuta(pattern):
    texts = list(Perm.of_length(5))
    expected = [pattern.count_occurrences_in(text) for text in texts]
    assert permcount.count_each(pattern, texts) == expected
    assert permcount.full(pattern, n=5) == Counter(expected)
    assert permcount.seq(pattern, r=1, from_=5, n=5) == [expected.count(1)]


def test_several_values_make_a_tuple():
    assert permcount.count(["123", "maj"], (5, 2, 1, 3, 4)) == (2, 3)
    assert permcount.count("12", ()) == 0
    assert permcount.full([123, 132], n=3) == {(0, 0): 4, (0, 1): 1, (1, 0): 1}
    assert permcount.full("21", n=2, by="des") == {(0, 0): 1, (1, 1): 1}
    assert permcount.seq([123, 132], r=[range(2), 0], n=3)[-1] == {(0, 0): 4, (1, 0): 1}


def test_a_length_with_no_permutation_keeps_its_place():
    assert permcount.seq("12", r=5, by="des", n=4) == [{}, {}, {}, {1: 3}]
    assert permcount.seq(avoid="12,21", by="des", n=3) == [{0: 1}, {}, {}]
    assert permcount.seq(avoid="12,21", by="des", from_=2, n=3) == [{}, {}]
    assert permcount.seq(avoid="12,21", mean="des", n=2)[-1] == (0, None, None)
    assert permcount.full("123", avoid="12,21", n=4) == {}


def test_long_counts_convert_both_ways():
    assert permcount.seq(avoid="123,132", from_=15000, n=15000) == [2**14999]
    estimate = permcount.estimate([2**n for n in range(15000, 15020)], from_=15000)
    assert estimate.mu.value == pytest.approx(2)


def test_permutations_and_samples_are_tuples_from_one():
    assert list(permcount.permutations(avoid="21", n=12)) == [tuple(range(1, 13))]
    assert list(permcount.permutations(avoid="21", n=0)) == [()]
    draw = {"avoid": Av.from_string("2413"), "n": 20, "count": 10, "seed": 1}
    samples = permcount.sample(**draw)
    assert len(set(samples)) == 10 and samples == permcount.sample(**draw)
    assert all(sorted(sample) == list(range(1, 21)) for sample in samples)
    assert all(Perm.to_standard(sample).avoids(Perm((1, 3, 0, 2))) for sample in samples)


def test_a_heat_map_shows_itself(tmp_path):
    draw = {"avoid": "231", "n": 4, "count": 50, "seed": 1}
    heat, samples = permcount.heat_map(**draw), permcount.sample(**draw)
    assert heat.matrix[0][3] == sum(sample[0] == 4 for sample in samples)
    heat.save(tmp_path / "heat.png")
    assert (tmp_path / "heat.png").read_bytes() == heat._repr_png_()
    assert heat._repr_png_().startswith(b"\x89PNG")
    heat.save(tmp_path / "heat.png")
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(FileExistsError):
        heat.save(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine" and len(list(tmp_path.iterdir())) == 2


def test_classes():
    assert len(permcount.classify(all=4, size=2, n=12).classes) == 38
    sets = [["123", (1, 3, 2)], Basis(Perm((0, 2, 1)), Perm((1, 0, 2)))]
    (only,) = permcount.classify(sets, n=6, prove=True).classes
    assert (only.terms, only.status, len(only.members)) == ([1, 2, 4, 8, 16, 32], "proved", 2)
    (joint,) = permcount.classify(["123,132"], n=4, r=(1, 0), all_terms=True).classes
    assert joint.terms == [0, 0, 1, 4]
    assert len(permcount.classify(["123", "123", "321"], n=3).classes[0].members) == 3
    with pytest.raises(permcount.LimitReached) as limit:
        permcount.classify(["1324"], n=60, all_terms=True, max_time=0.2)
    assert limit.value.terms.undecided[0].terms[:4] == [1, 2, 6, 23]


def test_formulas_reach_sympy():
    x, n, q = sympy.symbols("x n q")
    theorem = permcount.solve("132", r=1)
    series = sympy.series(theorem.function.sympy(), x, 0, 7).removeO()
    assert [series.coeff(x, k) for k in range(7)] == theorem.terms[:7] == [0, 0, 0, 1, 5, 21, 84]
    assert permcount.solve(avoid="123,132", by="des").terms[2].sympy() == q + 1
    assert permcount.guess(CATALAN).closed_form.sympy().subs(n, 9).doit() == CATALAN[8]
    assert permcount.guess(dict(enumerate(CATALAN, 5))).first == 5
    assert permcount.guess([Fraction(1, 2**k) for k in range(20)], from_=0).first == 0
    by_descents = permcount.guess(permcount.seq(avoid="132", by="des", n=14))
    assert by_descents.equation.sympy().free_symbols == {x, q}


def test_estimates_and_entries(tmp_path):
    assert permcount.estimate(CATALAN, g=Fraction(-3, 2)).mu.value == pytest.approx(4)
    quotient = permcount.estimate(CATALAN, over=[2**n for n in range(1, 31)])
    assert quotient.mu.value == pytest.approx(2)
    (tmp_path / "stripped").write_text("A000108 ,1,1,2,5,14,42,132,429,\n")
    (tmp_path / "names").write_text("A000108 Catalan numbers.\n")
    (tmp_path / "-terms").write_text("1, 2, 5, 14, 42, 132")
    (match,) = permcount.lookup(tmp_path / "-terms", db=tmp_path / "stripped").matches
    assert match[:2] == ("A000108", "Catalan numbers.") and "6 terms agree" in match.agreement


@pytest.mark.parametrize("text", ["--help", "-h", "--version", "132 --n 3", "132; true", "hello"])
def test_text_is_never_an_option_or_a_title(text):
    for call in [
        lambda: permcount.seq(avoid=text, n=3),
        lambda: permcount.seq(avoid="132", among=text, n=3),
        lambda: permcount.count("12", text),
        lambda: permcount.classify([text, "123"], n=3),
        lambda: permcount.classify([text, "1324"], n=60, all_terms=True, max_time=0.2),
        lambda: permcount.guess(text),
    ]:
        with pytest.raises(ValueError):
            call()


def test_errors_name_their_cause():
    with pytest.raises(ValueError, match="1224"):
        permcount.seq(avoid="1224", n=3)
    with pytest.raises(ValueError, match="empty"):
        permcount.count_each("12", ["21", "# none", "12"])
    with pytest.raises(TypeError, match="order"):
        permcount.full({"123", "132"}, n=3)
    with pytest.raises(TypeError, match="format"):
        permcount.seq(avoid="132", n=3, format="json")
    with pytest.raises(permcount.Failure, match="no proof"):
        permcount.solve(avoid="1324")


def test_a_limit_keeps_the_finished_terms():
    with pytest.raises(permcount.LimitReached, match="time") as limit:
        permcount.seq(avoid="1324", by="des", max_time=0.3)
    terms = limit.value.terms
    assert terms and terms == permcount.seq(avoid="1324", by="des", n=len(terms))


def test_dropping_an_iterator_ends_its_process(processes):
    terms = permcount.iter_seq(avoid="1324")
    assert list(itertools.islice(terms, 5)) == [1, 2, 6, 23, 103]
    assert processes[0].poll() is None
    del terms
    assert processes[0].poll() is not None


def test_an_interrupt_ends_the_process_and_keeps_the_checkpoint(processes, tmp_path):
    main = threading.get_ident()
    threading.Timer(1, signal.pthread_kill, [main, signal.SIGINT]).start()
    # A background job inherits the signal as ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        permcount.seq(avoid="1324", checkpoint=tmp_path / "run")
    signal.signal(signal.SIGINT, before)
    assert processes[0].poll() is not None and (tmp_path / "run").exists()


def test_a_bivincular_pattern_is_a_triple():
    for pattern in [(231, {1}, {1}), ((2, 3, 1), {1}, {1}), [("231", {1}, {1})]]:
        assert permcount.seq(avoid=pattern, n=6) == [1, 2, 5, 15, 53, 217]


def test_any_collection_serves():
    assert permcount.seq(avoid=(p for p in ["123", "132"]), n=4) == [1, 2, 4, 8]
    patterns = numpy.array([[1, 2, 3], [1, 3, 2]])
    assert permcount.seq(patterns, r=numpy.array([1, 0]), n=numpy.int64(4)) == [0, 0, 1, 4]
    assert permcount.seq(avoid="132", n=3, max_time=Fraction(21, 2)) == [1, 2, 5]
    formula = permcount.guess(CATALAN).formula
    for terms in [iter(CATALAN), numpy.array(CATALAN), numpy.array(CATALAN[:20], dtype=float)]:
        assert permcount.guess(terms).formula == formula


def test_polynomials_and_rows_are_terms():
    x, q = sympy.symbols("x q")
    theorem = permcount.solve(avoid="123,132", by="des")
    guessed = permcount.guess(theorem.terms[:20], from_=0).function
    assert sympy.cancel(guessed.sympy() - theorem.function.sympy()) == 0
    rows = [[math.comb(n, k) for k in range(12)] for n in range(12)]
    for terms in [rows, numpy.array(rows), [sympy.expand((1 + q) ** n) for n in range(12)]]:
        assert permcount.guess(terms, from_=0).function == "1/(1 - x - q*x)"
    assert permcount.guess(sympy.series(1 / (1 - 2 * x), x, 0, 12)).formula == "2^n"


def test_a_long_formula_reaches_sympy():
    x = sympy.symbols("x")
    long = "1" + "".join(f" {'+-'[k % 2]} {k}*x^{k}" for k in range(1, 3100))
    assert permcount.Formula(f"-({long})/(2 - x)").sympy().subs(x, -1) == -sympy.Rational(
        1 + sum(range(3100)), 3
    )


def test_notes_and_progress_come_while_it_runs(monkeypatch, processes):
    class Notebook:
        def write(self, text):
            if text.strip() and processes and processes[0].poll() is None:
                seen.append(text)
                if "n = " in text:
                    processes[0].terminate()

        def flush(self):
            pass

    seen = []
    monkeypatch.setattr(sys, "stderr", Notebook())
    with pytest.raises(permcount.Failure, match="interrupted"):
        permcount.seq(avoid="1324,1324", max_time=60)
    assert "given twice" in seen[0] and any("n = " in text for text in seen)


KERNEL = """
import itertools, os, signal, subprocess, permcount
start = subprocess.Popen
subprocess.Popen = lambda *a, **k: (p := start(*a, **k), print(p.pid, flush=True))[0]
terms = permcount.iter_seq(avoid="1324")
next(terms)
signal.signal(signal.SIGINT, lambda *_: None)
os.killpg(0, signal.SIGINT)
print(list(itertools.islice(terms, 22))[-1], flush=True)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_a_held_iterator_outlives_an_interrupt_but_not_its_kernel():
    command = [sys.executable, "-c", KERNEL]
    kernel = subprocess.run(command, check=False, stdout=subprocess.PIPE, start_new_session=True)
    pid, term = kernel.stdout.decode().split()
    assert int(term) == permcount.seq(avoid="1324", from_=23, n=23)[0]

    def is_running():
        return subprocess.getoutput(f"ps -o stat= -p {pid}").strip()[:1] not in ("", "Z")

    deadline = time.monotonic() + 30
    while is_running():
        if time.monotonic() > deadline:
            os.kill(int(pid), signal.SIGKILL)
            pytest.fail("the count outlived its kernel")
        time.sleep(0.05)


def test_words():
    among = "inversion-sequences"
    assert permcount.seq(avoid=(0, 1, 0), among=among, n=6) == [1, 2, 5, 15, 53, 215]
    assert permcount.count("010", (0, 1, 0, 2, 0)) == 4
    assert permcount.count_each("last", [(0, 1), (0, 0), ()], among=among) == [1, 0, 0]
    assert [*permcount.permutations(avoid="000", among=among, n=2)] == [(0, 0), (0, 1)]
    assert [*permcount.permutations("length", 1, among="compositions", n=12)] == [(12,)]
    assert [*permcount.permutations(among="words:12", n=1)][-1] == (12,)
    assert permcount.sample(avoid="01", among=among, n=10, seed=1) == [(0,) * 10]
    assert len(permcount.heat_map(among="words:3", n=5, count=9, seed=1).matrix[4]) == 3
    found = permcount.classify(["101", "110", "010"], among=among, avoid="0000", n=3)
    assert [len(own.members) for own in found.classes] == [2, 1]
    assert len(permcount.classify(all_relations=True, among=among, n=11).classes) == 63


def test_basis_takes_a_function_a_list_or_options():
    def is_layered(p):
        return all(b > a or b == a - 1 for a, b in itertools.pairwise(p))

    assert permcount.basis(is_layered, n=6) == ["231", "312"]
    assert permcount.basis(lambda p: len(p) < 2, n=4) == ["12", "21"]
    members = [p for n in range(6) for p in permcount.permutations(avoid="132", n=n)]
    assert permcount.basis(members) == permcount.basis(avoid="132,1243", n=5) == ["132"]
    rises = permcount.basis(lambda w: list(w) == sorted(w), n=6, among="inversion-sequences")
    assert rises == ["10"]
    with pytest.raises(ValueError, match="partway"):
        permcount.basis(members[:-3])
    with pytest.raises(permcount.Failure, match="is not in the set"):
        permcount.basis(avoid="1-23", n=5, classical=True)


def test_a_drawing_shows_itself():
    drawing = permcount.draw([2, 4, 1, 3], "21", title="a < b")
    assert drawing._repr_svg_().count("<circle") == 6 and "a &lt; b" in drawing.svg
    assert drawing.tikz.startswith("\\begin{tikzpicture}")
    assert "Theorem" in permcount.solve(avoid="123").latex
