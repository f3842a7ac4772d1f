"""Loads a folder of recordings into pandas. Usage: python3 load_recording.py FOLDER"""
import io
import pathlib
import sys

import pandas as pd


def load(folder):
    # Only a file's last line can be cut short: by a power cut, or because it is being written.
    # A rescued file has all the lines of the one that someone saved over, and takes its place.
    files = {path.name.split(".")[0]: path for path in sorted(pathlib.Path(folder).glob("recording-*.jsonl"))}
    whole_lines = "".join(path.read_text().rpartition("\n")[0] + "\n" for path in files.values())
    return pd.read_json(io.StringIO(whole_lines), lines=True)


if __name__ == "__main__":
    print(load(sys.argv[1])["type"].value_counts().to_json())
