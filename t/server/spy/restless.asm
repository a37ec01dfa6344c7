***********************************************************************
* A guest that would notice a debugger. It measures its storage, sums *
* its own code, rewrites that code, and computes while cards are read *
* and lines printed. Each interruption folds its old PSW and the      *
* timer into a digest, which is printed in every round.               *
* With SYSPARM 370 it also folds in the clocks and reference bits.    *
*   R6  rounds left    R7  steps left    R9  the digest               *
***********************************************************************
RESTLESS START 0
         USING RESTLESS,0
         YREGS
ROUNDS   EQU   12
         DC    A(0,BEGIN)
         ORG   RESTLESS+X'18'
EXTOLD   DS    D
SVCOLD   DS    D
PGMOLD   DS    D
         DS    D
IOOLD    DS    D
CSW      DS    D
CAW      DS    F
         DS    F
TIMER    DC    F'24'
         DS    F
         DC    A(0,EXTERNAL,0,CALLED,0,FAULTED,0,0,0,IODONE)
         ORG   RESTLESS+X'200'
*
BEGIN    SR    R2,R2              Go on until there is no more storage
         LA    R3,X'800'
MEASURE  AR    R2,R3
         CLI   0(R2),0
         CLI   PGMOLD+3,5
         BNE   MEASURE
         ST    R2,SIZE
         LR    R9,R2
         LA    R6,ROUNDS
*
ROUND    LA    R2,BEGIN           Sum the code
         LA    R4,4
         LA    R5,CODEEND-4
SUMCODE  AL    R9,0(,R2)
         BXLE  R2,R4,SUMCODE
         MVI   BUSY,1
         MVC   CAW,=A(READCCW)
         SIO   X'00C'
         SSM   =X'FF'
         LA    R7,60
WORK     STC   R7,PATCHED+3
PATCHED  LA    R9,0(,R9)
         XI    FLIP+1,X'F0'
FLIP     NOP   FLIPPED
         AP    TOTAL,=P'37'
FLIPPED  EX    R7,MOVE
         AL    R9,CARD            Perhaps while the channel fills it
         AE    0,=E'1.5'
         BAL   R14,NOTE
         BCT   R7,WORK
         SVC   7
         DC    H'0'               An operation exception
         BAL   R14,AWAIT
         ST    R9,DIGEST
         UNPK  LINE(9),DIGEST(5)
         TR    LINE(8),DIGITS-C'0'
         MVC   LINE+8(8),CARD
         MVI   BUSY,1
         MVC   CAW,=A(PRINTCCW)
         SIO   X'00E'
         BAL   R14,AWAIT
         BCT   R6,ROUND
         LPSW  DONE
MOVE     MVC   COPY(0),CARD
*
NOTE     AL    R9,TIMER
         AIF   ('&SYSPARM' NE '370').NOTED
         STCK  CLOCK
         AL    R9,CLOCK+4
         L     R2,=A(X'8000')     Only a debugger looks at this block
         RRB   0(R2)
         BALR  R2,0
         ALR   R9,R2
.NOTED   BR    R14
*
AWAIT    SSM   =X'00'
         CLI   BUSY,0
         BER   R14
         LPSW  WAITING
*
EXTERNAL AL    R9,EXTOLD+4
         MVC   TIMER,=F'24'
         AP    TICKS,=P'1'
         NI    EXTOLD+1,X'FD'
         LPSW  EXTOLD
CALLED   AL    R9,SVCOLD
         LPSW  SVCOLD
FAULTED  AL    R9,PGMOLD+4
         LPSW  PGMOLD
IODONE   AL    R9,IOOLD+4
         AL    R9,CSW+4
         AL    R9,TIMER
         TM    CSW+4,X'04'        Device end?
         BZ    IOBACK
         MVI   BUSY,0
IOBACK   NI    IOOLD+1,X'FD'
         LPSW  IOOLD
CODEEND  DS    0F
*
WAITING  DC    0D'0',X'FF020000',A(AWAIT)
DONE     DC    X'00020000',A(X'600D')
READCCW  CCW   X'02',CARD,X'20',80
PRINTCCW CCW   X'09',LINE,X'20',L'LINE
CLOCK    DS    D
SIZE     DS    F
DIGEST   DS    F
TOTAL    DC    PL6'0'
TICKS    DC    PL4'0'
BUSY     DS    X
DIGITS   DC    C'0123456789ABCDEF'
LINE     DS    CL16
         DS    0F
CARD     DS    CL80
COPY     DS    CL80
         LTORG
         END
