"""The RSRP that a phone reports to an OpenAirInterface gNB, in whole dBm, from the gNB's nrMAC_stats.log.

The gNB rewrites that file every second, with a mean that starts again every 128 frames and so can span patterns.
A reading waits for a mean that began after the request, which takes 2 to 4 s: set Sounder:TimeoutMs to 15000, and
Training:SettleMs to the phone's reporting period.

Source: openair2/LAYER2/NR_MAC_gNB/main.c and gNB_scheduler.c of OpenAirInterface 5G.
Run against: a stand-in that writes the file in an older and a newer format. Never against a gNB.
"""

import argparse
import re
import time
from collections.abc import Iterator
from pathlib import Path

import irsctl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("log", type=Path, help="the path of nrMAC_stats.log")
parser.add_argument("--rnti", help="the phone's four hex digits, if several are connected")
parser.add_argument("--timeout-s", type=float, default=12)
options = parser.parse_args()


def rewrites() -> Iterator[str]:
    """The text of the file, each time that the gNB writes it from now on."""
    deadline = time.monotonic() + options.timeout_s
    seen = options.log.stat().st_mtime_ns
    while time.monotonic() < deadline:
        time.sleep(0.01)
        written = options.log.stat().st_mtime_ns
        if written != seen:
            text = options.log.read_text(errors="replace")
            seen = written
            if text:
                yield text


def report(text: str) -> tuple[int, int]:
    """The mean RSRP, and the number of reports in it."""
    # A blank line ends the phones. Older versions leave stale text after it.
    current = ("\n" + text).split("\n\n")[0]
    phones = re.findall(rf"RNTI {options.rnti or '[0-9a-f]{4}'} .*", current, re.IGNORECASE)
    if len(phones) != 1:
        raise LookupError(f"{len(phones)} phones match; connect one, or choose it with --rnti")
    found = re.search(r"average RSRP (-?\d+) \((\d+) meas\)", phones[0])
    return (int(found[1]), int(found[2])) if found else (0, 0)


def measure() -> float:
    earlier_count = 0
    has_restarted = False
    for text in rewrites():
        rsrp_dbm, count = report(text)
        has_restarted = has_restarted or count == 0 or count < earlier_count
        if has_restarted and count > 0:  # With no reports, older versions print an RSRP of 0.
            return rsrp_dbm
        earlier_count = count
    raise TimeoutError("no new mean of the RSRP came; is the gNB running, and the phone set to report it?")


irsctl.serve_sounder(measure)
