"""The power that an ADALM-Pluto receives, in dB of full scale rather than dBm. Training needs no more than that.

It needs pyadi-iio. Sources: adi/ad936x.py, adi/rx_tx.py and adi/compat.py (0257a54) in
github.com/analogdevicesinc/pyadi-iio, and stream.c (114a0b0) of libiio.
Run against: a stand-in for pyadi-iio on libiio 0.x and 1.x, with the buffers, the gain control and the removal of the
mean. Never against a Pluto.
"""

import argparse

import adi
import irsctl
import numpy as np

FULL_SCALE = 2048

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frequency-hz", type=float, required=True)
parser.add_argument("--rate-hz", type=float, default=1e6)
parser.add_argument("--lo-offset-hz", type=float, help="from the signal to the LO; by default rate / 4")
parser.add_argument("--gain-db", type=float, default=30)
parser.add_argument("--uri", default="ip:pluto.local")
options = parser.parse_args()
lo_offset_hz = options.rate_hz / 4 if options.lo_offset_hz is None else options.lo_offset_hz
if abs(lo_offset_hz) >= options.rate_hz / 2:
    parser.error("--lo-offset-hz puts the signal outside the band; keep it below half of --rate-hz")

pluto = adi.Pluto(options.uri)
pluto.sample_rate = int(options.rate_hz)
pluto.rx_rf_bandwidth = int(options.rate_hz)
pluto.rx_lo = int(options.frequency_hz + lo_offset_hz)  # The radio removes its mean, and with it a tone at the LO.
pluto.gain_control_mode_chan0 = "manual"  # First, or the gain is ignored. An AGC would undo what the surface does.
pluto.rx_hardwaregain_chan0 = options.gain_db
pluto.rx_buffer_size = 8192
if hasattr(pluto._rxadc, "set_kernel_buffers_count"):
    pluto._rxadc.set_kernel_buffers_count(1)
else:
    pluto._rx_buffer_num_blocks = 1  # libiio 1.x would keep three old blocks. This counts only before the first rx().


def measure() -> float:
    pluto.rx()  # The kernel may have filled this buffer under an earlier pattern.
    samples = pluto.rx() / FULL_SCALE
    if max(np.abs(samples.real).max(), np.abs(samples.imag).max()) > 0.99:
        raise OverflowError("the receiver clips; lower --gain-db")
    return float(10 * np.log10(np.mean(np.abs(samples) ** 2)))


irsctl.serve_sounder(measure)
