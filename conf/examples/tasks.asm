***********************************************************************
* Lesson 5: a supervisor.  Two tasks share the processor.             *
*                                                                     *
* The tasks run in the problem state, and never give way: the         *
* interval timer takes the processor from one and gives it to the     *
* other.  They ask for services by SVC: 1 prints, and 2 ends a task.  *
*                                                                     *
* Register 12 is the base for all; 11 points to the running task.     *
***********************************************************************
TASKS    CSECT
EXTOLD   EQU   24
SVCOLD   EQU   32
TIMER    EQU   80
EXTNEW   EQU   88                  SVCNEW follows it
         STM   14,12,12(13)
         LR    12,15
         USING TASKS,12
         USING TCB,11
         ST    13,CALLER
         MVC   FORMER,EXTNEW
         MVC   EXTNEW(16),NEWPSWS
         LA    11,TCBA
*
* Gives the task at register 11 a slice of time.
DISPATCH ST    11,RUNNING
         MVC   TIMER(4),SLICE
RESUME   MVC   LAUNCH,TCBPSW
         LM    0,15,TCBREGS
         LPSW  LAUNCH
*
* The timer has run out.  The other task goes next, if it is alive.
TICK     STM   0,15,SAVED
         L     1,TICKS
         LA    1,1(,1)
         ST    1,TICKS
         L     11,RUNNING
         MVC   TCBPSW,EXTOLD
         MVC   TCBREGS(64),SAVED
SWITCH   L     1,TCBOTHER
         CLI   TCBALIVE-TCB(1),0
         BE    DISPATCH
         LR    11,1
         B     DISPATCH
*
* A supervisor call.  For SVC 1, register 1 points to the line.
CALLED   STM   0,15,SAVED
         L     11,RUNNING
         MVC   TCBPSW,SVCOLD
         MVC   TCBREGS(64),SAVED
         CLI   SVCOLD+3,1
         BNE   ENDTASK
         XPRNT 0(1),LINELEN
         B     RESUME
ENDTASK  MVI   TCBALIVE,0
         L     1,TCBOTHER
         CLI   TCBALIVE-TCB(1),0
         BNE   SWITCH
         XPRNT GOODBYE,L'GOODBYE
         MVC   EXTNEW(16),FORMER
         L     13,CALLER
         LM    14,12,12(13)
         SR    15,15
         BR    14
*
* Both tasks run this code, each with its own line at register 1.
TASK     LA    2,C'1'
STEP     STC   2,LINELEN-1(,1)
         SVC   1
         L     3,TICKS
THINK    C     3,TICKS             busy until the timer has struck
         BE    THINK
         LA    2,1(,2)
         CH    2,=Y(C'3')
         BNH   STEP
         SVC   2
*
NEWPSWS  DS    0D
         DC    A(0,TICK,0,CALLED)
LAUNCH   DS    D
FORMER   DS    XL16
SAVED    DS    16F
CALLER   DS    A
RUNNING  DS    A
SLICE    DC    F'768'              ten milliseconds
TICKS    DC    F'0'
*
* The first PSWs admit external interruptions, in the problem state.
TCBA     DS    0D
         DC    X'01010000',A(TASK),A(0,LINEA),10A(0),A(TASKS),3A(0)
         DC    A(TCBB),X'01'
TCBB     DS    0D
         DC    X'01010000',A(TASK),A(0,LINEB),10A(0),A(TASKS),3A(0)
         DC    A(TCBA),X'01'
LINEA    DC    C' TASK A, STEP ?'
LINELEN  EQU   *-LINEA
LINEB    DC    C' TASK B, STEP ?'
GOODBYE  DC    C' BOTH TASKS HAVE ENDED'
         LTORG
*
TCB      DSECT                     all that there is to a task
TCBPSW   DS    D
TCBREGS  DS    16F
TCBOTHER DS    A
TCBALIVE DS    X
         END   TASKS
