"""Tests Conjecture 1 of arXiv:1301.5080 for all r + s up to a bound (the argument; default 12).

It says: the permutations with r copies of 123 and s of 132 number p(n) * 2^n for n >= r + s + 1,
where p has degree r + s.
"""

import re
import sys

from common import permcount


def main() -> None:
    most = int(sys.argv[1]) if len(sys.argv) > 1 else 12
    n = 3 * most + 14
    tested = failed = 0
    for r in range(most + 1):
        for line in permcount(f"seq -p 123,132 -r {r},0..{most - r} -n {n}").stdout.splitlines():
            label, terms = line.split(": ")
            total = r + int(label.split(",")[1])
            guess = permcount("guess", terms, (0, 1)).stdout
            form = re.search(r"n >= (\d+): p\(n\)\*c\^n with p of degree (\d+)", guess)
            of_two = re.search(r"(?<!\d)2\^n", guess.rpartition("=")[2])
            tested += 1
            if not (form and of_two and int(form[1]) <= total + 1 and int(form[2]) == total):
                failed += 1
                print(f"{label}: {guess.splitlines()[0] if guess else 'no formula'}")
    print(
        f"r + s <= {most}, n <= {n}: the conjecture holds for {tested - failed} of {tested} pairs"
    )


if __name__ == "__main__":
    main()
