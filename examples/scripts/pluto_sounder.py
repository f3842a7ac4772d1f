"""The power that an ADALM-Pluto receives, in dB of full scale rather than dBm. Training needs no more than that.

It needs pyadi-iio. Source: adi/ad936x.py and adi/rx_tx.py in github.com/analogdevicesinc/pyadi-iio.
Run against: a stand-in for pyadi-iio, with the kernel's buffers and the gain control. Never against a Pluto.
"""

import argparse

import adi
import irsctl
import numpy as np

FULL_SCALE = 2048

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frequency-hz", type=float, required=True)
parser.add_argument("--rate-hz", type=float, default=1e6)
parser.add_argument("--gain-db", type=float, default=30)
parser.add_argument("--uri", default="ip:pluto.local")
options = parser.parse_args()

pluto = adi.Pluto(options.uri)
pluto.sample_rate = int(options.rate_hz)
pluto.rx_rf_bandwidth = int(options.rate_hz)
pluto.rx_lo = int(options.frequency_hz)
pluto.gain_control_mode_chan0 = "manual"  # First, or the gain is ignored. An AGC would undo what the surface does.
pluto.rx_hardwaregain_chan0 = options.gain_db
pluto.rx_buffer_size = 8192
pluto._rxadc.set_kernel_buffers_count(1)


def measure() -> float:
    pluto.rx()  # The kernel filled this buffer under an earlier pattern.
    samples = pluto.rx() / FULL_SCALE
    if max(np.abs(samples.real).max(), np.abs(samples.imag).max()) > 0.99:
        raise OverflowError("the receiver clips; lower --gain-db")
    return float(10 * np.log10(np.mean(np.abs(samples) ** 2)))


irsctl.serve_sounder(measure)
