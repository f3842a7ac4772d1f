"""A bench of 16 elements whose meter and transmitter change as knobs.json says. Run it as `board` or as `meter`."""

import cmath
import json
import math
import random
import sys
from pathlib import Path

import irsctl

PATHS = [cmath.rect(1, 0.9 * m) for m in range(16)]
shown = Path("shown.json")
knobs_file = Path("knobs.json")
noise = random.Random(1)
count = 0
average = None
taken = []


def show(states):
    shown.write_text(json.dumps([int(state) for state in states]))


def measure():
    global count, average
    count += 1
    knobs = json.loads(knobs_file.read_text()) if knobs_file.exists() else {}
    own = knobs if count > knobs.get("after", 0) else {}
    field = 2 + sum(path * (1 - 2 * s) for path, s in zip(PATHS, json.loads(shown.read_text())))
    level = 20 * math.log10(abs(field)) - 60 - own.get("lossDb", 0)
    if own.get("off"):
        level = round(noise.gauss(-90, 0.5))
    average = level if average is None else average + (level - average) / own.get("averaged", 1)
    taken.append(average)
    return taken[max(0, len(taken) - 1 - own.get("behind", 0))]


if sys.argv[1] == "board":
    irsctl.serve_board(show)
else:
    irsctl.serve_sounder(measure)
