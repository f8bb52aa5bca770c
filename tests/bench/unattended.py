"""A NAVTEX listening post on fading paths, and the summary of an archive."""

import json
import random
import statistics
import subprocess
import tempfile
from pathlib import Path

from programs import Cost, measure, output, table, text

MESSAGES, REPEATS = 200, 3
RECORDINGS, RUNS = 200, 3
WORDS = ("GALE WARNING WRECK BUOY UNLIT ADRIFT WIDE BERTH REQUESTED CABLE OPERATIONS IN PROGRESS "
         "BY VESSEL PORT TO RIG MOVED NORTHWEST VEERING LATER RAIN POOR GOOD").split()
SENDERS = ["pskmod", "rttymod", "cwenc", "hellmod", "ft8mod"]


def warning(chance: random.Random) -> str:
    def word() -> str:
        place = f"{chance.randrange(90):02}-{chance.randrange(60):02}N"
        return chance.choice(WORDS) if chance.random() < 0.7 else place
    return "\n".join(" ".join(word() for _ in range(chance.randint(4, 9)))
                     for _ in range(chance.randint(1, 3)))


def post_row(path: str, sent: dict[str, str], audio: Path) -> list[str]:
    faded, kept = audio.with_name("faded.raw"), audio.with_name(path)
    output("hfsim", "--path", path, "--snr", 0, "-o", faded, audio)
    lines = text("rttydemod", "-q", "--json", "--start", "18:00", "--messages", kept, faded)
    whole = [("{station}{subject}{serial:02}".format(**event), event["message"])
             for event in map(json.loads, lines.splitlines())
             if event.get("complete") and "*" not in event["message"]]
    short = sum(len(copy) < len(sent.get(name, "")) for name, copy in whole)
    files = [file.read_text().split("\n", 2)[1:] for file in kept.iterdir()]
    exact = sum(rest == f"{sent.get(header[5:9])}\nNNNN\n" for header, rest in files)
    return [path, *map(str, (len(whole), short, len(files), exact))]


def post_table(folder: Path) -> str:
    chance = random.Random(1)
    ids = [f"{station}{subject}{serial:02}" for station in "EGK" for subject in "ABL"
           for serial in range(1, 100)]
    sent = {name: warning(chance) for name in chance.sample(ids, MESSAGES)}
    audio = folder / "navtex.raw"
    audio.write_bytes(REPEATS * b"".join(
        output("rttymod", "-m", "navtex", "--text", f"ZCZC {name}\n{body}\nNNNN\n")
        for name, body in sent.items()))
    return table(["Path", "Copies with no mark of loss", "Of those, short", "Files", "Exact files"],
                 [post_row(path, sent, audio) for path in ("slow", "moderate", "poor")])


def make_archive(folder: Path) -> list[Path]:
    """One file in ten is empty, and one is cut off in its header."""
    files = [folder / f"take {number}.wav" for number in range(RECORDINGS)]
    for number, file in enumerate(files):
        audio = output(SENDERS[number % len(SENDERS)], "--text", "CQ K1ABC FN42", "-t", "wav")
        heard = output("hfsim", "--snr", 5, "--seed", number, "-t", "wav", stdin=audio)
        file.write_bytes(heard[:{8: 0, 9: 30}.get(number % 10, len(heard))])
    return files


def summarise(files: list[Path], threads: int) -> Cost:
    """The bad files give status 1, which is expected."""
    with open("/dev/null", "wb") as errors:
        return measure(["sh", "-c", 'hamscan --summary "$@"; [ $? = 1 ]', "sh",
                        "--threads", threads, *files], err=errors)


def archive_table(folder: Path) -> str:
    files, rows = make_archive(folder), []
    listed = subprocess.run(["hamscan", "--summary", *files], capture_output=True, text=True).stdout
    assert {row.split("\t")[0] for row in listed.splitlines()[1:]} == set(map(str, files))
    for copies, threads in ((1, 1), (1, 2), (10, 2)):
        runs = [summarise(files * copies, threads) for _ in range(RUNS)]
        rows.append([str(copies * RECORDINGS), str(threads),
                     f"{statistics.median(run.wall_s for run in runs):.1f}",
                     f"{max(run.peak_mb for run in runs):.0f}"])
    return table(["Files", "Cores", "Clock (s)", "Peak of a process (MB)"], rows)


def unattended_tables() -> str:
    with tempfile.TemporaryDirectory() as folder:
        return post_table(Path(folder)) + "\n" + archive_table(Path(folder))
