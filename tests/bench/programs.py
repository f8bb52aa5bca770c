"""Runs programs, and measures what they cost."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

TESTS = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("HAMPIPE_BUILD", TESTS.parent / "build"))
os.environ["PATH"] = f"{BUILD / 'bin'}:{os.environ['PATH']}"

Command = Sequence[object]


def installed(*programs: str) -> bool:
    return all(shutil.which(program) for program in programs)


def output(*command: object, stdin: bytes = b"") -> bytes:
    words = [str(word) for word in command]
    return subprocess.run(words, input=stdin, stdout=subprocess.PIPE, check=True).stdout


def text(*command: object, stdin: bytes = b"") -> str:
    return output(*command, stdin=stdin).decode(errors="replace")


def error_percent(sent: str, copy: str) -> float:
    """What comes before and after the best match is not counted."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(sent)
        file.flush()
        score = text("copyscore", "-q", "--squeeze", "--within", file.name, stdin=copy.encode())
    _, errors, length = map(float, score.split())
    return 100 * errors / length


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    peak_mb: float
    wall_s: float


def measure(command: Command, feed: Iterable[bytes] = (), out: IO[bytes] | None = None,
            err: IO[bytes] | None = None) -> Cost:
    """time(1) stands between, since a child's peak memory starts at its parent's."""
    with tempfile.NamedTemporaryFile("r") as peak:
        words = ["time", "-f", "%M %e", "-o", peak.name, *map(str, command)]
        child = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=out or subprocess.DEVNULL,
                                 stderr=err)
        assert child.stdin
        with child.stdin:
            child.stdin.writelines(feed)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            raise subprocess.CalledProcessError(child.returncode, words)
        peak_kb, wall_s = map(float, peak.read().split())
        return Cost(usage.ru_utime + usage.ru_stime, peak_kb / 1024, wall_s)


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """In Markdown."""
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)
