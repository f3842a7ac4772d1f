"""What the package leaves to the program: sweeps, so that one piece of code keeps their files whole, and plots."""

from __future__ import annotations

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from .errors import IrsctlError, SweepError
from .tables import Sweep as Sweep


def write_codebook(folder: Path, patterns: Sequence[str | list[int]], labels: Mapping[str, Sequence[object]]) -> Path:
    for name, column in labels.items():
        if len(column) != len(patterns):
            raise ValueError(f"There are {len(patterns)} patterns, but {len(column)} labels in {name!r}.")
    path = folder / "codebook.csv"
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerow(["pattern", *labels])
        texts = (pattern if isinstance(pattern, str) else " ".join(map(str, pattern)) for pattern in patterns)
        writer.writerows(zip(texts, *labels.values()))
    return path


def run_sweep(flags: list[str], token: str | None) -> Sweep:
    """The sweep stops when its input ends, so it never measures on under old tags after this script is killed."""
    environment = {name: value for name, value in os.environ.items() if name.lower() != "irs_http__token"}
    if token:
        environment["IRS_Http__Token"] = token
    with tempfile.TemporaryFile() as output, tempfile.TemporaryDirectory() as folder:
        error_file = Path(folder, "error.txt")
        environment["IRSCTL_ERROR_FILE"] = str(error_file)
        process = subprocess.Popen(
            [*_program(), "pattern", "sweep", "--json", "--until-input-ends", *flags],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
            encoding="utf-8",
            errors="replace",
        )
        try:
            for line in process.stderr or []:
                sys.stderr.write(line)
        finally:
            sys.stderr.write(process.communicate()[1])
        output.seek(0)
        printed = output.read()
        said = error_file.read_text(encoding="utf-8") if error_file.exists() else None
    result = Sweep.from_json(json.loads(printed)) if printed.endswith(b"\n") else None
    if process.returncode != 0 or result is None:
        raise SweepError(said or f"The sweep ended with code {process.returncode}.", process.returncode, result)
    return result


def plot(*tables: str | os.PathLike[str], out: str | os.PathLike[str], **flags: object) -> None:
    """Runs `irsctl plot`, whose flags these are: `plot("sweep.csv", out="sweep.svg", by="day")`."""
    values = [(name, each) for name, value in flags.items() for each in (value if isinstance(value, list) else [value])]
    options = [f"--{name}={value}" for name, value in [("out", os.fspath(out)), *values]]
    result = subprocess.run(
        [*_program(), "plot", *options, "--", *(os.fspath(table) for table in tables)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode != 0:
        raise IrsctlError(result.stderr.strip())
    sys.stderr.write(result.stderr)


def _program() -> list[str]:
    # An archive has the program at its top, beside the folder python.
    beside = Path(__file__).resolve().parent.parent.with_name("irsctl.exe" if sys.platform == "win32" else "irsctl")
    named = os.environ.get("IRSCTL_COMMAND") or (str(beside) if beside.is_file() else "irsctl")
    words: list[str] = json.loads(named) if named.startswith("[") else [named]
    if shutil.which(words[0]) is None:
        raise SweepError(
            f"This needs the program irsctl on this machine, and {words[0]!r} was not found. "
            "Install it, or put its path in the variable IRSCTL_COMMAND."
        )
    return words
