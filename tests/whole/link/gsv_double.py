"""A stopped GSV-8 whose input n reads n * 1000 plus the frame's number.

The maker's library, gsv86lib, drives it first; only if that works is the port printed.
"""

import os
import select
import struct
import threading
import time

from gsv86lib import gsv86

from terminal import announce, open_terminal

STOP, START, READ_RATE, WRITE_RATE = 0x23, 0x24, 0x8A, 0x8B


def amplifier(port):
    rate, is_sending, number, unread = 10.0, False, 0, b""
    due = time.monotonic()
    while True:
        # It keeps its rate as a crystal would, however late it is woken.
        due = due if is_sending else time.monotonic()
        if select.select([port], [], [], max(0, due + 1 / rate - time.monotonic()))[0]:
            unread += os.read(port, 256)
        elif is_sending:
            values = [1000 * n + number for n in range(1, 9)]
            os.write(port, b"\xaa\x17\xb0" + struct.pack(">8f", *values) + b"\x85")
            number, due = number + 1, due + 1 / rate
        while len(unread) >= 4 and len(unread) >= (length := 4 + (unread[1] & 15)):
            request, unread = unread[:length], unread[length:]
            assert (request[0], request[1] >> 4, request[-1]) == (0xAA, 0b1001, 0x85), request
            command, code, payload = request[2], 0, b""
            if command in (START, STOP):
                is_sending, number = command == START, number if is_sending else 0
            elif command == WRITE_RATE:
                (rate,) = struct.unpack(">f", request[3:-1])
            elif command == READ_RATE:
                payload = struct.pack(">f", rate)
            else:
                code = 0x40
            os.write(port, bytes([0xAA, 0x50 + len(payload), code]) + payload + b"\x85")


def check_with_makers_library(path):
    device = gsv86(path, 115200)
    assert device.writeDataRate(50.0)[0] == 0 and device.readDataRate() == 50.0
    assert device.StartTransmission()[0] == 0
    frames = []
    while len(frames) < 3:
        time.sleep(0.05)
        frames += device.ReadMultiple() or []
    assert device.StopTransmission()[0] == 0
    for number, (_, values, is_overloaded, _) in enumerate(frames):
        assert list(values.values()) == [1000 * n + number for n in range(1, 9)] and not is_overloaded
    device.serialReadThread.stop()
    device.serialReadThread.join()


master, path = open_terminal()
threading.Thread(target=amplifier, args=[master], daemon=True).start()
try:
    check_with_makers_library(path)
except BaseException as failure:
    # The library's threads would keep a failed check from ending.
    os.write(2, repr(failure).encode())
    os._exit(1)
announce(path)
threading.Event().wait()
