"""Has scikit-rf write Touchstone files into the folder given, and prints the S-parameters that it reads from them."""
import json
import os
import sys

import numpy as np
import skrf

os.chdir(sys.argv[1])
random = np.random.default_rng(1)
expected = []
for ports, form, unit in [(1, "db", "ghz"), (1, "ri", "hz"), (2, "ma", "mhz"), (3, "ri", "khz"), (5, "db", "ghz")]:
    scale = dict(hz=1, khz=1e3, mhz=1e6, ghz=1e9)[unit]
    frequency = skrf.Frequency(3e9 / scale, 4e9 / scale, 5, unit)
    states = []
    for state in range(4):
        name = f"{form}{unit}_state{state}.s{ports}p"
        size = (5, ports, ports)
        values = random.uniform(0.1, 1, size) * np.exp(2j * np.pi * random.random(size))
        skrf.Network(frequency=frequency, s=values, name="cell").write_touchstone(name, form=form)
        states.append(skrf.Network(name).s[2])
    for row, column in np.ndindex(ports, ports):
        trace = np.array(states)[:, row, column]
        expected.append(dict(name=f"{name}:S{row + 1}{column + 1}", re=list(trace.real), im=list(trace.imag)))
print(json.dumps(expected))
