"""A day of audio through each receiver, as one streamed WAV that passes 4 GiB."""

import json
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, repeat

from modes import CHAT, MODES
from programs import Command, Cost, error_percent, measure, output, table

# The same transmission comes once a period, so the last can be compared with the first.
RATE_HZ, PERIOD_S, PERIODS_PER_DAY, WAV_HEADER_BYTES = 32000, 240, 360, 44

RECEIVERS: list[tuple[Command, str]] = [
    (["pskdemod", "--json"], "bpsk31"), (["rttydemod", "--json"], "rtty"),
    (["cwdec", "--json"], "cw"), (["hamscan", "--json"], "qpsk31"),
    (["wsprdemod", "--json"], "wspr"), (["ft8demod", "--json"], "ft8"), (["helldemod"], "hell"),
]


def period(mode: str) -> bytes:
    rate = "-r", RATE_HZ
    sent = MODES[mode].audio(1, *rate) if mode in MODES else output(
        "hellmod", *rate, "--text", CHAT)
    return output("hfsim", *rate, "--snr", {"wspr": -20, "ft8": -10}.get(mode, 0), "-t", "wav",
                  stdin=sent.ljust(2 * RATE_HZ * PERIOD_S, b"\0"))


def stream(command: Command, wav: bytes, periods: int) -> tuple[Cost, list[bytes]]:
    feed = chain([wav[:WAV_HEADER_BYTES]], repeat(wav[WAV_HEADER_BYTES:], periods))
    with tempfile.TemporaryFile() as out:
        cost = measure(command, feed, out)
        out.seek(0)
        return cost, out.readlines()


def copy_in(events: list[dict[str, str]], number: int, mode: str) -> tuple[float, float]:
    """The error rate in that period, and the time within it of its last text."""
    start_s = number * PERIOD_S
    within = [event for event in events if 0 <= float(event["time"]) - start_s < PERIOD_S and
              event["event"] in ("text", "spot")]
    copy = "".join(event.get("text", "") + event.get("message", "") for event in within)
    return error_percent(MODES[mode].message(1), copy), float(within[-1]["time"]) - start_s


def endure(command: Command, mode: str) -> list[str]:
    wav = period(mode)
    tenth, _ = stream(command, wav, PERIODS_PER_DAY // 10)
    day, lines = stream(command, wav, PERIODS_PER_DAY)
    copy = ["", ""]
    if mode != "hell":
        events = [json.loads(line) for line in lines]
        first_percent, first_s = copy_in(events, 0, mode)
        last_percent, last_s = copy_in(events, PERIODS_PER_DAY - 1, mode)
        copy = [f"{first_percent:.1f}, {last_percent:.1f}", f"{abs(last_s - first_s):.2f}"]
    return [f"`{command[0]}`", f"{tenth.cpu_s:.1f}, {day.cpu_s:.1f}",
            f"{tenth.peak_mb:.1f}, {day.peak_mb:.1f}", *copy]


def endurance_table() -> str:
    with ThreadPoolExecutor(max((os.cpu_count() or 1) // 2, 1)) as pool:
        rows = list(pool.map(lambda receiver: endure(*receiver), RECEIVERS))
    return table(["Receiver", "Time for 2.4 h, 24 h (s)", "Peak for 2.4 h, 24 h (MB)",
                  "Errors first, last (%)", "Clock error at the end (s)"], rows)
