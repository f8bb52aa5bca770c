"""Strong signals with one flaw each, copied with no options."""

import json
import os
import random
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from modes import CHAT
from programs import error_percent, output, table, text

OVERS, CHARACTERS, SNR_DB = 4, 100, 18
# The sender, the receiver, and how many times faster than PSK31 its pitch is made to move.
FAMILIES = {"cw": ("cwenc", "cwdec", 6), "bpsk31": ("pskmod", "pskdemod", 1),
            "rtty": ("rttymod", "rttydemod", 3)}
# The options of hfsim, for that factor.
FLAWS: dict[str, Callable[[int], str]] = {
    "none": lambda _: "",
    "Doppler": lambda size: f"--doppler {-5 * size}",
    "retuned by hand": lambda size: f"--drift {3 * size} --retune 6",
    "corrected in steps": lambda size: f"--drift {-8 * size} --retune 1 --retune-time 0",
    "wander": lambda size: f"--wander {3 * size} --wander-time 2",
    "warm-up": lambda size: f"--warm-up {30 * size} --warm-up-time 8",
    "phase noise": lambda size: f"--linewidth {0.3 * size}",
    "chirp": lambda _: "--chirp 100",
    "aurora": lambda _: "--path aurora",
    "flutter": lambda _: "--path flutter",
    "room": lambda _: "--room 0.45",
    "static": lambda _: "--static 1",
    "gain steps": lambda _: "--gain-step 15",
    "clock 1% off": lambda _: "--ppm 10000",
}
ONLY_CW = ("chirp", "aurora")  # the others are not keyed, and cannot be read through an aurora


def errors(mode: str, flaw: str, seed: int) -> tuple[float, float]:
    """Of the mode's own decoder, and of hamscan."""
    sender, receiver, size = FAMILIES[mode]
    sent = " ".join(CHAT.split())[:CHARACTERS].strip()
    sent = sent if "psk" in mode else sent.upper()
    audio = output(sender, "-f", random.Random(seed).randrange(950, 2000), "--text", sent)
    heard = output("hfsim", "--snr", SNR_DB, "--seed", seed, *FLAWS[flaw](size).split(),
                   stdin=bytes(16000) + audio + bytes(16000))
    own = text(receiver, "-q", stdin=heard)
    return error_percent(sent, own), error_percent(sent, scanned(heard))


def scanned(audio: bytes) -> str:
    """All of hamscan's text, in the order in which it came."""
    events = map(json.loads, text("hamscan", "-q", "--json", stdin=audio).splitlines())
    return "".join(event["text"] for event in events if event["event"] == "text")


def cell(mode: str, flaw: str) -> str:
    if flaw in ONLY_CW and mode != "cw":
        return ""
    overs = [errors(mode, flaw, seed) for seed in range(1, 1 + OVERS)]
    return ", ".join(f"{statistics.mean(column):.0f}" for column in zip(*overs))


def rough_table() -> str:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = pool.map(lambda flaw: [flaw, *(cell(mode, flaw) for mode in FAMILIES)], FLAWS)
        return table(["Flaw", *FAMILIES], rows)
