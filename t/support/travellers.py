"""Guests whose past is easy to tell, for the dialogues about history and gdb."""

from dialogue import SOURCE

WILD = SOURCE / "t/server/spy/wild.asm"

# Counts to 1000 in R3 and at 500, three instructions a turn; ST is at 40A and BCT at 40E.
COUNTER = """\
COUNTER  START 0
         USING *,0
         DC    A(0,BEGIN)
         ORG   COUNTER+X'400'
BEGIN    SR    3,3
         LA    4,1000
LOOP     LA    3,1(3)
         ST    3,X'500'
         BCT   4,LOOP
         LPSW  DONE
         DS    0D
DONE     DC    X'00020000',A(X'600D')
         END
"""

# Stores 1 at 500, sets and clears a byte at 508, and then counts in the same page, at 504, without end.
SPINNER = """\
SPINNER  START 0
         USING *,0
         DC    A(0,BEGIN)
         ORG   SPINNER+X'400'
BEGIN    MVI   X'503',1
         MVI   X'508',1
         MVI   X'508',0
LOOP     LA    3,1(3)
         ST    3,X'504'
         B     LOOP
         END
"""

# Reads a card to 600, types it, and writes it on the tape, until a card says END.
COPIER = """\
COPIER   START 0
         USING *,0
         DC    A(0,NEXT)
         ORG   COPIER+X'400'
NEXT     LM    1,2,=A(READING,X'00D')
         BAL   14,DOIO
         CLC   CARD(3),=C'END'
         BE    STOP
         LM    1,2,=A(TYPING,X'009')
         BAL   14,DOIO
         LM    1,2,=A(WRITING,X'180')
         BAL   14,DOIO
         B     NEXT
STOP     LPSW  DONE
DOIO     ST    1,X'48'
         SIO   0(2)
BUSY     TIO   0(2)
         BNZ   BUSY
         BR    14
         LTORG
         ORG   COPIER+X'500'
READING  CCW   X'02',CARD,X'20',80
TYPING   CCW   X'09',CARD,X'20',8
WRITING  CCW   X'01',CARD,X'20',8
DONE     DC    X'00020000',A(X'600D')
         ORG   COPIER+X'600'
CARD     DS    CL80
         END
"""

# Punches one card. Started at 420, it reads a deck to its end instead, into 600.
PUNCHER = """\
PUNCHER  START 0
         USING *,0
         DC    A(0,PUNCH)
         ORG   PUNCHER+X'400'
PUNCH    LM    1,2,=A(PUNCHING,X'00D')
         B     DOIO
         ORG   PUNCHER+X'420'
         LM    1,2,=A(READING,X'00C')
DOIO     ST    1,X'48'
         SIO   0(2)
         BNZ   DOIO
BUSY     TIO   0(2)
         BNZ   BUSY
         LPSW  DONE
         LTORG
PUNCHING CCW   X'01',TEXT,X'20',4
READING  CCW   X'02',X'600',X'60',80
         CCW   X'08',READING,0,1
DONE     DC    X'00020000',A(X'600D')
TEXT     DC    C'CARD'
         END
"""
