"""Prints lines at 9600 baud, which are garbage to a host at any other speed. Prints the port."""

import fcntl
import itertools
import os
import struct
import time

from terminal import announce, open_terminal

# Linux tells a speed that was set as a plain number only through this request.
TCGETS2 = 0x802C542A

master, path = open_terminal()
announce(path)
for number in itertools.count():
    (baud,) = struct.unpack("40xI", fcntl.ioctl(master, TCGETS2, bytes(44)))
    os.write(master, b"%d,2,3,4\r\n" % number if baud == 9600 else b"\x00\xf8\x80\x00\xfe")
    time.sleep(0.02)
