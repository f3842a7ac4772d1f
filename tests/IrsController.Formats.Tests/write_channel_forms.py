"""Saves channels as labs do, into the folder given, and prints as JSON what reading each must give."""
import json
import os
import sys
from typing import Any

import h5py
import numpy as np
import scipy.io

os.chdir(sys.argv[1])
random = np.random.default_rng(int(sys.argv[2]))
cases: list[dict[str, Any]] = []


def noise(*shape: int) -> Any:
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def taps(*shape: int, count: int) -> Any:
    return np.fft.fft(noise(*shape[:-1], count), shape[-1])


def truth(direct: Any, incident: Any, reflected: Any) -> dict[str, Any]:
    direct, incident, reflected = (np.atleast_3d(part) for part in (direct, incident, reflected))
    paths = np.einsum("rmk,mtk->mkrt", reflected, incident)
    values = np.concatenate([np.broadcast_to(direct.transpose(2, 0, 1), paths.shape[1:]).ravel(), paths.ravel()])
    return dict(shape=paths.shape, re=values.real.tolist(), im=values.imag.tolist())


def save(name: str, variables: dict[str, Any], **options: Any) -> str:
    if name.endswith(".npz"):
        np.savez(name, **variables)
    elif name.endswith(".npy"):
        np.save(name, *variables.values())
    elif name.endswith(".mat"):
        scipy.io.savemat(name, variables, **options)
    elif name.endswith(".json"):
        with open(name, "w") as text:
            json.dump(variables, text, default=lambda x: x.tolist() if np.ndim(x) else dict(re=x.real, im=x.imag))
    else:
        with h5py.File(name, "w") as file:
            for key, value in variables.items():
                file.create_dataset(key, data=value, **options)
    return name


def case(files: Any, gives: Any, **more: Any) -> None:
    """gives is a channel, or a part of the refusal."""
    key = "refusal" if isinstance(gives, str) else "channel"
    cases.append({"files": [files] if isinstance(files, str) else files, key: gives, **more})


def hops(direct: Any, incident: Any, reflected: Any, prefix: str = "") -> dict[str, Any]:
    return {prefix + "direct": direct, prefix + "incident": incident, prefix + "reflected": reflected}


def cell(*items: Any) -> Any:
    result = np.empty(len(items), object)
    for index, item in enumerate(items):
        result[index] = item
    return result


def save_v73(name: str, variables: dict[str, Any]) -> str:
    """MATLAB's layout: a dict is a struct, a list a cell, and a dict of tuples a struct array."""
    def put(parent: Any, key: str, value: Any) -> Any:
        if isinstance(value, dict):
            node, kind = parent.create_group(key), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif isinstance(value, (list, tuple)):
            items = [[put(refs, f"r{random.integers(1 << 60)}", item).ref] for item in value]
            node, kind = parent.create_dataset(key, data=items, dtype=h5py.ref_dtype), "cell"
        else:
            data = value.T.copy().view([("real", "<f8"), ("imag", "<f8")])
            node, kind = parent.create_dataset(key, data=data), "double"
        if not isinstance(value, tuple):
            node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(name, "w", userblock_size=512) as file:
        refs = file.create_group("#refs#")
        for key, value in variables.items():
            put(file, key, value)
    with open(name, "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return name


# Containers and names.
d, g, r = one = noise(2, 3), noise(16, 3), noise(2, 16)
other = noise(2, 3), noise(16, 3), noise(2, 16)
first, second, blocked = truth(*one), truth(*other), truth(0 * d, g, r)
cascade = np.einsum("rm,mt->mrt", r, g)
records = np.array([one, other], dtype=[(name, object) for name in hops(*one)])
cells = hops(*map(cell, one, other))
for packed in False, True:
    case(save(f"struct{packed}.mat", dict(a="x", sim=dict(ch=hops(*one), n=3)), do_compression=packed), first)
    case(save(f"records{packed}.mat", dict(ch=records), do_compression=packed), second, draw=1)
case("structTrue.mat", first, map="direct=sim.ch.direct,incident=sim.ch.incident,reflected=sim.ch.reflected")
case("recordsTrue.mat", second, map="incident=ch(2).incident")
case("recordsTrue.mat", "--draw N")
case(save("cell.mat", hops(*map(cell, one))), first)
case(save("cells.mat", cells), second, draw=1)
case("cells.mat", second, map="direct=direct{2},incident=incident{2},reflected=reflected{2}")
case("cells.mat", "from 0 to 1", draw=2)
case(save("users.mat", dict(incident=g, reflected=cell(other[2], r))), blocked, draw=1)
case(save("one-cell.mat", dict(H=cell(*one))), first, map="direct=H{1},incident=H{2},reflected=H{3}")
case(save("cell-of-paths.mat", dict(direct=d, cascaded=cell(*cascade))), first)
case(save("v4.mat", dict(note="text", **hops(*one)), format="4"), first)
case(save_v73("struct73.mat", dict(ch=hops(*one))), first)
case(save_v73("cells73.mat", hops(*map(list, zip(one, other)))), second, draw=1)
case(save_v73("records73.mat", dict(ch=hops(*zip(one, other)))), second, draw=1)
case(save("group.h5", hops(*one, "a/run/")), first)
case(save("groups.h5", hops(*one, "run1/") | hops(*other, "run2/")), "holds 2 channels, in run1, run2")
case("groups.h5", second, map="incident=/run2/incident")
case(save("spread.h5", {"direct": d, "tx/incident": g, "rx/reflected": r}), first)
case(save("top-wins.h5", hops(*one) | hops(*other, "old/")), first)
case(save("parts.h5", {"direct": d, "cascaded/real": cascade.real, "cascaded/imag": cascade.imag}), first)
case(save("lzf.h5", hops(*one), compression="lzf", shuffle=True), first)
case(save("lzf-unshuffled.h5", hops(*one), compression="lzf"), first)
flat = np.ones((2, 3)), np.ones((512, 3)) * 1j, np.tile(r, 32)
case(save("lzf-runs.h5", hops(*flat), compression="lzf", fletcher32=True), truth(*flat))
case(save("nested.json", dict(channel=hops(*one), seed=None, snr=np.inf)), first)
case(save("list.json", dict(runs=[hops(*one), hops(*other)])), second, draw=1)
case(save("printed.json", dict(direct=d.astype(str), cascaded=cascade.astype(str))), first)
case(save("pickled.npz", dict(ch=hops(*one))), "pickled Python objects")
case(save("spelt.mat", dict(h_d=d.conj().T, G=g, H_r=r.conj().T)), first)
case(save("suffixed.mat", dict(Hd_w=d, G_sig=g, Hr_sig=r, G_abs=abs(g))), first)
case(save("two-suffixes.mat", dict(G_est=g, G_true=g, Hr_est=r)), "G_est (16 x 3), G_true")
case(save("map-wins.npz", hops(*other) | dict(D=d, C=cascade)), first, map="direct=D,cascaded=C")
case(save("zero.mat", hops(0, g, r)), blocked)
case(save("empty.mat", hops([], g, r)), blocked)
case([save(f"{name}.npy", dict(x=part)) for name, part in hops(*one).items()], first)
case([save(f"{name}.mat", dict(H=part)) for name, part in dict(Hd=d, G=g, Hr=r).items()], first)
case([save("a.mat", dict(H=g)), save("b.mat", dict(H=r))], blocked, map="incident=a.mat:H,reflected=b")
case(["a.mat", "b.mat"], "a.mat:H (16 x 3), b.mat:H (2 x 16)")
case(save("transposed.npz", dict(incident=g, reflected=other[1])), "--convention paper")

# Draws.
many = noise(5, 2, 3), noise(5, 16, 3), noise(5, 2, 16)
third = truth(*(part[3] for part in many))
last = [np.moveaxis(part, 0, -1) for part in many]
paths = np.einsum("drm,dmt->dmrt", many[2], many[1])
for kind in "npz", "mat", "h5", "json":
    case(save(f"first.{kind}", hops(*many)), third, draw=3)
    case(save(f"last.{kind}", hops(*last)), third, draw=3)
case("first.npz", "--draw N --draw-axis first")
case("first.npz", "from 0 to 4", draw=5)
case("last.mat", truth(*last), warning="--draw N --draw-axis last")
case("spelt.mat", first, draw=0)
case("spelt.mat", "--draw", draw=1)
case(save("blocked-draws.mat", hops(0, *last[1:])), truth(0 * d, many[1][3], many[2][3]), draw=3)
case(save("fixed-hop.mat", hops(last[0], many[1][3], last[2])), third, draw=3)
case(save("paths-first.npz", dict(direct=many[0], cascaded=paths)), third, draw=3)
case(save("either.npz", dict(cascaded=paths)), "--draw-axis first or", draw=3)
case("either.npz", truth(0 * d, many[1][3], many[2][3]), draw=3, drawAxis="First")
case("either.npz", None, warning="--draw N --draw-axis first")
case(save("columns-of-draws.mat", dict(cascaded=noise(32, 8))), None, warning="--draw N --draw-axis last")
case(save("rician.npz", hops(*(noise(*shape, 1) * 2 + noise(*shape, 20) for shape in [(1, 1), (32, 1), (1, 32)]))),
     None, warning="uncorrelated")
case(save("two-draws.npz", hops(noise(1, 1, 2), noise(64, 1, 2), noise(1, 64, 2))), None, warning="uncorrelated")
case(save("split.npz", dict(cascaded=np.stack([cascade.real, cascade.imag], -1))), None, warning="imaginary")

# Truly wideband channels.
for subcarriers, count in (4, 2), (8, 3), (16, 8), (64, 16):
    wide = [taps(*shape, subcarriers, count=count) for shape in [(2, 3), (16, 3), (2, 16)]]
    case(save(f"wide{subcarriers}.npz", hops(*wide)), truth(*wide))
delayed = noise(1, 1, 32), np.exp(2j * np.pi * random.random((16, 1, 1)) * np.arange(32)), np.ones((1, 16, 32))
case(save("delayed.npz", hops(*delayed)), truth(*delayed))
narrow = wide[0][:1, :1], wide[1][:, :1], wide[2][:1]
case(save("wide-vectors.npz", hops(*map(np.squeeze, narrow))), truth(*narrow))

# Spare axes.
case(save("batch.npz", hops(d[None], g[None], r[None])), first)
case(save("batch-paths.npz", dict(direct=d[None], cascaded=cascade[None])), first)
case(save("spare.npz", hops(d[:, None], g[None, :, None], r[:, None, None])), first)
for kind in "npz", "mat":
    case(save(f"sionna.{kind}", hops(*(x[None, None, :, None, :, None, None] for x in one))), first)
    case(save(f"sionna-wide.{kind}", hops(*(x[None, None, :, None, :, None] for x in wide))), truth(*wide))
case(save("sionna-batch.npz", hops(*(x[:, None, :, None, :, None, None] for x in many))), third, draw=3)
case(save("sionna-paths.npz", hops(*(x[None, None, :, None, :, :, None] for x in last))), "Sum the paths")
case(save("sionna-siso.npz", dict(G=narrow[1][None, :, None, :, None], Hr=narrow[2][None, :, None, :, None])),
     truth(0 * narrow[0], *narrow[1:]))

# Sionna's paths, which are never antennas.
told = "incident=M,M,Nt,Nt,path,0,reflected=Nr,Nr,M,M,path,0,direct=Nr,Nr,Nt,Nt,path,0"
for n, (rx, tx, counts) in enumerate([(1, 1, (1, 1, 3)), (1, 1, (1, 3, 1)), (2, 3, (4, 2, 3)), (1, 2, (3, 3, 3))]):
    rays = [noise(1, a, 1, b, count, 2) for (a, b), count in zip([(rx, tx), (16, tx), (rx, 16)], counts)]
    summed = truth(*(x[0, :, 0, :, :, 0].sum(-1) for x in rays))
    cir = dict(zip(["h_bs_ue", "h_bs_ris", "h_ris_ue"], rays))
    for kind in "npz", "mat":
        for name, cut in dict(one=np.s_[..., :1], time=np.s_[...], cut=np.s_[..., 0]).items():
            file = save(f"cir-{name}{n}.{kind}", {key: x[cut] for key, x in cir.items()})
            case(file, summed, axes=told)
            if name != "cut" or len(set(counts)) > 1:
                case(file, f"Sum the paths of cir() with --axes {told} ")
        case(save(f"cir-batch{n}.{kind}", {key: x[None] for key, x in cir.items()}), "incident=draw,M,M,Nt,Nt,path,0")
case(save("uplink.npz", dict(G=g[None, :, None, :1, None, None], Hr=r.T[None, :, None, :1, None, None])),
     truth(0 * d[:1, :1], g[:, :1], r[:1]))
case(save("deepmimo-paths.npz", dict(G=noise(1, 16, 1, 1), Hr=noise(1, 1, 16, 3))), None, warning="--axes")

# DeepMIMO's users, whose subcarriers are never draws.
for rx, tx in (1, 2), (1, 1), (2, 3):
    ud, ug, ur = taps(5, rx, tx, 8, count=2), taps(16, tx, 8, count=2), taps(5, rx, 16, 8, count=2)
    user = truth(ud[2], ug, ur[2])
    for kind in "npz", "mat":
        case(save(f"users{rx}{tx}.{kind}", hops(ud, ug, ur)), user, draw=2)
    if rx == 1:
        case(f"users1{tx}.npz", None, warning="--draw N --draw-axis first")
        case(save(f"users-spare{tx}.npz", hops(ud, ug[None], ur)), "--draw-axis first or", draw=2)
        case(save(f"users-squeezed{tx}.npz", hops(ud[:, 0], ug, ur[:, 0])), "--draw-axis first or", draw=2)
        case(f"users-squeezed{tx}.npz", user, draw=2, drawAxis="First")
case(save("one-user.npz", hops(ud[0, :1], ug, ur[0, :1])), None, draw=2, warning="correlated, as subcarriers")

# Axes in any order, once they are named.
told = "Hd=K,Nt,draw,Nr; G=K,M,Nt; Hr=M,draws,K,Nr"
for kind in "npz", "mat":
    shuffled = hops(ud.transpose(3, 2, 0, 1), ug.transpose(2, 0, 1), ur.transpose(2, 0, 3, 1))
    case(save(f"shuffled.{kind}", shuffled), user, axes=told, draw=2)
case("shuffled.npz", truth(ud[2].conj(), ug, ur[2].conj()), axes=told, draw=2, convention="Paper")
case("shuffled.npz", "from 0 to 4, with --draw", axes=told)
case("shuffled.npz", "names 0 of its axes", axes="G=K,M,Nt")
case("shuffled.npz", "gives incident the axis Nr", axes="G=K,M,Nr")
case("shuffled.npz", "do not fit", axes=told.replace("G=K,M", "G=M,K"), draw=2)

# Vectors.
sd, sg, sr = d[:1, :1], g[:, :1], r[:1]
siso, siso_blocked = truth(sd, sg, sr), truth(0 * sd, sg, sr)
for index, (a, b) in enumerate((a, b) for a in (sg, sg.T, sg.ravel()) for b in (sr, sr.T, sr.ravel())):
    case(save(f"vectors{index}.npz", hops(sd, a, b)), siso)
    case(save(f"vectors-blocked{index}.npz", dict(incident=a, reflected=b)), siso_blocked)
case(save("row.mat", dict(cascaded=sg.T * sr)), siso_blocked)
case(save("row-direct.mat", dict(direct=sd, cascaded=sg.T * sr)), siso)
case(save("miso.mat", hops(d[:1].T, g, sr.T)), truth(d[:1], g, sr))
case(save("miso-paths.mat", dict(direct=d[:1], cascaded=cascade[:, 0])), truth(d[:1], g, sr), warning="--draw")
case(save("stacked.mat", dict(cascaded=noise(32, 1, 8))), None, warning="--draw N --draw-axis last")
case(save("paths-across.mat", dict(cascaded=cascade[:, 0].T)), None, warning="wrong order")
case(save("plain-hr.npz", dict(Hd=sd, G=sg.ravel(), Hr=sr.ravel())), "--convention")
case("plain-hr.npz", siso, convention="Forward")
case("plain-hr.npz", truth(sd.conj(), sg, sr.conj()), convention="Paper")
case(save("plain-hr-miso.npz", dict(Hd=d[:1].T, G=g, Hr=sr.ravel())), "--convention")
case(save("rows-hr.mat", dict(Hd=sd, G=sg.T, Hr=sr)), "--convention")
case(save("draws-hr.npz", dict(Hd=noise(5), G=noise(5, 16), Hr=noise(5, 16))), "--convention", draw=0)
print(json.dumps(cases))
