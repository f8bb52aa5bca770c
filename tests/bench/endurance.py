"""A day of audio through each receiver, as one streamed WAV that passes 4 GiB; and a day of I/Q,
and of spots."""

import json
import socket
import tempfile
import time
from collections.abc import Iterator
from itertools import chain, repeat

from modes import CHAT, MODES
from programs import Command, Cost, error_percent, measure, output, table

# The same transmission comes once a period, so the last can be compared with the first.
RATE_HZ, PERIOD_S, PERIODS_PER_DAY, WAV_HEADER_BYTES = 32000, 240, 360, 44
SPOTS_PER_DAY = 40 * 4 * 60 * 24  # a crowded FT8 band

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


def cost_cells(tenth: Cost, day: Cost) -> list[str]:
    return [f"{tenth.cpu_s:.1f}, {day.cpu_s:.1f}", f"{tenth.peak_mb:.1f}, {day.peak_mb:.1f}"]


def endure(command: Command, mode: str, wav: bytes, name: str) -> list[str]:
    tenth, _ = stream(command, wav, PERIODS_PER_DAY // 10)
    day, lines = stream(command, wav, PERIODS_PER_DAY)
    copy = ["", ""]
    if mode != "hell":
        events = [json.loads(line) for line in lines]
        first_percent, first_s = copy_in(events, 0, mode)
        last_percent, last_s = copy_in(events, PERIODS_PER_DAY - 1, mode)
        copy = [f"{first_percent:.1f}, {last_percent:.1f}", f"{abs(last_s - first_s):.2f}"]
    return [name, *cost_cells(tenth, day), *copy]


def endure_iq() -> list[str]:
    command = ["hamscan", "--json", "--iq"]
    iq = output("hfsim", "--iq", "--iq-rate", RATE_HZ // 2, "--offset", -5000, "-t", "wav",
                "--snr", 0, stdin=MODES["cw"].audio(1).ljust(2 * 8000 * PERIOD_S, b"\0"))
    return endure(command, "cw", iq, "`hamscan`, I/Q")


def spots(count: int) -> Iterator[bytes]:
    """Each is of another station, and as fresh as hamspot demands."""
    for number in range(count):
        message = MODES["ft8"].message(number)
        _, call, locator = message.split()
        event = {"event": "spot", "mode": "ft8", "freq": 1500, "snr": -10, "mhz": 14.0755,
                 "utc": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()), "message": message,
                 "call": call, "locator": locator}
        yield json.dumps(event).encode() + b"\n"


def endure_hamspot() -> list[str]:
    """Its datagrams go to a socket of our own on loopback, which never reads them."""
    with socket.socket(type=socket.SOCK_DGRAM) as stand_in:
        stand_in.bind(("127.0.0.1", 0))
        address = "%s:%d" % stand_in.getsockname()
        command = ["hamspot", "--call", "N0CALL", "--locator", "FN42",
                   f"--pskreporter={address}", f"--wsjtx={address}"]
        tenth, day = (measure(command, spots(SPOTS_PER_DAY // part)) for part in (10, 1))
    return ["`hamspot`", *cost_cells(tenth, day), "", ""]


def endurance_table() -> str:
    rows = [endure(command, mode, period(mode), f"`{command[0]}`") for command, mode in RECEIVERS]
    rows += [endure_iq(), endure_hamspot()]
    return table(["Receiver", "Time for 2.4 h, 24 h (s)", "Peak for 2.4 h, 24 h (MB)",
                  "Errors first, last (%)", "Clock error at the end (s)"], rows)
