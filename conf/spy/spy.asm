***********************************************************************
* SPY: the system of an ESPION.                                       *
*                                                                     *
* It greets, prompts and reads requests on the console, and hands     *
* each to the processor, whose debugging operations are DIAGNOSEs.    *
* What the processor does not know goes to the subsystem, which has   *
* the first 256K. The OBJET's storage appears from X'100000' on.      *
***********************************************************************
SPY      CSECT
         ENTRY SPYSTART
*
R0       EQU   0
R1       EQU   1
R2       EQU   2
R3       EQU   3
R11      EQU   11
R12      EQU   12
R13      EQU   13
R14      EQU   14
R15      EQU   15
*
* The debugging operations. docs/spy.md describes them.
*
SETTLE   EQU   X'100'             Finish what is pending
REQUEST  EQU   X'104'             Carry out a request
UNKNOWN  EQU   X'108'             Refuse one, and name the candidates
*
CONSOLE  EQU   X'009'
WRITE    EQU   X'01'              Console commands
WRITELN  EQU   X'09'
READ     EQU   X'0A'
SLI      EQU   X'20'              CCW flag
DEVEND   EQU   X'04'              Unit status
UNITCHK  EQU   X'02'
*
***********************************************************************
* The conversation.                                                   *
*   R2  the line      R3  its length      R12  base                   *
***********************************************************************
SPYSTART BALR  R12,0
         USING *,R12
         USING LOWCORE,R0
         LA    R13,SAVEAREA
         LA    R2,LINE
         MVC   THEIRPSW,PGMNEW
         MVC   PGMNEW,ALONEPSW    Any other machine refuses the next
         DIAG  R2,R3,SETTLE       An IPL or a run may come first
         MVC   PGMNEW,THEIRPSW
         LA    R1,GREETCCW
         BAL   R11,TALK
*
PROMPT   LA    R1,ASKCCW
         DIAG  R2,R3,SETTLE
         BO    HANDOVER           A macro has a line for the subsystem
         BZ    ASK
         LA    R1,MORECCW         A macro is being typed
ASK      BAL   R11,TALK
         LA    R1,READCCW
         BAL   R11,TALK
         LA    R3,L'LINE
         SH    R3,CSWCOUNT        Less what was not filled
         DIAG  R2,R3,REQUEST
         BNO   PROMPT             Condition 3: not one of SPY's
*
HANDOVER LR    R1,R2
         LR    R0,R3
         L     R15,ASUBSYS
         BALR  R14,R15
         LTR   R15,R15
         BZ    PROMPT
         DIAG  R2,R3,UNKNOWN      Nor one of the subsystem's
         B     PROMPT
*
ALONE    LA    R1,ALONECCW        This is no ESPION
         BAL   R11,TALK
         LPSW  ENDPSW
*
***********************************************************************
* TALK: runs a channel program on the console, to its end. The I/O    *
* new PSW is the subsystem's, and is only borrowed.                   *
*   R1  the program      R11  return      R0  work                    *
***********************************************************************
TALK     MVC   THEIRPSW,IONEW
         MVC   IONEW,WAKEPSW
START    ST    R1,CAW
         SIO   CONSOLE
         BZ    WAIT
         BO    DEAF
         BC    2,BUSY
         TM    CSWUNIT,UNITCHK    Status was stored in place of a start
         BO    DEAF
         B     START
BUSY     TIO   CONSOLE
         B     START
*
WAIT     LPSW  WAITPSW
WOKEN    CLC   IOOLD+2(2),DEVICE
         BNE   WAIT
         TM    CSWUNIT,DEVEND     Attention alone means nothing here
         BZ    WAIT
         MVC   IONEW,THEIRPSW
         BR    R11
*
DEAF     LPSW  DEAFPSW            No console: nothing can be done
*
         DS    0D
WAITPSW  DC    X'80020000',A(0)   Enabled for the console's channel
WAKEPSW  DC    A(0,WOKEN)
DEAFPSW  DC    X'00020000',A(CONSOLE)
ALONEPSW DC    A(0,ALONE)
ENDPSW   DC    X'00020000',A(SETTLE)
THEIRPSW DS    D
GREETCCW CCW   WRITELN,GREETING,SLI,L'GREETING
ALONECCW CCW   WRITELN,NOOBJET,SLI,L'NOOBJET
ASKCCW   CCW   WRITE,ASKING,SLI,L'ASKING
MORECCW  CCW   WRITE,MORE,SLI,L'MORE
READCCW  CCW   READ,LINE,SLI,L'LINE
ASUBSYS  DC    V(SUBSYS)
SAVEAREA DS    18F
DEVICE   DC    AL2(CONSOLE)
GREETING DC    C'SPY READY'
NOOBJET  DC    C'? THIS SYSTEM RUNS IN AN ESPION: TYPE SPY ALONE'
ASKING   DC    C'_'
MORE     DC    C'->'
LINE     DS    CL1024
*
LOWCORE  DSECT
         ORG   LOWCORE+X'38'
IOOLD    DS    D
CSW      DS    F
CSWUNIT  DS    X
CSWCHAN  DS    X
CSWCOUNT DS    H
CAW      DS    F
         ORG   LOWCORE+X'68'
PGMNEW   DS    D
         ORG   LOWCORE+X'78'
IONEW    DS    D
         END
