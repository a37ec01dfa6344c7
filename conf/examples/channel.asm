***********************************************************************
* Lesson 3: a channel program.  Types on the console with no help.    *
*                                                                     *
* The channel is a second processor, whose instructions are CCWs.     *
* SIO starts it at the address in the CAW, and it works on while the  *
* program counts.  TIO tells when it has ended, and stores the CSW.   *
***********************************************************************
CHANNEL  CSECT
         USING CHANNEL,15
CSW      EQU   64
CAW      EQU   72
CONSOLE  EQU   X'009'
WRITELN  EQU   X'09'               write, and return the carrier
CD       EQU   X'80'               the next CCW has more data
CC       EQU   X'40'               the next CCW is another command
CHECKS   EQU   X'03'               unit check, unit exception
*
         LA    1,PROGRAM
         ST    1,CAW
         SIO   CONSOLE
         BNZ   FAILED              it did not start
POLL     TIO   CONSOLE
         BC    2,POLL              busy
         TM    CSW+4,CHECKS
         BNZ   FAILED
*
         L     2,CSW               it points past the last CCW
         LA    2,0(,2)
         SR    2,1
         SRL   2,3
         XDECO 2,COUNT
         XPRNT REPORT,REPLEN
         SR    15,15
         BR    14
FAILED   LA    15,8
         BR    14
*
PROGRAM  CCW   WRITELN,FIRST,CC,L'FIRST
         CCW   WRITELN,HALF1,CD,L'HALF1
         CCW   0,HALF2,0,L'HALF2
HALF2    DC    C'FROM TWO PLACES'
FIRST    DC    C'THE CHANNEL TYPES THIS LINE'
HALF1    DC    C'AND GATHERS THIS ONE '
REPORT   DC    C' CCWS USED:'
COUNT    DS    CL12
REPLEN   EQU   *-REPORT
         END   CHANNEL
