"""What the scripts share: the checkout, and the binary to run."""

import os
import shlex
import subprocess
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@cache
def binary() -> str:
    """PERMCOUNT_BINARY, or else a fresh release build."""
    if named := os.environ.get("PERMCOUNT_BINARY"):
        return str(Path(named).resolve())
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    return str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/permcount")


def permcount(
    arguments: str, stdin: str = "", statuses: tuple[int, ...] = (0,)
) -> subprocess.CompletedProcess[str]:
    """Runs the binary, and stops the script at any other exit status."""
    done = subprocess.run(
        [binary(), *shlex.split(arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        check=False,
    )
    require(done.returncode in statuses, f"permcount {arguments}: {done.stderr}")
    return done


def require(holds: bool, what: str) -> None:
    if not holds:
        raise SystemExit(f"failed: {what}")
