"""The curves as one picture: a row for each mode, and a column for each path."""

from pathlib import Path

from matplotlib.figure import Figure

from curves import PATHS, Curve
from modes import MODES

STYLES = {"hampipe": ("#0072b2", "o"), "fldigi": ("#d55e00", "s"), "minimodem": ("#009e73", "^"),
          "multimon-ng": ("#cc79a7", "v"), "wsprd": ("#555555", "D"), "jt9": ("#e69f00", "P")}
LOWEST_PERCENT = 0.1  # a logarithmic axis has no zero


def plot(curves: list[Curve], file: Path) -> None:
    modes = list(dict.fromkeys(curve.mode for curve in curves))
    figure = Figure(figsize=(13, 1 + 1.6 * len(modes)), constrained_layout=True)
    grid = figure.subplots(len(modes), len(PATHS), sharey="row", squeeze=False)
    lines = {}
    for curve in curves:
        axes = grid[modes.index(curve.mode)][PATHS.index(curve.path)]
        colour, marker = STYLES[curve.decoder]
        lines[curve.decoder], = axes.plot(
            list(curve.points), [max(percent, LOWEST_PERCENT) for percent in curve.points.values()],
            color=colour, marker=marker, markersize=3)
        axes.axhline(curve.limit_percent(), color="#999999", linewidth=0.8, linestyle=":")
        axes.set_title(f"{curve.mode}, {curve.path}", fontsize=10)
        axes.grid(color="#eeeeee")
        if not MODES[curve.mode].in_slots:
            axes.set_yscale("log")
            axes.set_ylim(0.8 * LOWEST_PERCENT, 120)
            axes.set_yticks([LOWEST_PERCENT, 1, 10, 100], [f"≤{LOWEST_PERCENT}", "1", "10", "100"])
    figure.suptitle(" ", fontsize=18)  # room for the legend
    figure.legend(lines.values(), lines.keys(), loc="upper center", ncol=len(lines), frameon=False)
    figure.supxlabel("SNR in 2500 Hz (dB)")
    figure.supylabel("Characters wrong, or spots missed (%)")
    figure.savefig(file, dpi=90)
