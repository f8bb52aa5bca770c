"""Processor time and peak memory of whole commands, and how soon a modulator starts."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import modes
from modes import MODES
from programs import Command, installed, measure, output, table, text

SECONDS, RUNS, RATES_HZ = 1800, 5, (8000, 48000)


def recording(sent: bytes, snr_db: int, folder: str, seconds: int = SECONDS,
              rates_hz: tuple[int, ...] = RATES_HZ) -> list[Path]:
    """The signal again and again, in noise, at each rate."""
    size = 2 * 8000 * seconds
    heard = output("hfsim", "--snr", snr_db, stdin=(sent * (size // len(sent) + 1))[:size])
    files = [Path(folder, f"{rate_hz}_260101_0000.wav") for rate_hz in rates_hz]
    for rate_hz, file in zip(rates_hz, files):
        output("sox", "-R", "-V1", "-t", "s16", "-r", 8000, "-", "-r", rate_hz, file, stdin=heard)
    return files


def row(signal: str, name: str, commands: list[Command]) -> list[str]:
    costs = [[measure(command) for _ in range(RUNS)] for command in commands]
    times = [f"{statistics.median(run.cpu_s for run in runs):.2f}" for runs in costs]
    peak_mb = max(run.peak_mb for runs in costs for run in runs)
    return [signal, name, *times, *[""] * (len(RATES_HZ) - len(times)), f"{peak_mb:.0f}"]


def text_mode_rows(name: str, folder: str) -> Iterator[list[str]]:
    mode = MODES[name]
    files = recording(mode.audio(1), 0, folder)
    tuned = [*mode.receiver, "-f", modes.DIAL_HZ]
    yield row(name, f"`{mode.receiver[0]} -f`", [[*tuned, file] for file in files])
    for program in str(mode.receiver[0]), "hamscan":
        yield row(name, f"`{program}`", [[program, "-q", file] for file in files])
    if name == "rtty" and installed("minimodem"):
        yield row(name, "minimodem", [modes.minimodem_command(mode, file) for file in files])
    if name == "cw" and installed("multimon-ng"):
        raw = Path(folder, "cw.raw")
        output("sox", "-R", "-V1", files[0], "-r", 22050, "-t", "s16", raw)
        yield row(name, "multimon-ng, at 22 kHz",
                  [["multimon-ng", "-q", "-a", "MORSE_CW", "-t", "raw", raw]])
    if modes.has_fldigi(mode):
        cpu_s = float(modes.fldigi_runs(mode, [], files[:1])[0]["cpu_s"])
        yield [name, "fldigi's audio thread", f"{cpu_s:.2f}", "", ""]


def modem_rows(folder: str) -> Iterator[list[str]]:
    files = recording(output("rttymod", "-m", "bell202", "--text", 20 * modes.CHAT), 15, folder)
    yield row("bell202", "`rttydemod`", [["rttydemod", file] for file in files])
    if installed("minimodem"):
        yield row("bell202", "minimodem",
                  [["minimodem", "--rx", "-q", "-f", file, 1200] for file in files])


def other_rows(folder: str) -> Iterator[list[str]]:
    files = recording(output("hellmod", "--text", modes.CHAT), 0, folder)
    yield row("hell", "`helldemod`", [["helldemod", file] for file in files])
    files = recording(MODES["wspr"].audio(1), -25, folder)
    yield row("wspr", "`wsprdemod`", [["wsprdemod", file] for file in files])
    files = recording(MODES["wspr"].audio(1), -25, folder, 120, (12000,))
    yield row("wspr, one slot at 12 kHz", "`wsprdemod`", [["wsprdemod", files[0]]])
    if installed("wsprd"):
        yield row("wspr, one slot at 12 kHz", "wsprd", [modes.wsprd_command(files[0])])


def crowded_slot(mode: modes.Mode, stations: int, folder: str) -> Path:
    """Fading stations from -20 to 0 dB, closer together than they are wide."""
    mixed: list[object] = []
    for seed in range(stations):
        file = Path(folder, f"{seed}.wav")
        sent = mode.audio(seed, "-f", 300 + 2400 * seed // stations, "--level", -6 - 7 * seed % 20)
        output("hfsim", "--path", "moderate", "--seed", seed, "-o", file, stdin=sent)
        mixed.append(file)
    file = Path(folder, "260101_000000.wav")
    band = output("sox", "-R", "-V1", "-m", *mixed, "-r", 12000, "-t", "s16", "-")
    output("hfsim", "-r", 12000, "--snr", 8, "-o", file, stdin=band)
    return file


def ft8_rows(folder: str) -> Iterator[list[str]]:
    for mode, stations in (MODES["ft8"], 60), (MODES["ft4"], 30):
        files = recording(mode.audio(1), -10, folder)
        yield row(mode.name, "`ft8demod`", [["ft8demod", file] for file in files])
        file = crowded_slot(mode, stations, folder)
        commands: dict[str, Command] = {"`ft8demod`": ["ft8demod", file]}
        if installed("jt9"):
            commands["jt9"] = modes.jt9_command(mode, file)
        for name, command in commands.items():
            copy = text(*command)
            heard = sum(mode.message(seed) in copy for seed in range(stations))
            yield row(f"{mode.name}, one slot of {stations}", f"{name}, {heard} heard", [command])


def start_ms(modulator: str) -> float:
    started = time.perf_counter()
    with subprocess.Popen([modulator, "--text", "K1ABC FN42 37"], stdout=subprocess.PIPE) as child:
        assert child.stdout
        child.stdout.read(1)
        return 1000 * (time.perf_counter() - started)


def cost_tables() -> str:
    with tempfile.TemporaryDirectory() as folder:
        rows = [row for name in ("bpsk31", "rtty", "cw") for row in text_mode_rows(name, folder)]
        rows += [*modem_rows(folder), *other_rows(folder), *ft8_rows(folder)]
    modulators = ["pskmod", "rttymod", "cwenc", "hellmod", "wsprmod", "ft8mod"]
    starts = [f"{statistics.median(start_ms(name) for _ in range(21)):.1f}" for name in modulators]
    return (table(["Signal", "Decoder", "8 kHz (s)", "48 kHz (s)", "Peak (MB)"], rows) + "\n" +
            table(["", *modulators], [["First audio after (ms)", *starts]]))
