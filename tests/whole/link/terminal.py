"""Pseudo-terminals for the test doubles."""

import os
import tty


def open_terminal():
    """The master's descriptor and the slave's path. The slave stays open, so hosts may come and go."""
    master, slave = os.openpty()
    tty.setraw(slave)
    return master, os.ttyname(slave)


def announce(path):
    print(path, flush=True)
