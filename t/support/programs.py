"""Small guests that several dialogues use."""

# Storage for CP's STORE: spin until the word at 500 is set, then wait at address 600D.
SPINNER = ("store 400 58100500 12114780 04008200 05080000", "store 508 00020000 0000600d")
FINISHED = "DISABLED WAIT, PSW = 0002.... ..00600D"

# 400: stores each page's address in its first word, up to the address at 428.
FILL = "store 400 58200420 58300424 58400428 50202000 1A231924 4740040C 82000430 0 1000 1000 {:x} 0 20000 0"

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


def screen_parrot(device, filler=0):
    """Drives a 3270: shows a field, and repeats on row 5 what is entered in it.

    Before each echo it writes the title again `filler` times, without an erase.
    """
    return f"""\
SCREEN   START 0
         USING *,0
         DC    A(0,BEGIN)
         ORG   SCREEN+X'200'
BEGIN    LA    1,ERASE
         BAL   14,DOIO
AGAIN    MVC   X'78'(8),=A(0,KEY)
         LPSW  IDLE
KEY      TM    X'44',X'80'
         BZ    AGAIN
         MVC   INPUT(26),=CL26' '
         LA    1,READ
         BAL   14,DOIO
         MVC   ECHO(20),INPUT+6
         L     5,=F'{filler + 1}'
         B     COUNT
FILL     LA    1,FILLER
         BAL   14,DOIO
COUNT    BCT   5,FILL
         LA    1,WRITE
         BAL   14,DOIO
         B     AGAIN
DOIO     ST    1,X'48'
         MVC   X'78'(8),=A(0,WOKEN)
START    SIO   X'{device}'
         BZ    WAIT
         TM    X'44',X'02'
         BZ    START
         LPSW  ABSENT
WAIT     LPSW  IDLE
WOKEN    TM    X'44',X'04'
         BZ    WAIT
         BR    14
         DS    0D
IDLE     DC    X'FE020000',A(0)
ABSENT   DC    X'00020000',A(X'BAD0')
ERASE    CCW   X'05',FORM,X'20',FORMEND-FORM
FILLER   CCW   X'01',FORM,X'20',FIELD-FORM
READ     CCW   X'06',INPUT,X'20',26
WRITE    CCW   X'01',ANSWER,X'20',INPUT-ANSWER
FORM     DC    X'C21140401D60',C'A 3270 AT {device}'
FIELD    DC    X'11C1501D401311C1E51D6011C6501D60',C'NOTHING YET'
FORMEND  EQU   *
ANSWER   DC    X'C311C6D1',C'YOU SAID '
ECHO     DC    CL20' '
INPUT    DS    CL26
         LTORG
         END
"""
