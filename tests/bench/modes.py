"""What is sent in each mode, and how each decoder is best asked to copy it."""

import json
import random
import string
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from programs import TESTS, Command, installed, output, text

SENT_HZ, DIAL_HZ, WPM = 1505, 1500, 20
CHAT = (TESTS / "data/chat.txt").read_text()

Decoder = Callable[[list[Path]], list[str]]


@dataclass(frozen=True)
class Mode:
    name: str
    sender: Command
    receiver: Command
    floor_db: int  # nothing copies below it
    overs: int = 4  # at each SNR; more where they are too short to meet many fades

    def message(self, seed: int) -> str:
        if self.name != "wspr":
            return CHAT if "psk" in self.name else CHAT.upper()
        pick = random.Random(seed).choice
        letter, digit, field = string.ascii_uppercase, string.digits, string.ascii_uppercase[:17]
        call = "".join(map(pick, [letter, digit, letter, letter, letter]))
        locator = "".join(map(pick, [field, field, digit, digit]))
        return f"{call} {locator} {pick([10, 20, 23, 30, 37])}"

    def audio(self, seed: int, *options: object) -> bytes:
        """A spare word at each end lets a decoder settle."""
        message = self.message(seed)
        padded = message if self.name == "wspr" else f"VVV {message} VVV"
        return output(*self.sender, "-f", SENT_HZ, *options, "--text", padded)


def psk(name: str, floor_db: int, overs: int) -> Mode:
    return Mode(name, ["pskmod", "-m", name], ["pskdemod", "-m", name], floor_db, overs)


MODES = {mode.name: mode for mode in [
    psk("bpsk31", -17, 4), psk("bpsk63", -14, 6), psk("bpsk125", -11, 8), psk("bpsk250", -9, 12),
    psk("qpsk31", -18, 4), psk("qpsk63", -15, 6), psk("qpsk125", -12, 8), psk("qpsk250", -9, 12),
    Mode("rtty", ["rttymod"], ["rttydemod"], -11),
    Mode("cw", ["cwenc", "--wpm", WPM], ["cwdec"], -13),
    Mode("wspr", ["wsprmod"], ["wsprdemod"], -36, 16),
]}


def hampipe(mode: Mode, files: list[Path]) -> list[str]:
    return [text(*mode.receiver, "-q", *([] if mode.name == "wspr" else ["-f", DIAL_HZ]), file)
            for file in files]


def fldigi_runs(mode: Mode, options: Command, files: list[Path]) -> list[dict[str, str]]:
    lines = text(TESTS / "peers/fldigi-run", "rx", "--json", "--mode", mode.name,
                 "--freq", SENT_HZ, "--wpm", WPM, *options, *files)
    return [json.loads(line) for line in lines.split("\n") if line]


def fldigi(mode: Mode, options: Command, files: list[Path]) -> list[str]:
    return [run["text"] for run in fldigi_runs(mode, options, files)]


def minimodem_command(file: Path) -> Command:
    return ["minimodem", "--rx", "-q", "-c", 1, "-M", SENT_HZ + 85, "-S", SENT_HZ - 85,
            "-f", file, "rtty"]


def minimodem(files: list[Path]) -> list[str]:
    return [text(*minimodem_command(file)) for file in files]


def multimon(width_hz: int, files: list[Path]) -> list[str]:
    """It has no filter of its own, so sox gives it one."""
    band = f"{SENT_HZ - width_hz // 2}-{SENT_HZ + width_hz // 2}"
    return [text("multimon-ng", "-q", "-a", "MORSE_CW", "-t", "raw", "-",
                 stdin=output("sox", "-R", "-V1", file, "-r", 22050, "-t", "s16", "-",
                              "sinc", "-t", 30, band))
            for file in files]


def wsprd_command(file: Path) -> Command:
    return ["wsprd", "-H", "-d", "-a", file.parent, file]


def wsprd(files: list[Path]) -> list[str]:
    return [text(*wsprd_command(file)) for file in files]


def has_fldigi(mode: Mode) -> bool:
    return installed("fldigi", "Xvfb") and mode.name not in ("qpsk250", "wspr")


def decoders(mode: Mode) -> dict[str, list[Decoder]]:
    """Each installed decoder of the mode, at each of the settings that may be its best."""
    found: dict[str, list[Decoder]] = {"hampipe": [partial(hampipe, mode)]}
    if has_fldigi(mode):
        settings = [[], ["--no-afc"]] if mode.name != "cw" else [
            ["--set", f"CWBANDWIDTH={width_hz}", "--set", "CWTRACK=0"] for width_hz in (10, 18)]
        found["fldigi"] = [partial(fldigi, mode, options) for options in settings]
    if mode.name == "rtty" and installed("minimodem"):
        found["minimodem"] = [minimodem]
    if mode.name == "cw" and installed("multimon-ng", "sox"):
        found["multimon-ng"] = [partial(multimon, width_hz) for width_hz in (50, 100)]
    if mode.name == "wspr" and installed("wsprd"):
        found["wsprd"] = [wsprd]
    return found
