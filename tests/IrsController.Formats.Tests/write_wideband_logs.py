"""Saves one wideband log as labs do, into the folder given, and prints as JSON what reading each form must give."""
import json
import os
import sys
from typing import Any

import numpy as np
import scipy.io

os.chdir(sys.argv[1])
subcarriers = int(sys.argv[2])
random = np.random.default_rng(1)
book = random.integers(2, size=(20, 12))
band = 1e-3 * (random.normal(size=(20, subcarriers)) + 1j * random.normal(size=(20, subcarriers)))
level_db = 20 * np.log10(abs(band))
frequency_hz = np.linspace(5e9, 6e9, subcarriers)
words = ["".join(map(str, states)) for states in book]
forms: list[dict[str, Any]] = []


def save(name: str, content: Any, **facts: Any) -> None:
    if name.endswith(".mat"):
        scipy.io.savemat(name, content)
    elif name.endswith(".npz"):
        np.savez(name, **content)
    else:
        with open(name, "w") as file:
            file.write(content)
    forms.append(dict(file=name, **facts))


def cells(items: Any) -> Any:
    array = np.empty(len(items), dtype=object)
    array[:] = list(items)
    return array


def table(**blocks: Any) -> str:
    header = ["pattern"] + [f"{name}{k}" for name in blocks for k in range(subcarriers)]
    rows = [[word] + [str(value) for block in blocks.values() for value in block[n]] for n, word in enumerate(words)]
    return "".join(",".join(row) + "\n" for row in [header, *rows])


scipy.io.savemat("book.mat", {"W": 1.0 - 2 * book.T})
np.savetxt("book.txt", book, "%d")
save("pilots.mat", dict(pilotMatrix=1.0 - 2 * book.T, receivedSignal=band.T, transmitSignal=np.ones(subcarriers)))
save("rows.npz", dict(patterns=book, csi=band, f=frequency_hz, t=np.arange(20) * 0.37))
save("from-one.mat", dict(W=book + 1, H=band))
save("parts.mat", dict(patterns=book, S21_re=band.real, S21_im=band.imag))
save("polar.npz", dict(patterns=book, magnitude=abs(band), phase=np.angle(band)))
save("levels.mat", dict(patterns=book, trace=level_db, freq=frequency_hz), levels=True)
save("cells.mat", dict(patterns=cells([row.reshape(3, 4) for row in book]), sweeps=cells(band)))
sweeps = [dict(logmagDataPoints=db, phaseDataPoints=np.angle(row, deg=True)) for db, row in zip(level_db, band)]
save("structs.mat", dict(patterns=dict(rand=cells(book)), results=dict(rand=cells(sweeps)), freqPoints=frequency_hz))
save("beside.mat", dict(y=band.T, freq=frequency_hz), codebook="book.mat")
save("beside.npz", dict(y=band), codebook="book.txt")
save("numbers.npz", dict(beam=np.arange(20), y=band, f=frequency_hz), codebook="book.txt")
save("two.npz", dict(patterns=book, first=2 * band, second=band), power="second")
save("named.npz", dict(patterns=book, a=level_db, b=np.angle(band) + 4 * np.pi), power="a", phase="b", radians=True)
save("parts.csv", table(re_=band.real, im_=band.imag))
save("complex.csv", table(h=band))
save("levels.csv", table(s21_db_=level_db), levels=True)
save("lists.csv", "pattern,csi\n" + "".join(f'{word},"{row.tolist()}"\n' for word, row in zip(words, band)))
rows = [dict(pattern=word, re=row.real.tolist(), im=row.imag.tolist()) for word, row in zip(words, band)]
save("lists.json", json.dumps(rows))
print(json.dumps(dict(words=words, re=band.real.tolist(), im=band.imag.tolist(), forms=forms)))
