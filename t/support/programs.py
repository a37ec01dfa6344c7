"""Small guests that several dialogues use."""

# Storage for CP's STORE: spin until the word at 500 is set, then wait at address 600D.
SPINNER = ("store 400 58100500 12114780 04008200 05080000", "store 508 00020000 0000600d")
FINISHED = "DISABLED WAIT, PSW = 0002.... ..00600D"

# Prompts "SAY:" and repeats each line between brackets. "END" ends it. After "REST" it waits,
# and reads again only upon attention. An interrupt-key interruption ends it at address E0.
PARROT = """\
PARROT   START 0
         USING *,0
         DC    A(0,ASK)
         ORG   PARROT+X'58'
         DC    X'00020000',A(X'E0')
         ORG   PARROT+X'200'
ASK      LA    1,READING
         BAL   14,DOIO
         LA    2,80
         SH    2,X'46'
         CLC   LINE(3),=C'END'
         BE    STOP
         LA    3,LINE(2)
         MVI   0(3),C')'
         LA    2,2(2)
         STH   2,WRITING+6
         LA    1,WRITING
         BAL   14,DOIO
         CLC   LINE(4),=C'REST'
         BNE   ASK
         MVC   X'78'(8),=A(0,ASK)
         LPSW  IDLE
STOP     LPSW  DONE
DOIO     ST    1,X'48'
         MVC   X'78'(8),=A(0,WOKEN)
START    SIO   X'009'
         BNZ   START
WAIT     LPSW  IDLE
WOKEN    TM    X'44',X'04'
         BZ    WAIT
         BR    14
         DS    0D
IDLE     DC    X'FE020000',A(0)
DONE     DC    X'00020000',A(X'600D')
READING  CCW   X'01',SAY,X'60',4
         CCW   X'0A',LINE,X'20',80
WRITING  CCW   X'09',BRACKET,X'20',1
SAY      DC    C'SAY:'
BRACKET  DC    C'('
LINE     DS    CL82
         LTORG
         END
"""
SAY = r"SAY:$"

# Writes lines without end.
CHATTERBOX = """\
CHATTER  START 0
         USING *,0
         DC    A(0,AGAIN)
         ORG   CHATTER+X'200'
AGAIN    MVC   X'48'(4),=A(WRITING)
         SIO   X'009'
BUSY     TIO   X'009'
         BNZ   BUSY
         B     AGAIN
WRITING  CCW   X'09',TEXT,X'20',L'TEXT
TEXT     DC    CL100'CHATTER'
         LTORG
         END
"""


def store_lines(image):
    """STORE functions that put an image in storage, and its first doubleword in the PSW."""
    lines = [f"store s{at:x} {image[at:at + 32].hex()}" for at in range(0, len(image), 32)
             if any(image[at:at + 32])]
    return [*lines, f"store psw {image[:8].hex()}"]
