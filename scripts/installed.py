"""Installs permcount outside the checkout, in each way, and runs the README's examples on each.

python3 scripts/installed.py [cargo] [pip]

It installs what is committed.
"""

import os
import subprocess
import sys
import tarfile
import tempfile
import venv
from pathlib import Path

from common import ROOT


def cargo(*arguments: str, **environment: str) -> None:
    subprocess.run(["cargo", *arguments], cwd=ROOT, env={**os.environ, **environment}, check=True)


def by_cargo(folder: Path) -> None:
    build = ["--locked", "--quiet", "--target-dir", str(folder / "target")]
    cargo("package", "--no-verify", *build)
    (crate,) = (folder / "target/package").glob("*.crate")
    with tarfile.open(crate) as archive:
        archive.extractall(folder, filter="data")
    sources = {"package": ["--path", str(folder / crate.stem)], "git": ["--git", ROOT.as_uri()]}
    for way, source in sources.items():
        cargo("install", *source, "--root", str(folder / way), *build)
        installed = str(folder / way / "bin/permcount")
        cargo("test", "--quiet", "--test", "cli", "manual::readme", PERMCOUNT_BINARY=installed)


def by_pip(folder: Path) -> None:
    """pip builds a wheel from git. That is then installed and used with no Rust in reach."""
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env/bin"
    build = [str(programs / "pip"), "wheel", "--quiet", f"git+{ROOT.as_uri()}"]
    subprocess.run(build, cwd=folder, check=True)
    (wheel,) = folder.glob("*.whl")
    for command in [
        ["pip", "install", "--quiet", "--no-index", str(wheel)],
        ["permcount", "--version"],
        ["python", "-m", "doctest", str(ROOT / "README.md")],
    ]:
        subprocess.run(command, cwd=folder, env={"PATH": str(programs)}, check=True)


def main() -> None:
    ways = {"cargo": by_cargo, "pip": by_pip}
    for way in sys.argv[1:] or ways:
        with tempfile.TemporaryDirectory() as name:
            ways[way](Path(name))


if __name__ == "__main__":
    main()
