"""Prints lines at 9600 baud, which are garbage to a host at any other speed. Prints the port."""

import itertools
import os
import termios
import time

from terminal import announce, open_terminal

master, path = open_terminal()
announce(path)
for number in itertools.count():
    is_understood = termios.tcgetattr(master)[5] == termios.B9600
    os.write(master, b"%d,2,3,4\r\n" % number if is_understood else b"\x00\xf8\x80\x00\xfe")
    time.sleep(0.02)
