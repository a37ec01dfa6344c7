"""Run cases on Hercules, under monitor.asm, and return the states that they leave."""

import os
import struct
import subprocess
import tempfile
import threading
from pathlib import Path

from case import CRS, EC_MODE, FENCE, FPRS, GPRS, KEYS, Fields, State

# A block of either tape starts with this, and goes on with the areas of storage.
REGISTERS = struct.Struct(">QII8B16I4Q16I")
REGISTER_NAMES = KEYS + GPRS + FPRS + CRS
AWS_HEADER = struct.Struct("<HHBx")
EC_SPARE_BITS = 0x0000C0FFFF000000
HUNG_AFTER_SECONDS = 30

MONITOR = "monitor.asm"
CONFIGURATION = """ARCHMODE {mode}
MAINSIZE 2
NUMCPU 1
OSTAILOR QUIET
0180 3420 input.aws
0181 3420 output.aws
"""


def assemble_monitor(name: str) -> bytes:
    espion = os.environ.get("ESPION", "build/espion")
    source = Path(__file__).with_name(name)
    return subprocess.run([espion, "asm", source, "--image", "-o", "-"], check=True,
                          stdout=subprocess.PIPE).stdout


def pack_psw(fields: Fields) -> int:
    shift = 40 if fields["psw"] & EC_MODE else 24
    status = fields["cc"] << 4 | fields["mask"]
    return fields["psw"] << 48 | fields["spare"] | status << shift | fields["ia"]


def unpack_old_psw(psw: int, program: bool, ec_code: int) -> Fields:
    """The SVC of the fence is no part of a case, so it is taken back."""
    if psw >> 48 & EC_MODE:
        status, code, ilc = psw >> 40 & 0xFF, ec_code & 0xFFFF, ec_code >> 17 & 3
        spare = psw & EC_SPARE_BITS
    else:
        status, code, ilc = psw >> 24 & 0xFF, psw >> 32 & 0xFFFF, psw >> 30 & 3
        spare = 0
    fields = {"psw": psw >> 48, "cc": status >> 4 & 3, "mask": status & 15, "ia": psw & 0xFFFFFF,
              "spare": spare}
    if not program and code == FENCE[1]:
        return fields | {"ia": fields["ia"] - len(FENCE)}
    return fields | {"program" if program else "svc": code, "ilc": ilc}


def pack(state: State) -> bytes:
    registers = [state.fields[name] for name in REGISTER_NAMES]
    return REGISTERS.pack(pack_psw(state.fields), 0, 0, *registers) + state.storage


def unpack(block: bytes) -> State:
    psw, program, code, *registers = REGISTERS.unpack_from(block)
    fields = unpack_old_psw(psw, bool(program), code) | dict(zip(REGISTER_NAMES, registers))
    return State(fields, block[REGISTERS.size:])


def write_tape(path: Path, blocks: list[bytes]) -> None:
    previous = 0
    with path.open("wb") as tape:
        for block in [*blocks, b""]:
            tape.write(AWS_HEADER.pack(len(block), previous, 0xA0 if block else 0x40) + block)
            previous = len(block)


def read_tape(path: Path) -> list[bytes]:
    blocks = []
    with path.open("rb") as tape:
        while header := tape.read(AWS_HEADER.size):
            blocks.append(tape.read(AWS_HEADER.unpack(header)[0]))
    return [block for block in blocks if block]


def run_to_wait(folder: Path, mode: str) -> str:
    """Returns what Hercules said."""
    (folder / "hercules.cnf").write_text(CONFIGURATION.format(mode=mode))
    (folder / "hercules.rc").write_text(f"ipl 180\npause {HUNG_AFTER_SECONDS}\n")
    with subprocess.Popen(["stdbuf", "-oL", "hercules", "-d", "-f", "hercules.cnf"], cwd=folder,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace") as process:
        watchdog = threading.Timer(HUNG_AFTER_SECONDS, process.kill)
        watchdog.start()
        log = ""
        try:
            for line in process.stdout:
                log += line
                if "disabled wait" in line.lower():
                    break
            return log
        finally:
            watchdog.cancel()
            process.kill()


def exchange(mode: str, monitor: bytes, cases: list[bytes]) -> list[bytes]:
    read_monitor = struct.pack(">BxxxBxH", 0x02, 0x20, len(monitor))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        first_block = monitor[:8] + read_monitor + bytes(8)
        write_tape(folder / "input.aws", [first_block, monitor, *cases])
        write_tape(folder / "output.aws", [])
        log = run_to_wait(folder, mode)
        blocks = read_tape(folder / "output.aws")
    if len(blocks) != len(cases):
        raise RuntimeError(f"Hercules ran {len(blocks)} of {len(cases)} cases:\n{log[-1000:]}")
    return blocks


def run(monitor: bytes, states: list[State]) -> list[State]:
    return list(map(unpack, exchange("S/370", monitor, list(map(pack, states)))))
