#!/usr/bin/env python3
"""Runs a codebook at 20 turntable positions, into one table and one plot. If it is killed, run it again.

    python3 turntable.py codebook.csv --turn ./turn-to
"""

import argparse
import os
import shlex
import subprocess
from pathlib import Path

import irsctl
import numpy as np
from matplotlib.figure import Figure

POSITIONS_DEG = range(0, 360, 18)


def plot(table: irsctl.SweepTable, path: Path) -> None:
    """One line for each pattern, averaged over its repeats."""
    figure = Figure()
    axes = figure.subplots()
    positions = np.unique(table["position_deg"])
    levels = table.levels_db()
    for pattern in dict.fromkeys(table["pattern"]):
        own = table["pattern"] == pattern
        axes.plot(positions, [levels[own & (table["position_deg"] == position)].mean() for position in positions])
    axes.set_xlabel("Turntable (degrees)")
    axes.set_ylabel("Power (dBm)" if "power_dbm" in table.columns else "Gain (dB)")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codebook")
    parser.add_argument("--turn", required=True, help="a command that takes the degrees, and ends once it is there")
    parser.add_argument("--out", type=Path, default=Path("turntable.csv"))
    parser.add_argument("--traces", help="an .npz or .mat file for the complex responses")
    arguments = parser.parse_args()

    # On Windows a backslash is part of a path, and escapes nothing.
    turn = shlex.split(arguments.turn.replace("\\", "\\\\") if os.name == "nt" else arguments.turn)
    irs = irsctl.Client()
    for position in POSITIONS_DEG:
        subprocess.run([*turn, str(position)], check=True)
        irs.sweep(
            arguments.out,
            codebook=arguments.codebook,
            tags={"position_deg": position},
            traces=arguments.traces,
            resume=True,
        )
    irs.resume()
    plot(irsctl.load_sweep(arguments.out), arguments.out.with_suffix(".png"))


if __name__ == "__main__":
    try:
        main()
    except (irsctl.IrsctlError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"The campaign has stopped; run it again to go on. {error}")
