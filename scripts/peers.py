"""Compares permcount with xdd's `pap`, Permuta and Tilings, one after the other.

First: cargo install xdd --example pap; pip install permuta tilings
"""

import os
import shlex
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

from common import binary, require

PERMUTA = "from permuta import Av; print(Av.from_string('1324').count(11))"
PERMUTA_MESH = """
from permuta import Av, MeshPatt, Perm
print(Av([MeshPatt(Perm((0, 1, 2)), [(1, 1), (1, 2), (2, 1), (2, 2)])]).count(9))
"""
BISC = """
from permuta.bisc import bisc
for pattern, shadings in sorted(bisc(lambda p: p.west_2_stack_sortable(), 4, 7)[4].items()):
    values = "".join(str(value + 1) for value in pattern)
    for cells in shadings:
        shaded = " ".join(f"{x},{y}" for x, y in sorted(cells))
        print(f"mesh({values}; {shaded})" if cells else values)
"""
TILINGS = """
import logging, sys
from tilings.tilescope import TileScope, TileScopePack
logging.disable()
basis, n = sys.argv[1], int(sys.argv[2])
found = TileScope(basis, TileScopePack.point_placements()).auto_search()
print(*(found.count_objects_of_size(length) for length in range(1, n + 1)), sep="\\t")
"""


class Measured(NamedTuple):
    seconds: float
    mib: float
    stdout: str


def measure(command: list[str]) -> Measured:
    """The whole process. Its peak memory is at least this script's, which it starts from."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        stdout = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    require(status == 0, " ".join(command))
    mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(time.perf_counter() - started, mib, stdout)


def compare(name: str, peer: list[str], arguments: str) -> None:
    theirs = measure(peer)
    runs = [measure([binary(), *shlex.split(arguments)]) for _ in range(5)]
    seconds, mib = statistics.median(run.seconds for run in runs), max(run.mib for run in runs)
    require("\t".join(runs[0].stdout.strip().split(", ")) in theirs.stdout, f"{name} disagrees")
    print(
        f"| `{arguments}` | {name} | {theirs.seconds:.1f} s, {theirs.mib:.0f} MiB "
        f"| {seconds:.3g} s, {mib:.0f} MiB | {theirs.seconds / seconds:.3g} times |"
    )


if __name__ == "__main__":
    compare("xdd `pap`", ["pap", "11", "1324"], "full -p 1324 -n 11 --format oeis")
    compare("Permuta", [sys.executable, "-c", PERMUTA], "seq -p 1324 -r 0 --from 11 -n 11")
    mesh = "seq --avoid 'mesh(123; 1,1 1,2 2,1 2,2)' --from 9 -n 9"
    compare("Permuta", [sys.executable, "-c", PERMUTA_MESH], mesh)
    compare(
        "Permuta's `bisc`", [sys.executable, "-c", BISC], "basis -p stack-sorts -r 2 --at-most -n 7"
    )
    for basis, n in [("1342,3142", 500), ("2413,3142", 500)]:
        peer = [sys.executable, "-c", TILINGS, basis, str(n)]
        compare("Tilings", peer, f"seq -p {basis} -r 0 -n {n}")
