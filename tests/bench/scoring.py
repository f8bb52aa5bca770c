"""What copyscore costs on two long texts."""

import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from programs import measure, table

LENGTH, RUNS = 100_000, 5
OPTIONS: list[list[str]] = [[], ["-v"], ["--within"], ["--within", "-v"]]


def pairs() -> Iterator[tuple[str, list[str], list[str]]]:
    chance = random.Random(1)
    letters = "abcdefghijklmnopqrstuvwxyz "
    sent = chance.choices(letters, k=LENGTH)
    yield "Letters, 5% wrong", sent, [
        chance.choice(["", "*", letter + "*"]) if chance.random() < 0.05 else letter
        for letter in sent]
    yield "Letters, unrelated", sent, chance.choices(letters, k=LENGTH)
    distinct = [chr(code) for code in chance.sample(range(0x10000, 0x110000), LENGTH)]
    yield "No character twice, shuffled", distinct, chance.sample(distinct, LENGTH)


def scoring_table() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "sent.txt"), Path(folder, "copy.txt")]
        for name, *texts in pairs():
            for file, characters in zip(files, texts):
                file.write_text("".join(characters), encoding="utf-8")
            with Path(folder, "listing.txt").open("wb") as listing:
                costs = [[measure(["copyscore", *options, *files], err=listing)
                          for _ in range(RUNS)] for options in OPTIONS]
            times = [f"{statistics.median(run.cpu_s for run in runs):.2f}" for runs in costs]
            rows.append([name, *times, f"{max(run.peak_mb for runs in costs for run in runs):.0f}"])
    heads = [f"`{' '.join(options)}` (s)" if options else "Score (s)" for options in OPTIONS]
    return table(["Texts", *heads, "Peak (MB)"], rows)
