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
    in_slots: bool = False

    def message(self, seed: int) -> str:
        if not self.in_slots:
            return CHAT if "psk" in self.name else CHAT.upper()
        pick = random.Random(seed).choice
        letter, digit, field = string.ascii_uppercase, string.digits, string.ascii_uppercase[:17]
        call = "".join(map(pick, [letter, digit, letter, letter, letter]))
        locator = "".join(map(pick, [field, field, digit, digit]))
        if self.name != "wspr":
            other = "".join(map(pick, ["GKW", digit, letter, letter, letter]))
            return f"{other} {call.replace('Q', 'K')} {locator}"
        return f"{call} {locator} {pick([10, 20, 23, 30, 37])}"

    def audio(self, seed: int, *options: object) -> bytes:
        """A spare word at each end lets a decoder settle."""
        message = self.message(seed)
        padded = message if self.in_slots else f"VVV {message} VVV"
        return output(*self.sender, "-f", SENT_HZ, *options, "--text", padded)


def psk(name: str, floor_db: int, overs: int) -> Mode:
    return Mode(name, ["pskmod", "-m", name], ["pskdemod", "-m", name], floor_db, overs)


MODES = {mode.name: mode for mode in [
    psk("bpsk31", -17, 4), psk("bpsk63", -14, 6), psk("bpsk125", -11, 8), psk("bpsk250", -9, 12),
    psk("bpsk500", -6, 16),
    psk("qpsk31", -18, 4), psk("qpsk63", -15, 6), psk("qpsk125", -12, 8), psk("qpsk250", -9, 12),
    psk("qpsk500", -6, 16),
    Mode("rtty", ["rttymod"], ["rttydemod"], -11),
    Mode("cw", ["cwenc", "--wpm", WPM], ["cwdec"], -13),
    Mode("wspr", ["wsprmod"], ["wsprdemod"], -36, 16, True),
    Mode("ft8", ["ft8mod"], ["ft8demod", "-m", "ft8"], -26, 8, True),
    Mode("ft4", ["ft8mod", "-m", "ft4"], ["ft8demod", "-m", "ft4"], -22, 8, True),
]}


def hampipe(mode: Mode, files: list[Path]) -> list[str]:
    return [text(*mode.receiver, "-q", *([] if mode.in_slots else ["-f", DIAL_HZ]), file)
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


def jt9_command(mode: Mode, file: Path, *options: object) -> Command:
    """It writes into the current folder."""
    return ["env", "-C", file.parent, "jt9", f"--{mode.name}", "-d", 3, *options, file]


def jt9(mode: Mode, files: list[Path]) -> list[str]:
    """A narrow search saves time in FT8, but leaves its FT4 decoder deaf."""
    near = ["-f", SENT_HZ, "-L", SENT_HZ - 100, "-H", SENT_HZ + 200] if mode.name == "ft8" else []
    return [text(*jt9_command(mode, file, *near)) for file in files]


def has_fldigi(mode: Mode) -> bool:
    return installed("fldigi", "Xvfb") and not mode.in_slots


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
    if mode.name in ("ft8", "ft4") and installed("jt9"):
        found["jt9"] = [partial(jt9, mode)]
    return found
