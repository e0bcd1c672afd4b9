"""Tests the conjecture of Claesson, Jelínek and Steingrímsson on results/1324-by-inv.txt.

It says: for each k, the 1324-avoiders with k inversions do not decrease in number with n.
"""

import math
from itertools import islice, pairwise

from common import ROOT, require


def read_rows() -> list[list[int]]:
    """The rows from n = 1. Each is whole, since the falling permutation avoids 1324."""
    lines = (ROOT / "results/1324-by-inv.txt").read_text().splitlines()
    counts = (int(line.split()[1]) for line in lines if not line.startswith("#"))
    rows: list[list[int]] = []
    while row := list(islice(counts, math.comb(len(rows) + 1, 2) + 1)):
        rows.append(row)
        require(row[0] == row[-1] == 1, f"row {len(rows)} does not start and end with 1")
    return rows


def main() -> None:
    rows = read_rows()
    compared = equal = 0
    for n, (row, next_row) in enumerate(pairwise(rows), start=1):
        for k, count in enumerate(row):
            require(count <= next_row[k], f"the count for k = {k} falls after n = {n}")
            compared += 1
            equal += count == next_row[k]
    print(
        f"n <= {len(rows)}: none of {compared} counts falls in the next row; {equal} stay the same"
    )


if __name__ == "__main__":
    main()
