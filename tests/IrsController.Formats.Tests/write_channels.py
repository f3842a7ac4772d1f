"""Writes one known channel in every way that numpy, SciPy and h5py save it, into the folder given."""
import json
import os
import sys

import h5py
import numpy as np
import scipy.io

os.chdir(sys.argv[1])


def numbered(offset, *shape):
    """Each value spells its own indices, so that any mix-up of axes shows."""
    code = offset + sum(10**axis * index for axis, index in enumerate(np.indices(shape)))
    return code + 1j * (code % 7)


direct, incident, reflected = numbered(1, 2, 3, 4), numbered(2, 5, 3, 4), numbered(3, 2, 5, 4)
hops = dict(direct=direct, incident=incident, reflected=reflected)

np.savez("plain.npz", **hops)
np.savez_compressed("compressed.npz", note="a text", **hops)
np.savez("fortran.npz", **{name: np.asfortranarray(value) for name, value in hops.items()})
np.savez("single.npz", **{name.upper(): value.astype(np.complex64) for name, value in hops.items()})
np.savez("bigendian.npz", **{name: value.astype(">c16") for name, value in hops.items()})
np.savez("cascaded.npz", direct=direct, cascaded=np.einsum("rmk,mtk->mrtk", reflected, incident))
np.savez("paper.npz", Hd=direct.conj().swapaxes(0, 1), G=incident, Hr=reflected.conj().swapaxes(0, 1))
np.savez("forward.npz", Hd=direct, G=incident, Hr=reflected)
scipy.io.savemat("scipy.mat", dict(note="a text", options={"a": 1}, **hops))
scipy.io.savemat("scipy-compressed.mat", hops, do_compression=True)
with open("nested.json", "w") as file:
    json.dump({name: dict(re=value.real.tolist(), im=value.imag.tolist()) for name, value in hops.items()}, file)
for name, options in [("h5py.h5", {}), ("h5py-gzip.h5", dict(compression="gzip", shuffle=True))]:
    with h5py.File(name, "w") as file:
        for key, value in hops.items():
            file.create_dataset(key, data=value, **options)
with h5py.File("h5py-bigendian.h5", "w") as file:
    for key, value in hops.items():
        file[key] = value.astype(">c16")

# MATLAB's -v7.3: a header of 512 bytes, the axes reversed, and a compound of real and imag.
with h5py.File("v73.mat", "w", userblock_size=512) as file:
    for key, value in hops.items():
        file.create_dataset(key, data=value.T.copy().view([("real", "<f8"), ("imag", "<f8")]), compression="gzip")
with open("v73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
