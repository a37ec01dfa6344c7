***********************************************************************
* TURNS: a supervisor for two tasks, which take turns. One adds up    *
* the numbers from 1 to 10, and the other their squares.              *
*                                                                     *
* It has one bug, on purpose. docs/tutorial.md finds it with SPY.     *
***********************************************************************
TURNS    START 0
         USING TURNS,0
         YREGS
YIELD    EQU   1                  SVC: let the other task run
FINISH   EQU   2                  SVC: type my total, and end me
CONSOLE  EQU   X'009'
*
         DC    A(0,BEGIN)         The IPL PSW
         ORG   TURNS+X'20'
SVCOLD   DS    D
         ORG   TURNS+X'48'
CAW      DC    A(TYPECCW)
         ORG   TURNS+X'60'
         DC    A(0,SVCS)          SVC new PSW
         DC    X'00020000',A(X'BAD') Program new PSW: give up
         ORG   TURNS+X'400'
*
***********************************************************************
* The supervisor.      R10  the control block of the current task     *
***********************************************************************
         USING TCB,R10
BEGIN    L     R10,CURRENT
DISPATCH ST    R10,CURRENT
         MVC   SVCOLD,TCBPSW
         LM    R0,R15,TCBREGS
         LPSW  SVCOLD
*
SVCS     STM   R0,R15,SAVED
         L     R10,CURRENT
         CLI   SVCOLD+3,FINISH
         BE    ENDTASK
         MVC   TCBPSW,SVCOLD
KEEPREGS MVC   TCBREGS(64),SAVED
         L     R10,TCBNEXT
         B     DISPATCH
*
ENDTASK  MVC   LINENAME,TCBNAME
         UNPK  LINESUM,TCBTOTAL
         OI    LINESUM+L'LINESUM-1,C'0'
         SIO   CONSOLE
TYPING   TIO   CONSOLE
         BNZ   TYPING
         C     R10,TCBNEXT        Was that the last task?
         BE    ALLDONE
         L     R10,TCBNEXT
         ST    R10,TCBNEXT        The other is now alone
         B     DISPATCH
ALLDONE  LPSW  DONEPSW
*
***********************************************************************
* The tasks, in the problem state.                                    *
*   R2  the number      R5  the term      R10  its own control block  *
***********************************************************************
NUMBERS  LA    R2,10
NEXTNUM  LR    R5,R2
         BAL   R14,ADDUP
         BCT   R2,NEXTNUM
         SVC   FINISH
*
SQUARES  LA    R2,10
NEXTSQ   LR    R5,R2
         MR    R4,R2
         BAL   R14,ADDUP
         BCT   R2,NEXTSQ
         SVC   FINISH
*
ADDUP    CVD   R5,TERM
         AP    TCBTOTAL,TERM
         SVC   YIELD
         BR    R14
*
DONEPSW  DC    0D'0',X'00020000',A(0)
TYPECCW  CCW   X'09',LINE,X'20',L'LINE
TERM     DC    PL8'0'
SAVED    DS    16F
CURRENT  DC    A(FIRST)
LINE     DS    0CL12
LINENAME DS    CL8
LINESUM  DS    CL4
*
FIRST    DC    0D'0',X'00010000',A(NUMBERS),A(SECOND)
         DC    10F'0',A(FIRST),4F'0',PL4'0',CL8'NUMBERS'
SECOND   DC    0D'0',X'00010000',A(SQUARES),A(FIRST)
         DC    10F'0',A(SECOND),4F'0',PL4'0',CL8'SQUARES'
*
TCB      DSECT ,                  A task control block
TCBPSW   DS    XL8                Where it goes on
TCBNEXT  DS    A                  The task whose turn is next
TCBREGS  DS    15F                Its registers
TCBTOTAL DS    PL4
TCBNAME  DS    CL8
         END
