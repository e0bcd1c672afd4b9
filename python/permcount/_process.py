"""Runs the program, and turns its exit status into an exception."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from typing import IO, Any

BAD_INPUT = 2
LIMIT = 3
PROGRESS = "progress: "


class Failure(RuntimeError):
    """The program found no answer, or it failed. The message says which."""


class LimitReached(RuntimeError):
    """A limit of time, memory, disk or size. `terms` holds what was finished, which is final."""

    def __init__(self, message: str, terms: object = None) -> None:
        super().__init__(message)
        self.terms: Any = [] if terms is None else terms


@cache
def _installed_binary() -> str:
    from importlib import metadata

    name = "permcount.exe" if os.name == "nt" else "permcount"
    try:
        files = metadata.files("permcount") or []
    except metadata.PackageNotFoundError:
        files = []
    recorded = [Path(str(file.locate())) for file in files if file.name == name]
    # `pip install --target` records a place other than the one that it uses.
    for path in [Path(__file__).parents[1] / "bin" / name, *recorded]:
        if path.is_file():
            return str(path)
    raise FileNotFoundError("the permcount program is missing: reinstall, or set PERMCOUNT_BINARY")


def lines(
    arguments: Sequence[str], stdin: str = "", *, silent: bool = False
) -> Generator[str, None, None]:
    """The lines of stdout as they come. The process ends when the generator does, for any reason."""
    binary = os.environ.get("PERMCOUNT_BINARY") or _installed_binary()
    # A notebook puts a stream of its own in place of stderr.
    is_watched = sys.stderr is not sys.__stderr__ or os.isatty(2)
    # A file cannot fill up and block us, as a pipe can.
    with tempfile.TemporaryFile() as source:
        source.write(stdin.encode())
        source.seek(0)
        # In a session of its own it misses an interrupt that is meant for another cell. It still
        # ends with us, since it watches for the reader of its output.
        process = subprocess.Popen(
            [binary, *arguments],
            stdin=source,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            env={**os.environ, "PERMCOUNT_PROGRESS": "lines"} if is_watched else None,
        )
    assert process.stdout is not None
    error: list[str] = []
    relay = threading.Thread(target=_relay, args=(process.stderr, error, silent), daemon=True)
    try:
        relay.start()
        # A line without its end was cut short, and its digits are no count.
        yield from (line.decode().rstrip("\r\n") for line in process.stdout if line[-1] == 10)
        process.wait()
    finally:
        process.stdout.close()
        _stop(process)
    relay.join()
    if (status := process.returncode) != 0:
        cause = (
            "\n".join(error).removeprefix("error: ") or f"the program ended with status {status}"
        )
        raise {BAD_INPUT: ValueError, LIMIT: LimitReached}.get(status, Failure)(cause)


def _relay(messages: IO[bytes], error: list[str], silent: bool) -> None:
    """Shows notes as they come, and progress on one line. An error is kept for its exception."""
    shown = 0

    def show(text: str, ending: str) -> None:
        wipe = "\r" + " " * shown + "\r" if shown else ""
        print(wipe + text, end=ending, file=sys.stderr, flush=True)

    with messages:
        for line in (raw.decode(errors="replace").rstrip() for raw in messages):
            if error or line.startswith("error: "):
                error.append(line)
            elif not silent:
                text, is_progress = line.removeprefix(PROGRESS), line.startswith(PROGRESS)
                show(text, "" if is_progress else "\n")
                shown = len(text) if is_progress else 0
    if shown:
        show("", "")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Lets it save a checkpoint, unless the caller is interrupted again."""
    try:
        process.terminate()
        process.wait()
    finally:
        process.kill()


def output(arguments: Sequence[str], stdin: str = "") -> list[str]:
    return collect(lines(arguments, stdin))


def collect(items: Generator[Any, None, None]) -> list[Any]:
    """Every item. At a limit, the exception's `terms` are those so far."""
    found: list[Any] = []
    try:
        with closing(items):
            found.extend(items)
    except LimitReached as limit:
        limit.terms = found
        raise
    return found


def as_lines(texts: Iterable[str]) -> str:
    """Input with one text on each line."""
    return "".join(" ".join(text.splitlines()) + "\n" for text in texts)
