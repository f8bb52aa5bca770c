"""What a contact gains by awaiting its reply in FT8 and FT4, and how often that is false."""

import os
import random
from concurrent.futures import ThreadPoolExecutor

from programs import BUILD, output, table, text

AWAIT_REPLY = BUILD / "tests" / "support" / "await_reply"
OURS, THEIRS, FREQ_HZ = "W9XYZ", "K1ABC", 1234
PERIODS_S = {"ft8": 15, "ft4": 7.5}
LOWEST_DB = {("ft8", "steady"): -29, ("ft8", "moderate"): -27,
             ("ft4", "steady"): -24, ("ft4", "moderate"): -23}
POINTS, SLOTS_A_POINT, FALSE_RUNS, SLOTS_A_RUN = 9, 80, 10, 100

Decode = tuple[int, str, str]


def decodes(mode: str, audio: bytes) -> list[Decode]:
    """As a station that has just sent step 3, and so awaits a report, RRR or RR73."""
    lines = text(AWAIT_REPLY, mode, FREQ_HZ, OURS, THEIRS, 3, stdin=audio).splitlines()
    return [(int(slot), kind, message)
            for slot, kind, message in (line.split(" ", 2) for line in lines)]


def heard(mode: str, messages: list[str], path: str, snr_db: float, seed: int) -> list[Decode]:
    """The sender is up to 2 Hz from where it was last heard."""
    sent = output("ft8mod", "-m", mode, "-f", FREQ_HZ + random.Random(seed).uniform(-2, 2),
                  stdin="\n".join(messages).encode())
    return decodes(mode, output("hfsim", "--path", path, "--snr", snr_db, "--seed", seed,
                                stdin=sent))


def ending(chance: random.Random) -> str:
    return chance.choice([f"{chance.randint(-24, 10):+03d}", "RR73"])


def half_copy_db(lowest_db: int, shares: list[float]) -> float:
    for step, (below, above) in enumerate(zip(shares, shares[1:])):
        if below < 0.5 <= above:
            return lowest_db + step + (0.5 - below) / (above - below)
    return float("nan")


def gain_row(mode: str, path: str) -> list[str]:
    lowest_db, wrong = LOWEST_DB[mode, path], 0
    plain: list[float] = []
    either: list[float] = []
    for step in range(POINTS):
        chance = random.Random(step)
        sent = [f"{OURS} {THEIRS} {ending(chance)}" for _ in range(SLOTS_A_POINT)]
        found = heard(mode, sent, path, lowest_db + step, step)
        kinds = [kind for slot, kind, message in found if sent[slot:slot + 1] == [message]]
        plain.append(kinds.count("plain") / len(sent))
        either.append(len(kinds) / len(sent))
        wrong += len(found) - len(kinds)
    without_db, with_db = half_copy_db(lowest_db, plain), half_copy_db(lowest_db, either)
    return [mode, path, f"{without_db:.1f}", f"{with_db:.1f}", f"{without_db - with_db:.1f}",
            f"{wrong} in {POINTS * SLOTS_A_POINT}"]


def unawaited(chance: random.Random) -> str:
    """Most share a call with the awaited replies, and some differ in only one letter."""
    other = f"DL{chance.randint(1, 9)}{''.join(chance.choices('ABCDEFGHIJKL', k=3))}"
    return chance.choice([f"{other} {THEIRS} {ending(chance)}", f"{OURS} {other} {ending(chance)}",
                          f"W9XYY {THEIRS} {ending(chance)}", f"{OURS} K1ABD {ending(chance)}",
                          f"CQ {THEIRS} FN42", f"{other} G4ABC {ending(chance)}"])


def false_row(mode: str) -> list[str]:
    in_noise = in_others = 0
    for run in range(FALSE_RUNS):
        noise = output("sox", "-r", 8000, "-n", "-t", "s16", "-", "synth",
                       SLOTS_A_RUN * PERIODS_S[mode], "whitenoise", "vol", 0.1)
        in_noise += sum(kind == "prior" for _, kind, _ in decodes(mode, noise))
        chance = random.Random(run)
        found = heard(mode, [unawaited(chance) for _ in range(SLOTS_A_RUN)],
                      ["steady", "moderate"][run % 2], LOWEST_DB[mode, "steady"] + 1 + run, run)
        in_others += sum(kind == "prior" for _, kind, _ in found)
    return [mode, *(f"{count} in {FALSE_RUNS * SLOTS_A_RUN}" for count in (in_noise, in_others))]


def prior_tables() -> str:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        gains = [pool.submit(gain_row, *key) for key in LOWEST_DB]
        falses = [pool.submit(false_row, mode) for mode in PERIODS_S]
        return (table(["Mode", "Path", "Without (dB)", "With (dB)", "Gain (dB)", "Wrong messages"],
                      [job.result() for job in gains]) + "\n" +
                table(["Mode", "False in noise", "False among other stations"],
                      [job.result() for job in falses]))
