"""Drive a user's devices from CP: store a channel program, run it, and look at the outcome."""

import re

from dialogue import CP

PROGRAM, DATA, ARGUMENTS = 0x500, 0x1000, 0x700
CHAIN, SLI = 0x40, 0x20
UNIT_CHECK, UNIT_EXCEPTION, DONE = 0x02, 0x01, 0x0C
WAITED = r"DISABLED WAIT[\s\S]*CP> $"


def store(user, address, data):
    data += bytes(-len(data) % 4)
    for at in range(0, len(data), 64):
        user.ask(f"store {address + at:x} {data[at:at + 64].hex(' ', 4)}", CP)


def fetch(user, address, length):
    shown = user.ask(f"display {address:x}-{address + length - 1:x}", CP)
    return bytes.fromhex("".join(re.findall(r"\w{6} = ((?:\w{8} ?)+)", shown)))[:length]


def ccw(command, address=DATA, count=1, flags=SLI):
    return bytes([command]) + address.to_bytes(3, "big") + bytes([flags, 0]) + count.to_bytes(2, "big")


def perform(user, device, *ccws):
    """TIO until clear, SIO, TIO until it ends, and a disabled wait. Returns the unit status."""
    store(user, PROGRAM, b"".join(ccws))
    store(user, 0x400, bytes.fromhex(f"9d00{device:04x} 47600400 9c00{device:04x} 47700418"
                                     f"9d00{device:04x} 47200410 82000420 00000000 00020000 0000600d"))
    user.ask(f"store 48 {PROGRAM:08x}", CP)
    user.ask("store psw 00000000 00000400", CP)
    user.said = user.ask("begin", WAITED)
    return fetch(user, 0x44, 1)[0]


def put(user, device, text, command=0x01):
    store(user, DATA, text.encode("cp037"))
    return perform(user, device, ccw(command, count=len(text)))


def punch(user, *cards):
    for card in cards:
        assert put(user, 0x00D, card) & UNIT_CHECK == 0, user.said


def print_line(user, line):
    assert put(user, 0x00E, line, 0x09) & UNIT_CHECK == 0, user.said


def outcome(user, status):
    if status & (UNIT_CHECK | UNIT_EXCEPTION):
        return "unit check" if status & UNIT_CHECK else "end of file"
    return fetch(user, DATA, 8).decode("cp037").strip(" \0")


def get(user, device=0x00C):
    """The first eight characters of the next card or block, or what went wrong."""
    store(user, DATA, bytes(8))
    return outcome(user, perform(user, device, ccw(0x02, count=80)))


def find_record(user, cylinder, record):
    """Seek, search ID equal, and TIC."""
    place = cylinder.to_bytes(2, "big") + bytes(2)
    store(user, ARGUMENTS, bytes(2) + place + bytes(2) + place + bytes([record]))
    return [ccw(0x07, ARGUMENTS, 6, CHAIN), ccw(0x31, ARGUMENTS + 8, 5, CHAIN), ccw(0x08, PROGRAM + 8)]


def write_record(user, device, text, cylinder=0):
    """Formats record 1 of the cylinder's first track. True if the disk took it."""
    store(user, DATA, cylinder.to_bytes(2, "big") + bytes([0, 0, 1, 0, 0, 8]) + text.ljust(8).encode("cp037"))
    return perform(user, device, *find_record(user, cylinder, 0), ccw(0x1D, count=16)) == DONE


def read_record(user, device, cylinder=0):
    return outcome(user, perform(user, device, *find_record(user, cylinder, 1), ccw(0x06, count=8)))
