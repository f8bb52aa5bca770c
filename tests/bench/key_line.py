"""How exactly a key line is timed, on the mock serial port, while every core is busy."""

import os
import random
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from programs import BUILD, output, table, text

SUPPORT = BUILD / "tests" / "support"
WPM, WORDS, KILLS = 30, 60, 20
BUSY_PER_CORE = 2
# What an ordinary user may do: this takes real-time priority away from root.
ORDINARY = ["setpriv", "--bounding-set=-sys_nice"] if os.geteuid() == 0 else []

Edge = tuple[float, int]


@contextmanager
def running(*command: object) -> Iterator[None]:
    with subprocess.Popen([str(word) for word in command]) as child:
        try:
            yield
        finally:
            child.terminate()


class Port:
    """Its PTT is RTS, and its key is DTR."""

    def __init__(self, folder: str) -> None:
        self.path, self.log = Path(folder, "port"), Path(folder, "port.log")
        self.log.touch()  # the mock radio lasts as long as this

    def ptt(self, prefix: list[str]) -> list[str]:
        self.log.write_text("")
        return [*prefix, "env", f"LD_PRELOAD={SUPPORT / 'serial_preload.so'}",
                f"KEY_PORT={self.path}", f"KEY_LOG={self.log}",
                "ptt", "--ptt", f"rts:{self.path}", "--key-line", f"dtr:{self.path}"]

    def edges(self) -> list[Edge]:
        found: list[Edge] = []
        for line in self.log.read_text().splitlines():
            down = int("dtr=1" in line)
            if "dtr=" in line and down != (found[-1][1] if found else 0):
                found.append((float(line.split()[0]), down))
        return found

    def await_edges(self, count: int) -> list[Edge]:
        deadline_s = time.monotonic() + 10
        while len(edges := self.edges()) < count:
            if time.monotonic() > deadline_s:
                raise TimeoutError(f"the key made {len(edges)} edges of {count}")
            time.sleep(0.005)
        return edges


def timing_cells(port: Port, prefix: list[str]) -> list[str]:
    """An edge's error is counted from the median delay of all of them."""
    chance = random.Random(1)
    sent = " ".join("".join(chance.choices("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", k=5))
                    for _ in range(WORDS))
    lines = output("cwenc", "--key", "--wpm", WPM, "--text", sent)
    output(*port.ptt(prefix), stdin=lines)
    made = port.edges()
    delays_s = sorted(edge[0] - float(line.split()[0])
                      for edge, line in zip(made, lines.splitlines(), strict=True))
    errors_ms = sorted(1000 * abs(delay_s - delays_s[len(made) // 2]) for delay_s in delays_s)
    copy = text("cwdec", "--key", stdin="".join(f"{at_s} {down}\n" for at_s, down in made).encode())
    return [str(len(made)), f"{100 * sum(error <= 3 for error in errors_ms) / len(made):.1f}",
            f"{errors_ms[len(made) * 99 // 100]:.2f}", f"{errors_ms[-1]:.2f}",
            "exact" if copy.strip() == sent else "wrong"]


def lifting_ms(port: Port, prefix: list[str]) -> float:
    """From SIGKILL, in a dash that would last 4 s, until the key is up."""
    with subprocess.Popen(port.ptt(prefix), stdin=subprocess.PIPE, start_new_session=True) as ptt:
        assert ptt.stdin
        ptt.stdin.write(b"0 1\n4 0\n")
        ptt.stdin.close()
        port.await_edges(1)
        killed_s = time.time()
        os.killpg(ptt.pid, signal.SIGKILL)
    return 1000 * (port.await_edges(2)[1][0] - killed_s)


def key_line_table() -> str:
    users = {"An ordinary user": ORDINARY}
    if ORDINARY:
        users["Root"] = []
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        port = Port(folder)
        stack.enter_context(running(SUPPORT / "mock_radio", "dtr", port.path, port.log))
        for _ in range(BUSY_PER_CORE * (os.cpu_count() or 1)):
            stack.enter_context(running("sha256sum", "/dev/zero"))
        time.sleep(1)
        rows = [[name, *timing_cells(port, prefix),
                 f"{max(lifting_ms(port, prefix) for _ in range(KILLS)):.0f}"]
                for name, prefix in users.items()]
    return table(["Run by", "Edges", "Within 3 ms (%)", "99th percentile (ms)", "Worst (ms)",
                  "Copy", "Longest from SIGKILL to key up (ms)"], rows)
