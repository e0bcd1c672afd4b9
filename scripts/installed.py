"""Installs permcount outside the checkout, in both ways, and runs the README's examples on each.

It installs what is committed.
"""

import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

from common import ROOT


def cargo(*arguments: str, **environment: str) -> None:
    subprocess.run(["cargo", *arguments], cwd=ROOT, env={**os.environ, **environment}, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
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


if __name__ == "__main__":
    main()
