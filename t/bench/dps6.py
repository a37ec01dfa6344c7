#!/usr/bin/env python3
"""The DPS 6's speed, in millions of instructions for each second of CPU. It fails below 100, traps aside."""

import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ESPION = os.path.abspath(os.environ.get("ESPION", Path(__file__).resolve().parents[2] / "build/espion"))
LEAST = 100
LAPS, RUNS = 200, 5

# Each is the body of a loop that runs 65,536 times a lap, with the instructions that one passage takes.
# They may use R1 to R3, R6, R7 and the base registers.
KERNELS = {
    "registers": (7, """
         ADD   $R1,=$R5
         XOR   $R2,=$R1
         SCL   $R2,3
         ADV   $R3,7
         CMR   $R3,=$R2
         BE    $+2
         SUB   $R1,=$R2
"""),
    "memory": (8, """
         LDR   $R1,=$R5
         AND   $R1,=X'0FFF'
         LDR   $R2,$B1.$R1
         ADD   $R2,TOTAL
         STR   $R2,TOTAL
         STH   $R2,$B1.$R1
         LDI   $B1.4
         INC   $B1.$R1
"""),
    "calls": (9, """
         LNJ   $B5,ROUTINE
"""),
    "traps": (4, """
         MCL
"""),
}

FRAME = """\
         ORG   X'10'
         DC    <TSA
         ORG   X'7E'
         DC    <HANDLER,<ISA
         ORG   X'100'
BEGIN    LAB   $B1,<X'2000'
         LAB   $B7,<X'4000'
         LDR   $R4,={laps}-1
LAP      LDV   $R5,-1
BODY     EQU   $
{body}
         BDEC  $R5,BODY
         BDEC  $R4,LAP
         HLT
ROUTINE  STB   $B5,-$B7
         STR   $R1,-$B7
         LLH   $R1,$B1.$R2
         LBS   $B1.$R3
         MLV   $R1,3
         LDR   $R1,+$B7
         LDB   $B5,+$B7
         JMP   $B5
HANDLER  LDR   $R3,$B3.-2
         INC   TOTAL
         RTT
TOTAL    DC    0
TSA      RESV  12
         RESV  5
ISA      RESV  6
         END   BEGIN
"""


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def speed(folder, name):
    count, body = KERNELS[name]
    laps = LAPS // 10 if name == "traps" else LAPS
    Path(folder, "kernel.asm").write_text(FRAME.format(laps=laps, body=body.strip("\n")))
    subprocess.run([ESPION, "asm", "--model", "dps6", "kernel.asm", "-o", "kernel.obj"], cwd=folder, check=True)
    before = cpu_seconds()
    said = subprocess.run([ESPION, "run", "--model", "dps6"], cwd=folder, text=True, check=True, capture_output=True,
                          input="load kernel.obj\nbegin\ndisplay r4-5\n").stdout
    seconds = cpu_seconds() - before
    if not re.search("R4=FFFF R5=FFFF", said):
        sys.exit(f"{name} did not run to its end:\n{said}")
    return laps * 65536 * (count + 1) / seconds / 1e6


def main():
    with tempfile.TemporaryDirectory() as folder:
        speeds = {name: max(speed(folder, name) for _ in range(RUNS)) for name in KERNELS}
    for name, millions in speeds.items():
        print(f"{name:10} {millions:6.0f} million instructions a second")
    slow = [name for name, millions in speeds.items() if millions < LEAST and name != "traps"]
    if slow:
        print(f"below {LEAST}: {', '.join(slow)}")
    return bool(slow)


if __name__ == "__main__":
    sys.exit(main())
