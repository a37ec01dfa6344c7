#!/usr/bin/env python3
"""Time Debraine's machine: loops that run as a task of ASA, with a stop set and without.

Times are CPU seconds, the best of the repeats, less those of a run of one round. Each loop must
print the right sum, and their geometric mean must reach 100 million instructions a second.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

LEAST_MIPS = 100

# Pair 5 points at a table and pair 6 at a subroutine, here or in the other file.
MAIN = """\
MAIN     START
         {pointers}
         SR    2,2
         SDR   0,0
         L     3,ROUNDS
LOOP     DS    0F
{body}
         BCT   3,LOOP
         XDECO 2,LINE+1
         XPRNT LINE,13
         BR    14
UNUSED   DC    F'0'
ROUNDS   DC    F'{rounds}'
FAR      EXTRN OTHER,TABLE
FARSUB   EXTRN OTHER,SUB
ONE      DC    D'1'
WORK     DC    D'0'
LINE     DC    CL13' '
"""
SHARED = """\
         ORG   *+4096              in a page of their own
SUB      A     2,0(0,5*)
         BR    10
TABLE    DC    F'1',1023F'0'
         END
"""
OTHER = "OTHER    START\n         ENTRY TABLE,SUB\n" + SHARED
LOCAL = "LA    5,TABLE\n         LA    6,SUB"
FAR = "LP    5,FAR\n         LP    6,FARSUB"

FIXED = ["LR 7',3", "SLL 7',22", "SRL 7',20", "L 8,4(0,5*)", "AL 8,0(7',5*)", "ST 8,WORK", "A 2,0(0,5*)",
         "CR 2,3", "BC 1,UNUSED"]
CALLS = ["BALR 10,6"]
FIELDS = ["CVD 2,WORK", "AP WORK(8),=P'1'", "UNPK LINE+1(12),WORK(8)", "MVC LINE+1(12),8(0,5*)",
          "CLC LINE+1(12),8(0,5*)", "CVB 2,WORK"]
FLOATING = ["AD 0,ONE", "LDR 2,0", "MDR 2,0", "DD 2,ONE", "STD 2,WORK", "A 2,0(0,5*)"]

# The pointers, the body, and the instructions of a round.
LOOPS = {"fixed, one file": (LOCAL, FIXED, 10), "fixed, two files": (FAR, FIXED, 10),
         "calls, one file": (LOCAL, CALLS, 4), "calls, two files": (FAR, CALLS, 4),
         "decimal and text": (LOCAL, FIELDS, 7), "floating point": (LOCAL, FLOATING, 7)}


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(espion, home, loop, rounds, requests):
    pointers, body, _ = loop
    text = MAIN.format(pointers=pointers, body="\n".join(" " + line for line in body), rounds=rounds)
    (home / "main.asm").write_text(text + SHARED)
    (home / "other.asm").write_text(OTHER)
    started = cpu_seconds()
    said = subprocess.run([espion, "run", "--model", "debraine", "main.asm", "other.asm",
                           *(["--spy"] if requests else [])],
                          cwd=home, input=requests, text=True, capture_output=True)
    if str(rounds) not in said.stdout.split():
        sys.exit(f"{rounds} rounds gave:\n{said.stdout}{said.stderr}")
    return cpu_seconds() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--millions", type=int, default=100, help="of instructions in each run")
    options = parser.parse_args()
    espion = os.path.abspath(os.environ.get("ESPION", "build/espion"))
    plain = []
    print("million instructions a second   plain   under SPY, with a stop in the loop's page")
    for name, loop in LOOPS.items():
        speeds = []
        for requests in ("", "break unused\ngo\n"):
            with tempfile.TemporaryDirectory() as home:
                short, long = (min(seconds(espion, Path(home), loop, rounds, requests) for _ in range(options.repeat))
                               for rounds in (1, options.millions * 10**6 // loop[2]))
            speeds.append(options.millions / (long - short))
        plain.append(speeds[0])
        print(f"{name:30} {speeds[0]:6.0f} {speeds[1]:11.0f}", flush=True)
    print(f"geometric mean {geometric_mean(plain):.0f}, lowest {min(plain):.0f}")
    return 0 if geometric_mean(plain) >= LEAST_MIPS else 1


if __name__ == "__main__":
    sys.exit(main())
