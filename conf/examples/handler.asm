***********************************************************************
* Lesson 4: an interruption handler.  Survives a division by zero.    *
*                                                                     *
* At an interruption the machine stores the PSW as the old one, and   *
* loads the new.  This program puts in a new PSW of its own, and      *
* gives the former one back before it ends.                           *
***********************************************************************
HANDLER  CSECT
         USING HANDLER,15
PGMOLD   EQU   40
PGMNEW   EQU   104
         MVC   FORMER,PGMNEW
         MVC   PGMNEW(8),MINE
         LA    4,2                 divide by 2, by 1 and by 0
DIVIDE   SR    2,2
         LA    3,360
         DR    2,4
         XDECO 3,QUOTIENT
         XPRNT RESULT,RESLEN
         S     4,=F'1'
         BNM   DIVIDE
         MVC   PGMNEW(8),FORMER
         SR    15,15
         BR    14
*
* The handler.  It keeps every register but the quotient, which it
* makes zero, and goes on after the instruction that failed.
CAUGHT   LH    3,PGMOLD+2          the interruption code
         XDECO 3,CODE
         XPRNT NOTICE,NOTLEN
         SR    3,3
         LPSW  PGMOLD
*
FORMER   DS    D
MINE     DC    A(0,CAUGHT)         disabled, in the supervisor state
RESULT   DC    C' QUOTIENT'
QUOTIENT DS    CL12
RESLEN   EQU   *-RESULT
NOTICE   DC    C' CAUGHT PROGRAM INTERRUPTION'
CODE     DS    CL12
NOTLEN   EQU   *-NOTICE
         END   HANDLER
