"""Checks that permcount reads the patterns that Permuta prints, and counts them as Permuta does."""

import random
from collections import Counter
from itertools import product

from permuta import BivincularPatt, CovincularPatt, MeshPatt, Perm, VincularPatt

from common import permcount, require

CASES, N = 80, 6


def random_pattern(rng: random.Random, kind: int) -> MeshPatt:
    k = rng.randint(1, 4)
    perm = Perm(rng.sample(range(k), k))
    columns, rows = (rng.sample(range(k + 1), rng.randint(1, min(k, 2))) for _ in range(2))
    cells = rng.sample(list(product(range(k + 1), range(k + 1))), rng.randint(1, 4))
    return [
        MeshPatt(perm, cells),
        VincularPatt(perm, columns),
        CovincularPatt(perm, rows),
        BivincularPatt(perm, columns, rows),
    ][kind]


def check(pattern: MeshPatt) -> None:
    """A distribution is the same for every image, so only `count` tells which way the cells lie."""
    texts = list(Perm.of_length(N))
    counts = [sum(1 for _ in pattern.occurrences_in(text)) for text in texts]
    row = [Counter(counts)[r] for r in range(max(counts) + 1)]
    for printed in repr(pattern), str(pattern):
        found = permcount(f"count -p '{printed}'", "\n".join(map(str, texts))).stdout
        require(list(map(int, found.split())) == counts, f"count for {printed}")
        found = permcount(f"full -p '{printed}' -n {N} --method slots --format oeis").stdout
        require(list(map(int, found.split(","))) == row, f"full for {printed}")


def main() -> None:
    rng = random.Random(1)
    for case in range(CASES):
        check(random_pattern(rng, [0, 0, 1, 2, 3][case % 5]))
    print(f"meshes: {CASES} passed, 0 failed")


if __name__ == "__main__":
    main()
