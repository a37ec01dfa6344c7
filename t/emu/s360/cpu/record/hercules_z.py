"""Run cases on Hercules in z/Architecture mode, under monitor_z.asm.

Its keys are for 4K, its tables of pages are unlike the 370's, and it stores other things in low
storage. So such a case sets no control register, and tells nothing of those.
"""

import struct

import hercules
from case import AREAS, FENCE, FPRS, GPRS, KEYS, State

MONITOR = "monitor_z.asm"
REGISTERS = struct.Struct(">QQII4B4x16I4Q")
TRANSLATING = 0x0400
LOW_BYTES = AREAS[0][1]


def pack(state: State) -> bytes:
    fields = state.fields
    psw = (fields["psw"] | TRANSLATING) << 48 | (fields["cc"] << 4 | fields["mask"]) << 40
    keys = [fields[first] or fields[second] for first, second in zip(KEYS[::2], KEYS[1::2])]
    registers = [fields[name] for name in GPRS + FPRS]
    return REGISTERS.pack(psw, fields["ia"], 0, 0, *keys, *registers) + state.storage[LOW_BYTES:]


def unpack(block: bytes, before: State) -> State:
    psw, address, program, code, *registers = REGISTERS.unpack_from(block)
    fields = before.fields | dict(zip(GPRS + FPRS, registers[4:]))
    fields |= {"cc": psw >> 44 & 3, "mask": psw >> 40 & 15, "ia": address}
    if not program and code & 0xFFFF == FENCE[1]:
        fields["ia"] -= len(FENCE)
    else:
        fields |= {"program" if program else "svc": code & 0xFFFF, "ilc": code >> 17 & 3}
    return State(fields, before.storage[:LOW_BYTES] + block[REGISTERS.size:])


def run(monitor: bytes, states: list[State]) -> list[State]:
    blocks = hercules.exchange("z/Arch", monitor, list(map(pack, states)))
    return list(map(unpack, blocks, states))
