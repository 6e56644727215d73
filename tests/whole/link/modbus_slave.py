"""Two pymodbus slaves on one line. Prints the port.

Slave 16 holds four floats from 0x46. With the argument `late` or `mute`, the tenth request is
answered 1.3 s late or not at all. Slave 1 holds -132 at 80, and 1013.25 at 82 with its low word first.
"""

import asyncio
import logging
import os
import sys
import threading
import time

from pymodbus.server import ModbusSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

from terminal import announce, open_terminal

logging.disable(logging.CRITICAL)
trouble = sys.argv[1]


def carry(source, target, is_reply):
    count = 0
    while data := os.read(source, 256):
        count += 1
        if is_reply and count == 10:
            time.sleep(1.3 if trouble == "late" else 0)
            data = b"" if trouble == "mute" else data
        os.write(target, data)


async def main():
    (host, host_path), (slave, slave_path) = open_terminal(), open_terminal()
    for ends in (host, slave, False), (slave, host, True):
        threading.Thread(target=carry, args=ends, daemon=True).start()
    floats = SimData(0x46, values=[1.0, -0.5, 0.25, 2.0], datatype=DataType.FLOAT32)
    gross = SimData(80, values=-132, datatype=DataType.INT32)
    swapped = SimData(82, values=[0x5000, 0x447D], datatype=DataType.REGISTERS)
    server = ModbusSerialServer([SimDevice(16, [floats]), SimDevice(1, [gross, swapped])], port=slave_path)
    await server.serve_forever(background=True)
    announce(host_path)
    await asyncio.Event().wait()


asyncio.run(main())
