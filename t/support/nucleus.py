"""A small supervisor under `espion run --spy`, for the dialogues about stops and calls."""

import re

from dialogue import SPY
from spying import SpyCase, converse

# R2 counts down from 5. Each turn calls SVC 3 and SVC 35 from the problem state.
NUCLEUS = """\
NUCLEUS  START 0
         USING NUCLEUS,0
         DC    A(0,BEGIN)
         ORG   NUCLEUS+X'60'
         DC    A(0,ONSVC,0,ONFAULT,0,0,0,ONIO)
         ORG   NUCLEUS+X'400'
BEGIN    LA    2,5
         LPSW  USER
AGAIN    SVC   3
         SVC   35
KEEP     ST    2,LATEST
         CH    2,=H'3'
TESTED   MVC   COPY,LATEST
         STC   2,FLAGS+1
         BCT   2,AGAIN
         DC    H'0'
         AP    DONE(1),DONE(1)
ONSVC    LA    7,1(7)
LEAVE    LPSW  X'20'
ONFAULT  CLI   X'2B',7
         BE    FINISH
         LPSW  X'28'
FINISH   MVC   X'48'(4),=A(NOOP)
         SIO   9
         LPSW  FORIO
ONIO     LPSW  DONE
USER     DC    0D'0',X'00010000',A(AGAIN)
FORIO    DC    X'80020000',A(0)
DONE     DC    X'00020000',A(X'600D')
NOOP     CCW   9,FLAGS,X'20',1
LATEST   DC    F'0'
COPY     DC    F'0'
FLAGS    DC    F'0'
         LTORG
         END
"""
ENDED = r"^\s*DISABLED WAIT"


class Nucleus(SpyCase):
    def nucleus(self, *steps, source=NUCLEUS, model="360"):
        spy = self.start("run", "--model", model, "--device", f"00C:2540R:{self.assemble(source)}",
                         "--ipl", "00C", "--spy")
        spy.until(SPY)
        self.talk(spy, *steps)
        return spy

    def talk(self, spy, *steps):
        """As converse, but in a pattern . also matches a line's end, and ^ the end of the echo."""
        steps = [step if isinstance(step, str) else
                 (step[0], *("(?s)" + re.sub(r"^\^", r"\\A\\s*[^\\n]*\\n", each) for each in step[1:]))
                 for step in steps]
        return converse(spy, *steps)

    def quiet(self, *steps):
        return self.nucleus("on all normal", "when all normal", "record on", *steps)

    def turn(self, number):
        return "gpr 2", f"0000000{number} "
