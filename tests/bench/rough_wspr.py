"""Weak WSPR signals with one flaw each, beside wsprd."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from modes import MODES, decoders
from programs import output, table

FLAWS = {
    "clock 1% fast": "--ppm 10000",
    "drift of 7 Hz": "--drift 0.063",
    "warm-up by 4 Hz": "--warm-up 4 --warm-up-time 30",
    "wander of 0.7 Hz": "--wander 0.7 --wander-time 8",
    "static": "--static 5 --static-level 45",
    "gain steps": "--gain-step 15 --gain-step-time 13",
}
LEVELS_DB = [-34 + step / 2 for step in range(21)]


def row(flaw: str) -> dict[str, str]:
    """How many each decoder copies, of one message at each level."""
    mode = MODES["wspr"]
    with tempfile.TemporaryDirectory() as folder:
        files = {seed: Path(folder, f"{seed}_260101_0000.wav") for seed in range(len(LEVELS_DB))}
        for seed, file in files.items():
            output("hfsim", "-r", 12000, "--snr", LEVELS_DB[seed], "--seed", seed,
                   *FLAWS[flaw].split(), "-o", file, stdin=mode.audio(seed, "-r", 12000))
        return {name: str(sum(mode.message(seed) in copy
                              for seed, copy in zip(files, decode(list(files.values())))))
                for name, (decode,) in decoders(mode).items()}


def rough_wspr_table() -> str:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = list(pool.map(row, FLAWS))
    return table(["Flaw", *rows[0]], [[flaw, *each.values()] for flaw, each in zip(FLAWS, rows)])
