"""Checks that SymPy and PARI/GP read our output, and runs the manual's GNU parallel line."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import sympy

from common import ROOT, binary, permcount, require

LONG = ["full -p 123,132 -n 10"]
POLYNOMIALS = [
    *LONG,
    "full -p 132 -n 8",
    "full -p 123,132,1342 -n 6 --inversions",
    "seq -p 321 -r 1 --from 45 -n 45 --inversions",
]
# A closed form, three recurrences, two rational generating functions, and zero.
SEQUENCES = [
    "-p 123,132 -r 2,2",
    "-p 1234 -r 0",
    "-p 132 -r 1",
    "-p 123,3241 -r 0",
    "-p 123,132,213 -r 0",
    "-p 1342 -r 0",
    "-p 123,321 -r 0",
]
THEOREMS = [
    "-p 123,132 -r 3,2",
    "--avoid 123,132,213",
    "--avoid 321,2413,3142 --by des",
    "-p 132 -r 3",
    "--avoid 2143,2413,3142",
]
# With the number of terms that `guess` gets: a quartic, and functions of x and q.
ROOTS = [
    ("--avoid 1243,2143,14325", 80),
    ("--avoid 132 --by des", 14),
    ("-p 132 -r 1 --by lrmax", 40),
]
BELL = "1,1,2,5,15,52,203,877,4140,21147,115975,678570,4213597,27644437,190899322,1382958545"
SHOWN, CHECKED = 30, 36


def gp(program: str) -> list[int]:
    done = subprocess.run(["gp", "-qf"], input=program, capture_output=True, text=True, check=True)
    require("***" not in done.stderr, f"PARI/GP cannot read {program}: {done.stderr}")
    return [int(word) for word in done.stdout.split()]


def check_polynomial(job: str) -> None:
    text = permcount(f"{job} --format nested" if job in LONG else job).stdout.strip()
    counts = json.loads(permcount(f"{job} --format json").stdout)["counts"]
    patterns = len(counts[0]["r"])
    names = ["t"] if patterns == 1 else [f"t{i + 1}" for i in range(patterns)]
    names = (names if job.startswith("full") else []) + (["q"] if "inversions" in job else [])
    terms = {}
    for entry in counts:
        powers = entry["r"] + ([entry["inversions"]] if "inversions" in entry else [])
        terms[tuple(powers[-len(names) :])] = int(entry["count"])
    read = sympy.Poly(sympy.sympify(text), *sympy.symbols(names))
    require(read.as_dict() == terms, f"SymPy reads {job} differently")
    point = [2, 3, 5, 7][: len(names)]
    value = gp(f"print(substvec({text}, [{','.join(names)}], {point}))\n")
    require(value == [read(*point)], f"PARI/GP reads {job} differently")


def check_guess(job: str) -> None:
    """The conjecture, as each system reads it, must give terms that `guess` never saw."""
    terms = [int(term) for term in permcount(f"seq {job} -n {CHECKED}").stdout.split(",")]
    shown = ", ".join(map(str, terms[:SHOWN]))
    check_remarks(terms)
    program = permcount("guess --syntax gp", shown).stdout
    require(gp(f"{program}for(n = 1, {CHECKED}, print(a(n)))\n") == terms, f"PARI/GP on {job}")

    lines = permcount("guess", shown).stdout.splitlines()
    formulas = dict(line.split(" = ") for line in lines if not line.startswith("#"))
    n, x, a = sympy.Symbol("n"), sympy.Symbol("x"), sympy.Function("a")
    known = {a(i + 1): term for i, term in enumerate(terms)}
    last = sympy.sympify(formulas["a(n)"]).subs(n, CHECKED).subs(known)
    require(last == terms[-1], f"SymPy on {job}")
    step = f"a(n) = {terms}[n];\nf(n) = {formulas['a(n)']};\nprint(f({CHECKED}))\n"
    require(gp(step) == terms[-1:], f"PARI/GP on the plain formula for {job}")
    require(
        ("A(x)" in formulas) == ("3241" in job or "213" in job), f"the kind of formula for {job}"
    )
    if "A(x)" in formulas:
        series = sympy.series(sympy.sympify(formulas["A(x)"]), x, 0, 13)
        require([series.coeff(x, i) for i in range(1, 13)] == terms[:12], f"SymPy on A, {job}")
        coefficient = f"{program}print(polcoef(A(x) + O(x^{CHECKED + 1}), {CHECKED}))\n"
        require(gp(coefficient) == terms[-1:], f"PARI/GP on A, {job}")


def check_theorem(job: str) -> None:
    """PARI/GP must get the counts from what `solve` prints, with q = 2 if there is a q."""
    program, counts = permcount(f"solve {job} --syntax gp").stdout, [0] * 21
    for entry in json.loads(permcount(f"seq {job} --from 0 -n 20 --format json").stdout)["counts"]:
        counts[entry["n"]] += int(entry["count"]) * 2 ** entry.get("des", 0)
    call = "A(x + O(x^60), 2)" if "--by" in job else "A(x + O(x^60))"
    if "P(f) =" in program:
        require(gp(f"{program}print(P(Ser({counts})) == 0)\n") == [1], f"PARI/GP on {job}")
    else:
        found = gp(f"{program}for(n = 0, 20, print(polcoef({call}, n)))\n")
        require(found == counts, f"PARI/GP on {job}")
    for first, formula in re.findall(r"For n >= (\d+): a\(n\) = (.*)", program):
        values = [sympy.sympify(formula).subs("n", n).expand() for n in range(int(first), 21)]
        require(values == counts[int(first) :], f"SymPy on {formula}")


def check_long_sum() -> None:
    """PARI/GP reads longer sums than SymPy, but not this one flat."""
    text = permcount("full -p 123,132,213 -n 10 --format nested").stdout.strip()
    program = f"default(parisize, 10^8)\nprint(substvec({text}, [t1, t2, t3], [1, 1, 1]))\n"
    done = subprocess.run(["gp", "-qf"], input=program, capture_output=True, text=True, check=True)
    require(text.count("+") > 28000 and done.stdout == "3628800\n", "PARI/GP on a long sum")


def check_remarks(terms: list[int]) -> None:
    """Every other form of a(n) or A(x) in the comments must give the terms too."""
    text = permcount("guess", ", ".join(map(str, terms[:SHOWN]))).stdout
    n, x, a = sympy.Symbol("n"), sympy.Symbol("x"), sympy.Function("a")
    known = {a(i + 1): term for i, term in enumerate(terms)}
    for formula in re.findall(r"^#.* a\(n\) = (.*)", text, re.MULTILINE):
        value = sympy.sympify(formula).subs(n, len(terms)).subs(known)
        require(sympy.expand(value.doit()) == terms[-1], f"SymPy on {formula}")
    for formula in re.findall(r"^#.* A\(x\) = (.*)", text, re.MULTILINE):
        found = gp(f"x = 'x + O('x^40);\nfor(n = 1, 20, print(polcoef({formula}, n)))\n")
        require(found == terms[:20], f"PARI/GP on {formula}")
    series = sum(term * x ** (i + 1) for i, term in enumerate(terms))
    for left in re.findall(r"^# +(.*) = 0$", text, re.MULTILINE):
        require(vanishes(left.replace("A(x)", "A"), {"A": series}, len(terms)), f"SymPy on {left}")
    found = json.loads(permcount("guess --format json", ", ".join(map(str, terms[:SHOWN]))).stdout)
    require(found["formula"] in text and (found["function"] or found["equation"]) in text, "JSON")


def vanishes(left: str, values: dict[str, object], order: int) -> bool:
    rest = sympy.expand(sympy.sympify(left, locals=values).doit())
    return all(rest.coeff("x", i) == 0 for i in range(order))


def check_root(job: str, shown: int) -> None:
    """The program for an algebraic function must stay on its branch, past the terms that were shown."""
    terms = permcount(f"seq {job} -n {shown + 3} --format poly").stdout.splitlines()
    program = permcount("guess --syntax gp", "\n".join(terms[:shown])).stdout
    require("P(f) =" in program, f"an equation for {job}")
    tests = "".join(f"print(a({term.replace(': ', ') == ')})\n" for term in terms[::-7])
    require(set(gp(program + tests)) == {1}, f"PARI/GP on the root for {job}")


def check_rational_in_q() -> None:
    terms = permcount("seq --avoid 321,2413,3142 --by des -n 20").stdout.splitlines()
    found = json.loads(permcount("guess --format json", "\n".join(terms[:16])).stdout)
    proved = json.loads(permcount("solve --avoid 321,2413,3142 --by des --format json").stdout)
    difference = sympy.sympify(f"1 + {found['function']} - ({proved['function']})")
    require(sympy.simplify(difference) == 0, "the guessed function of x and q")


def check_bell() -> None:
    text, x = permcount(f"guess {BELL} --from 0").stdout, sympy.Symbol("x")
    (for_sympy,), (for_gp,) = (
        re.findall(f"For {it}.*: (.*) = 0", text) for it in ("SymPy", "PARI")
    )
    bell = sympy.Lambda(x, sympy.exp(sympy.exp(x) - 1))
    left = sympy.sympify(for_sympy).replace(sympy.Function("F"), bell)
    require(sympy.simplify(left.doit()) == 0, "SymPy on the Bell numbers")
    require(gp(f"f = exp(exp(x) - 1);\nprint({for_gp} == 0)\n") == [1], "PARI/GP on those")


def run_example(page: str, start: str) -> str:
    """Runs the shell block of a page of the manual that starts so."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/manual" / page).read_text(), re.DOTALL)
    (lines,) = (block for block in blocks if block.startswith(start))
    path = f"{Path(binary()).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "scripts").symlink_to(ROOT / "scripts")
        return subprocess.check_output(
            ["bash", "-ec", lines], cwd=folder, env={**os.environ, "PATH": path}, text=True
        )


def check_examples() -> None:
    merged = run_example("long-runs.md", "parallel")
    require(merged == permcount("full -p 2413 -n 14").stdout, "the GNU parallel line")
    checked = run_example("solve.md", "permcount solve")
    require("proved from the certificate" in checked, "the checker's example")


def main() -> None:
    for job in POLYNOMIALS:
        check_polynomial(job)
    for job in SEQUENCES:
        check_guess(job)
    for job in THEOREMS:
        check_theorem(job)
    for job, shown in ROOTS:
        check_root(job, shown)
    others = [check_rational_in_q, check_bell, check_long_sum, check_examples]
    for check in others:
        check()
    passed = len(POLYNOMIALS) + len(SEQUENCES) + len(THEOREMS) + len(ROOTS) + len(others)
    print(f"interop: {passed} passed, 0 failed")


if __name__ == "__main__":
    main()
