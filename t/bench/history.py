#!/usr/bin/env python3
"""What a history costs: recording the kernels, and BACK and WHO after a billion instructions.

Times are CPU seconds; for recording, the best of the repeats.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
from processor import ROUNDS, assemble  # noqa: E402

ESPION = os.path.abspath(os.environ.get("ESPION", "build/espion"))
RUN = [ESPION, "run", "--model", "370", "--storage", "2M", "--device", "00C:2540R:deck",
       "--device", "00D:2540P:punch:ebcdic", "--ipl", "00C", "--spy"]
FULL_SPEED = "monitor off\nwhen all normal\n"
REPEATS = 3
BILLION = 10 ** 9

# One store at 500; one at 508 that is a counter for a while; and then no end of stores in the same
# page and through a megabyte.
SWEEPER = """\
SWEEPER  START 0
         USING *,0
         DC    A(0,BEGIN)
         ORG   SWEEPER+X'400'
BEGIN    MVI   X'503',1
         L     5,=F'20000000'
EARLY    ST    5,X'508'
         BCT   5,EARLY
LOOP     LA    3,4(3)
         ST    3,X'504'
         LR    4,3
         N     4,=X'000FFFFC'
         ST    3,4092(4)
         B     LOOP
         LTORG
         END
"""


def cpu_seconds(home, requests):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    said = subprocess.run(RUN, cwd=home, input=f"{FULL_SPEED}{requests}go\n", text=True,
                          capture_output=True, check=True).stdout
    if "DISABLED WAIT" not in said:
        sys.exit(said)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def recording(home):
    for name in ROUNDS:
        assemble(ESPION, home, name, False)
        pairs = [(cpu_seconds(home, ""), cpu_seconds(home, "record on\n")) for _ in range(REPEATS)]
        plain, recorded = map(min, zip(*pairs))
        print(f"{name:8} plain {plain:.2f} s, recorded {recorded:.2f} s: {recorded / plain:.2f} times")


def seconds_of(process):
    return sum(int(stat.read_text().split()[0])
               for stat in Path(f"/proc/{process.pid}/task").glob("*/schedstat")) / BILLION


def ask(spy, request):
    began, said = seconds_of(spy), b""
    spy.stdin.write(f"{request}\n".encode())
    while not re.search(re.escape(request).encode() + rb"\n(.*\n)*_$", said):
        said += spy.stdout.read(4096) or sys.exit(said.decode())
    return seconds_of(spy) - began, said.decode().splitlines()[1]


def answers(home):
    (home / "sweeper.asm").write_text(SWEEPER)
    subprocess.run([ESPION, "asm", "sweeper.asm", "--ipl", "-o", "deck"], cwd=home, check=True)
    with subprocess.Popen(RUN, cwd=home, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as spy:
        for request in "record on", f"numbinst {BILLION}":
            ask(spy, request)
        for request in ("go", "record", "back 1", "back 1", "who 504", "who 500", "who 508", "who 600",
                        f"back {BILLION // 2}", "back 1"):
            seconds, reply = ask(spy, request)
            print(f"{request:15} {seconds:7.3f} s  {reply}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        answers(Path(folder))
        recording(Path(folder))
