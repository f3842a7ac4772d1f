"""A home-made 1-bit board that takes its states as packed bits, element 0 in the top bit, and answers 06.

Usage: serial_board.py PORT. It needs pyserial. Change the frame in apply() to your firmware's.
Run against: an emulated board on a pty, through pyserial. Never against a physical board.
"""

import sys
import time

import irsctl
import serial

ACK = b"\x06"


def apply(states: list[int]) -> None:
    if max(states) > 1:
        raise ValueError("this board has one bit per element; set Surface:PhaseBits to 1")
    bits = "".join(map(str, states))
    port.reset_input_buffer()  # An old ACK must not confirm this pattern.
    port.write(bytes(int(bits[start:start + 8].ljust(8, "0"), 2) for start in range(0, len(bits), 8)))
    answer = port.read(1)
    if answer != ACK:
        raise OSError(f"the board answered {answer.hex() or 'nothing'}, not {ACK.hex()}")


with serial.Serial(sys.argv[1], 115200, timeout=1, write_timeout=1, exclusive=True) as port:
    time.sleep(2)  # Opening the port resets an Arduino.
    irsctl.serve_board(apply)
