"""Prints what SciPy reads from the MATLAB files that it ships, and what it wrote itself into the folder given."""
import glob
import json
import os
import sys
from typing import Any, Iterator

import h5py
import numpy as np
import scipy.io

os.chdir(sys.argv[1])


def listed(file: str, name: str, value: Any) -> Iterator[dict[str, Any]]:
    if type(value) is not np.ndarray or value.size == 0:
        return
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from listed(file, f"{name}.{field}", value[field].item())
    elif value.dtype.kind in "US":
        yield dict(file=file, name=name, texts=[text.rstrip() for text in value.astype(str).ravel()])
    elif value.dtype.kind in "biufc":
        numbers = value.astype(complex).ravel()
        yield dict(file=file, name=name, shape=value.shape, re=list(numbers.real), im=list(numbers.imag))


expected: list[dict[str, Any]] = []
for path in sorted(glob.glob(os.path.dirname(scipy.io.__file__) + "/matlab/tests/data/test*_[4-8].*.mat")):
    if "hdf5" not in path and "func" not in path:
        for key, content in scipy.io.loadmat(path).items():
            expected += listed(path, key, content)

grid = np.arange(6).reshape(2, 3)
arrays = {kind: (grid - 2).astype(kind) for kind in ("bool", "int8", "uint16", "int64", "float16", "complex64")}
arrays["names"] = np.array([b"0xAB", b"c"])
table = np.array([(1, -60.5, b"ff"), (2, -61.5, b"0")], dtype=[("n", "u1"), ("power", ">f8"), ("hex", "S2")])
np.savez("a.npz", table=table, wide=np.array([["\u03c0", "ab"], ["", "c"]]).T, **arrays)
np.save("table.npy", table)
with h5py.File("a.h5", "w") as h5:
    h5.update(arrays, table=table, wide=[["\u03c0", ""], ["ab", "c"]], note="text")
for saved in "a.npz", "a.h5":
    for key, content in {**arrays, "wide": np.array(["\u03c0", "", "ab", "c"])}.items():
        expected += listed(saved, key, content)
expected += listed("a.h5", "note", np.array("text"))
for saved in "a.npz", "a.h5", "table.npy":
    for key in table.dtype.names:
        expected += listed(saved, f"table.{key}", table[key])
print(json.dumps(expected))
