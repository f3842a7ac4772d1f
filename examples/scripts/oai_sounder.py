"""The RSRP that a phone reports to an OpenAirInterface gNB, in whole dBm, from the gNB's nrMAC_stats.log.

The gNB rewrites that file every second, with a mean that starts again every 128 frames and so can span patterns.
A reading waits for a mean that began after the request, which takes 2 to 4 s: set Sounder:TimeoutMs to 15000, and
Training:SettleMs to the phone's reporting period. Phones that are out of sync are passed over.

Source: openair2/LAYER2/NR_MAC_gNB/main.c and gNB_scheduler.c of OpenAirInterface 5G, in versions from before
and after stats_max_ue.
Run against: a stand-in that writes the file in an older and a newer format. Never against a gNB.
"""

import argparse
import re
import time
from collections.abc import Iterator
from pathlib import Path

import irsctl

# A mean lasts 1.28 s and the file 1 s, so a count that starts again as it should never rises twice in a row.
RISES_WITHOUT_RESTART = 3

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


def report(text: str) -> tuple[str, int, int]:
    """The phone's RNTI, its mean RSRP, and the number of reports in that."""
    # A blank line ends the phones. Older versions leave stale text after it.
    current = ("\n" + text).split("\n\n")[0]
    listed = re.findall(rf"RNTI ({options.rnti or '[0-9a-f]{4}'}) (.*)", current, re.IGNORECASE)
    # A phone that attaches again gets a new RNTI, and its old one stays listed for a while.
    phones = [(rnti, line) for rnti, line in listed if "out-of-sync" not in line]
    if listed and not phones:
        raise LookupError("the phone is out of sync; let it attach again, which changes the RNTI that --rnti needs")
    if len(phones) != 1:
        raise LookupError(f"{len(phones)} phones match; connect one, or choose it with --rnti")
    rnti, line = phones[0]
    found = re.search(r"average RSRP (-?\d+) \((\d+) meas\)", line)
    return (rnti, int(found[1]), int(found[2])) if found else (rnti, 0, 0)


def measure() -> float:
    earlier_counts: dict[str, int] = {}
    restarted = set()
    rises = 0
    for text in rewrites():
        rnti, rsrp_dbm, count = report(text)
        earlier_count = earlier_counts.get(rnti, count)
        if count == 0 or count < earlier_count:
            restarted.add(rnti)
        if rnti in restarted and count > 0:  # With no reports, older versions print an RSRP of 0.
            return rsrp_dbm
        rises += count > earlier_count
        earlier_counts[rnti] = count
    if rises >= RISES_WITHOUT_RESTART:
        raise TimeoutError(
            "the gNB no longer starts its mean of the RSRP again, as happens once it has had more phones than "
            "stats_max_ue; raise stats_max_ue under MACRLCs in its configuration, and restart it"
        )
    raise TimeoutError("no new mean of the RSRP came; is the gNB running, and the phone set to report it?")


irsctl.serve_sounder(measure)
