"""Compares permcount with xdd's `pap` and with Permuta, one after the other.

First: cargo install xdd --example pap; pip install permuta
"""

import os
import statistics
import subprocess
import sys
import time
from typing import NamedTuple

from common import binary, require

PERMUTA = "from permuta import Av; print(Av.from_string('1324').count(11))"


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
    runs = [measure([binary(), *arguments.split()]) for _ in range(9)]
    seconds, mib = statistics.median(run.seconds for run in runs), max(run.mib for run in runs)
    require("\t".join(runs[0].stdout.strip().split(", ")) in theirs.stdout, f"{name} disagrees")
    print(
        f"| `{arguments}` | {name} | {theirs.seconds:.1f} s, {theirs.mib:.0f} MiB "
        f"| {1000 * seconds:.1f} ms, {mib:.0f} MiB "
        f"| {theirs.seconds / seconds:.0f} times | 1/{theirs.mib / mib:.0f} |"
    )


if __name__ == "__main__":
    compare("xdd `pap`", ["pap", "11", "1324"], "full -p 1324 -n 11 --format oeis")
    compare("Permuta", [sys.executable, "-c", PERMUTA], "seq -p 1324 -r 0 --from 11 -n 11")
