"""Sends whole channel estimates as GNU Radio's ZMQ PUB Sink would. Usage: python3 zeromq_sender.py [ADDRESS]

irsctl run --set Sounder:Driver=ZeroMq --set Sounder:Measures=Channel --set Sounder:Address=tcp://127.0.0.1:5555 \
    --set Sounder:RxAntennas=2 --set Sounder:TxAntennas=2
"""
import sys
import time

import numpy as np
import zmq

ELEMENTS, RX, TX, SUBCARRIERS = 64, 2, 2, 1

socket = zmq.Context().socket(zmq.PUB)
socket.bind(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5555")
random = np.random.default_rng(1)

while True:
    # Put your estimate here. Every element's path has the phase of the direct one, or the opposite, so the best pattern is stripes.
    direct = 1e-6 * np.exp(2j * np.pi * random.random((RX, TX, SUBCARRIERS)))
    cascaded = np.array([0.01 * direct * (-1) ** m for m in range(ELEMENTS)])

    # One vector: the direct path, then each element's. For Sounder:Measures = Response, send one array of the shape of direct.
    socket.send(np.concatenate([direct.ravel(), cascaded.ravel()]).astype("<c8").tobytes())
    time.sleep(0.1)
