"""Checks that permcount reads what Permuta prints, and counts as Permuta does."""

import random
from collections import Counter
from collections.abc import Callable
from itertools import product

from permuta import (
    Av,
    Basis,
    BivincularPatt,
    CovincularPatt,
    MeshBasis,
    MeshPatt,
    Perm,
    VincularPatt,
)

from common import permcount, require

CASES, N = 80, 6
STATISTICS: dict[str, Callable[[Perm], int]] = {
    "inv": Perm.count_inversions,
    "des": Perm.count_descents,
    "asc": Perm.count_ascents,
    "maj": Perm.major_index,
    "peaks": Perm.count_peaks,
    "valleys": Perm.count_valleys,
    "lrmax": Perm.count_ltrmax,
    "lrmin": Perm.count_ltrmin,
    "rlmax": Perm.count_rtlmax,
    "rlmin": Perm.count_rtlmin,
    "fix": Perm.count_fixed_points,
    "cycles": Perm.count_cycles,
    "depth": Perm.depth,
    "ides": lambda perm: perm.inverse().count_descents(),
    "imaj": lambda perm: perm.inverse().major_index(),
    "components": lambda perm: len(perm.sum_decomposition()),
    "skew-components": lambda perm: len(perm.skew_decomposition()),
    "stack-sorts": Perm.count_stack_sorts,
    "pop-stack-sorts": Perm.count_pop_stack_sorts,
}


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


def check_statistics() -> None:
    perms = [perm for n in range(1, 8) for perm in Perm.of_length(n)]
    found = permcount(f"count -p {','.join(STATISTICS)}", "\n".join(map(str, perms))).stdout
    for perm, line in zip(perms, found.split(), strict=True):
        values = [str(statistic(perm)) for statistic in STATISTICS.values()]
        require(line.split(",") == values, f"the statistics of {perm}")


def check_printed(rng: random.Random, k: int) -> None:
    """A permutation of length k, and the patterns, bases and classes that are made of it."""
    perm, other = (Perm(rng.sample(range(size), size)) for size in (k, max(k, 3)))
    for printed in repr(perm), str(perm):
        found = permcount("count -p 21,231", f"{printed}\n12").stdout.split()[0]
        counts = [perm.count_occurrences_of(Perm(p)) for p in ((1, 0), (1, 2, 0))]
        require(found == f"{counts[0]},{counts[1]}", f"the permutation {printed}")
    mesh = MeshPatt(perm, [(0, k)])
    things: list[object] = [perm, mesh, Basis(perm), Basis(perm, other), MeshBasis(mesh, other)]
    if k == 0:
        for printed in (spell(thing) for thing in things for spell in (repr, str)):
            done = permcount(f'seq --avoid "{printed}" -n 3', "", (2,))
            require("the empty pattern" in done.stderr, f"the refusal of {printed}")
        return
    things += [VincularPatt(perm, [k // 2]), Av(Basis(perm)), Av(Basis(perm, other))]
    things.append(Av(MeshBasis(mesh, other)))
    texts = [text.insert(rng.randint(0, k), rng.randint(0, k)) for text in [perm, other] * 4]
    for thing in things:
        basis = thing.basis if isinstance(thing, Av) else thing
        patterns = list(basis) if isinstance(basis, (Basis, MeshBasis)) else [basis]
        rows = [",".join(str(t.count_occurrences_of(p)) for p in patterns) for t in texts]  # type: ignore[arg-type]
        for printed in repr(thing), str(thing):
            found = permcount(f'count -p "{printed}"', "\n".join(map(repr, texts))).stdout
            require(found.split() == rows, f"the patterns of {printed}")


def main() -> None:
    rng = random.Random(1)
    for case in range(CASES):
        check(random_pattern(rng, [0, 0, 1, 2, 3][case % 5]))
    for k in range(13):
        check_printed(rng, k)
    check_statistics()
    print(f"against Permuta: {CASES + 14} passed, 0 failed")


if __name__ == "__main__":
    main()
