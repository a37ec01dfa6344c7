"""Times `espion asm` on generated sources of 10,000 and 100,000 lines, as whole processes."""

import os
import subprocess
import tempfile
from pathlib import Path

ESPION = os.path.abspath(os.environ.get("ESPION", "build/espion"))
RUNS = 5

MACRO = """\
         MACRO
&LABEL   TALLY &FIELD,&BY=1
         AIF   (T'&FIELD EQ 'P').PACKED
&LABEL   L     0,&FIELD
         A     0,=F'&BY'
         ST    0,&FIELD
         MEXIT
.PACKED  ANOP
&LABEL   AP    &FIELD,=P'&BY'
         MEND
BENCH    CSECT
"""

ROUTINE = """\
*        A routine with its own base register, data and literals.
R{n:05}   BALR  12,0                    establish addressability
         USING *,12
         STM   2,5,S{n:05}              keep the caller's registers
         LA    2,T{n:05}
L{n:05}   CLI   0(2),C' '               skip blanks
         BNE   F{n:05}
         LA    2,1(,2)
         B     L{n:05}
F{n:05}   MVC   T{n:05}(8),=CL8'{n}'
         TALLY C{n:05},BY={n}
         TALLY P{n:05}
         LM    2,5,S{n:05}
         BR    14
S{n:05}   DS    4F
C{n:05}   DC    F'0',A(R{n:05}),E'{n}.5'
P{n:05}   DC    PL8'{n}'
T{n:05}   DC    CL20'  some text'
         LTORG
         DROP  12
"""


def processor_seconds(*arguments):
    process = subprocess.Popen([ESPION, "asm", *arguments])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit("the source did not assemble")
    return usage.ru_utime + usage.ru_stime


def main():
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "bench.asm")
        for flags in ((), ("--listing", Path(folder, "bench.lst"))):
            seconds = []
            for lines in (10_000, 100_000):
                routines = range(lines // ROUTINE.count("\n"))
                source.write_text(MACRO + "".join(ROUTINE.format(n=n) for n in routines) + " END\n")
                seconds.append(min(processor_seconds(source, *flags) for _ in range(RUNS)))
            print(f"assembler, {'with' if flags else 'without'} a listing: "
                  f"10,000 lines in {seconds[0]:.3f} s of processor time, "
                  f"100,000 in {seconds[1]:.3f} s ({seconds[1] / seconds[0]:.1f} times as long)")


if __name__ == "__main__":
    main()
