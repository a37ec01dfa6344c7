***********************************************************************
* PRIMES: a supervisor that types lines for its task, and lets the    *
* task go on computing while the channel works. The task finds the    *
* primes below 15.                                                    *
*                                                                     *
* It has one bug, on purpose. docs/race.md finds it with SPY.         *
***********************************************************************
PRIMES   START 0
         USING PRIMES,0
         YREGS
TYPE     EQU   1                  SVC: type the number in register 2
FINISH   EQU   2                  SVC: stop the machine
CONSOLE  EQU   X'009'
*
         DC    A(0,BEGIN)         The IPL PSW
         ORG   PRIMES+X'20'
SVCOLD   DS    D
         ORG   PRIMES+X'38'
IOOLD    DS    D
         ORG   PRIMES+X'60'
         DC    A(0,SVCS)          SVC new PSW
         DC    X'00020000',A(X'BAD') Program new PSW: give up
         ORG   PRIMES+X'78'
         DC    A(0,IODONE)        I/O new PSW
         ORG   PRIMES+X'400'
*
***********************************************************************
* The supervisor.      R9  return from AWAIT                          *
***********************************************************************
BEGIN    MVC   72(4),=A(TYPECCW)  The CAW
         LPSW  TASKPSW
*
SVCS     CLI   SVCOLD+3,FINISH
         BE    ALLDONE
         CVD   R2,NUMBER
FILL     UNPK  DIGITS,NUMBER
         OI    DIGITS+1,C'0'
         BAL   R9,AWAIT           The console may still be busy
START    SIO   CONSOLE
         MVI   BUSY,1
         LPSW  SVCOLD             The task goes on meanwhile
*
ALLDONE  BAL   R9,AWAIT
         LPSW  DONEPSW
*
* Waits until the console is free.
AWAIT    CLI   BUSY,0
         BER   R9
         LPSW  WAITPSW
*
IODONE   MVI   BUSY,0
         TM    IOOLD+1,X'01'      Was the task running?
         BNO   AWAIT
         LPSW  IOOLD
*
***********************************************************************
* The task.            R2  the candidate     R3  the divisor          *
***********************************************************************
TASK     LA    R2,2
TRY      LA    R3,2
DIVIDE   CR    R3,R2
         BE    PRIME
         SR    R4,R4
         LR    R5,R2
         DR    R4,R3
         LTR   R4,R4
         BZ    NEXT
         LA    R3,1(,R3)
         B     DIVIDE
PRIME    SVC   TYPE
NEXT     LA    R2,1(,R2)
         C     R2,=F'15'
         BL    TRY
         SVC   FINISH
*
TASKPSW  DC    0D'0',X'80010000',A(TASK)
WAITPSW  DC    X'80020000',A(0)
DONEPSW  DC    X'00020000',A(0)
TYPECCW  CCW   X'09',LINE,X'20',L'LINE
NUMBER   DS    D
BUSY     DC    X'00'
LINE     DS    0CL8
         DC    C'PRIME '
DIGITS   DS    CL2
         END
