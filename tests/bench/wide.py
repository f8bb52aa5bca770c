"""hamscan on a whole band of I/Q: what it copies, and what that costs."""

import json
import random
import statistics
import tempfile
from collections.abc import Sequence
from itertools import repeat
from pathlib import Path

from modes import MODES
from programs import Command, Cost, measure, output, table

SPAN_HZ, FAST_RATE_HZ, STATIONS, SECONDS, RUNS = 192000, 2400000, 150, 60, 7
SENDERS: list[Command] = [["cwenc", "--wpm", 22], ["pskmod"], ["cwenc", "--wpm", 30], ["rttymod"],
                          ["cwenc", "--wpm", 26], ["pskmod", "-m", "bpsk63"]]
# What a cheap receiver adds: images 33 dB down, and a spike at the centre.
RECEIVER = ["--iq-gain", 0.2, "--iq-phase", 2, "--dc", 30]
SPOTTED_WITHIN_HZ = 25


def stations(folder: str) -> tuple[bytes, dict[str, float]]:
    """hfsim's list of them, and where each call is. They call for most of the minute."""
    dice = random.Random(1)
    lines, places = [], {}
    for number in range(STATIONS):
        call = MODES["ft8"].message(number).split()[0]
        places[call] = 0.94 * SPAN_HZ * ((number + dice.uniform(0.2, 0.8)) / STATIONS - 0.5)
        file = Path(folder, f"{number}.wav")
        output(*SENDERS[number % len(SENDERS)], "-f", 1000, "-o", file,
               "--text", 4 * f"CQ CQ DE {call} {call} K ")
        lines.append(f"{places[call] - 1000} {dice.uniform(-3, 30)} {dice.uniform(0, 10)} {file}\n")
    return "".join(lines).encode(), places


def record(listed: bytes, file: Path, *options: object) -> Command:
    """Returns the command that scans it."""
    output("hfsim", "--stations", "-", "--snr", 0, "--duration", SECONDS, *RECEIVER, *options,
           "-o", file, stdin=listed)
    return ["hamscan", "--spots", "--json", "--center", "14.09MHz", "--format", file.suffix[1:],
            "--from", -SPAN_HZ // 2, "--to", SPAN_HZ // 2]


def cells(cost: Cost) -> list[str]:
    return [f"{cost.cpu_s:.2f}", f"{cost.wall_s:.2f}", f"{cost.peak_mb:.0f}"]


def row(name: str, command: Command, runs: Sequence[Cost], places: dict[str, float]) -> list[str]:
    spots = [(spot["call"], abs(spot["freq"] - places.get(spot["call"], 1e9)) < SPOTTED_WITHIN_HZ)
             for spot in map(json.loads, output(*command).splitlines())]
    cost = Cost(statistics.median(run.cpu_s for run in runs), max(run.peak_mb for run in runs),
                statistics.median(run.wall_s for run in runs))
    return [name, *cells(cost), str(len({call for call, right in spots if right})),
            str(sum(not right for _, right in spots))]


def wide_table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        listed, places = stations(folder)
        slow, fast, stormy = (Path(folder, name) for name in ("a.cs16", "b.cu8", "c.cs16"))
        scan = [*record(listed, slow, "--iq-rate", SPAN_HZ), "-r", SPAN_HZ]
        scan_fast = [*record(listed, fast, "--iq-rate", FAST_RATE_HZ), "-r", FAST_RATE_HZ]
        record(listed, stormy, "--iq-rate", SPAN_HZ, "--static", 1, "--path", "moderate")
        commands = {
            "192 kS/s of cs16, one thread": [*scan, "--threads", 1, slow],
            "The same, two threads": [*scan, "--threads", 2, slow],
            "Out of 2.4 MS/s of cu8, one thread": [*scan_fast, "--threads", 1, fast],
            "192 kS/s in fading and static, one thread": [*scan, "--threads", 1, stormy]}
        # They take turns, so that a busy spell of the computer slows them alike.
        rounds = [[measure(command) for command in commands.values()] for _ in range(RUNS)]
        rows = [row(name, command, runs, places)
                for (name, command), runs in zip(commands.items(), zip(*rounds))]
        for minutes in 6, 60:
            cost = measure([*scan, "--threads", 2], repeat(slow.read_bytes(), minutes))
            rows.append([f"{minutes} minutes through a pipe, two threads", *cells(cost), "", ""])
    return table(["Input", "Processor (s)", "Clock (s)", "Peak (MB)", "Spotted", "False"], rows)
