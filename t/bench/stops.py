#!/usr/bin/env python3
"""What a stop costs whose condition is false, and a trace of another part: ten million passages each.

Times are CPU seconds, the best of the repeats. It fails if a false condition takes 2 s or more.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ESPION = os.path.abspath(os.environ.get("ESPION", "build/espion"))
REPEATS = 3
MOST_SECONDS = 2

PASSAGES = """\
PASSAGES START 0
         USING *,0
         DC    A(0,BEGIN)
         ORG   PASSAGES+X'60'
         DC    A(0,CALLED)
         ORG   PASSAGES+X'400'
BEGIN    L     2,=F'10000000'
LOOP     ST    2,LATEST
         {call}
         BCT   2,LOOP
FINISH   LPSW  DONE
CALLED   LPSW  X'20'
DONE     DC    0D'0',X'00020000',A(0)
         LTORG
         ORG   PASSAGES+X'1000'-4
LATEST   DS    F
         END
"""

CONDITIONS = ["break loop if r2=0", "break loop if latest<0 and [0(2) xl1]=0", "at loop if hits=0\n",
              "stop instruction st if r2=0", "stop reference latest write if r2=0", "on svc 35 stop if r2=0", "on svc 3 stop"]
OTHERS = ["", "trace on finish called-2", "record on\ngo\nwhere", "record on\ngo\nwho r9"]


def cpu_seconds(home, requests):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    said = subprocess.run([ESPION, "run", "--device", "00C:2540R:deck", "--ipl", "00C", "--spy"], cwd=home, text=True,
                          input=f"on all normal\n{requests}\ngo\n", capture_output=True, check=True).stdout
    if "DISABLED WAIT" not in said or "\n?" in said:
        sys.exit(said)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(home, requests):
    (home / "passages.asm").write_text(PASSAGES.format(call="SVC   35" if "svc" in requests else "NOPR  0"))
    subprocess.run([ESPION, "asm", "passages.asm", "--ipl", "-o", "deck"], cwd=home, check=True)
    seconds = min(cpu_seconds(home, requests) for _ in range(REPEATS))
    print(f"{'; '.join(requests.strip().splitlines()) or 'no stop':45} {seconds:.2f} s", flush=True)
    return seconds


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        slowest = max(measure(Path(folder), requests) for requests in CONDITIONS)
        for requests in OTHERS:
            measure(Path(folder), requests)
    sys.exit(slowest >= MOST_SECONDS)
