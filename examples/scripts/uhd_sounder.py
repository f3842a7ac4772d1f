"""The power that a USRP receives, in dB of full scale rather than dBm. Training needs no more than that.

It needs UHD's Python API. Sources: host/python/uhd/usrp/multi_usrp.py in github.com/EttusResearch/uhd, and
tune_request_t in the manual of UHD 4.9.
Run against: a stand-in for the radio, whose names and signatures are those of UHD 4.3. Never against a USRP.
"""

import argparse

import irsctl
import numpy as np
import uhd

SAMPLES = 10_000
SETTLING_SAMPLES = 1_000

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frequency-hz", type=float, required=True)
parser.add_argument("--rate-hz", type=float, default=1e6)
parser.add_argument("--lo-offset-hz", type=float, help="from the signal to the LO; by default rate / 4")
parser.add_argument("--gain-db", type=float, default=30)
parser.add_argument("--device", default="", help="UHD's device arguments, such as type=b200")
options = parser.parse_args()
lo_offset_hz = options.rate_hz / 4 if options.lo_offset_hz is None else options.lo_offset_hz

# recv_num_samps() would retune for every reading and only print an overflow, so tune once and keep one streamer.
usrp = uhd.usrp.MultiUSRP(options.device)
usrp.set_rx_rate(options.rate_hz, 0)
# The radio removes its mean, and with it a tone at the LO. Its DSP shifts the signal back to the centre.
usrp.set_rx_freq(uhd.types.TuneRequest(options.frequency_hz, lo_offset_hz), 0)
usrp.set_rx_gain(options.gain_db, 0)
stream = uhd.usrp.StreamArgs("fc32", "sc16")
stream.channels = [0]
streamer = usrp.get_rx_stream(stream)
metadata = uhd.types.RXMetadata()
samples = np.zeros(SETTLING_SAMPLES + SAMPLES, dtype=np.complex64)
is_drained = True


def measure() -> float:
    global is_drained
    while not is_drained:
        # What is left of a burst that failed was taken under an earlier pattern.
        streamer.recv(samples, metadata, 0.1)
        is_drained = metadata.error_code == uhd.types.RXMetadataErrorCode.timeout

    burst = uhd.types.StreamCMD(uhd.types.StreamMode.num_done)
    burst.num_samps = len(samples)
    burst.stream_now = True
    is_drained = False
    streamer.issue_stream_cmd(burst)
    received = 0
    while received < len(samples):
        received += streamer.recv(samples[received:], metadata, 1.0)
        if metadata.error_code != uhd.types.RXMetadataErrorCode.none:
            raise OSError(metadata.strerror())
    is_drained = True

    settled = samples[SETTLING_SAMPLES:]
    if np.abs(settled.view(np.float32)).max() > 0.99:
        raise OverflowError("the receiver clips; lower --gain-db")
    return float(10 * np.log10(np.mean(np.abs(settled) ** 2)))


irsctl.serve_sounder(measure)
