***********************************************************************
* Lesson 1: a first program.  In LAB:                                 *
*                                                                     *
*    RUN HELLO      assembles and runs it                             *
*    DEBUG HELLO    does so under SPY: try NUMBINST 2, GO, GPR 3      *
*    EDIT HELLO     changes it; FILE keeps your own copy              *
*                                                                     *
* A program is called with its own address in register 15, and the    *
* address to return to in register 14.                                *
***********************************************************************
HELLO    CSECT
         USING HELLO,15            register 15 is the base
         XPRNT GREETING,L'GREETING
         LA    3,1                 count from 1
         LA    4,3                 three times
AGAIN    XDECO 3,NUMBER            register 3 as 12 characters
         XPRNT LINE,LINELEN
         LA    3,1(,3)
         BCT   4,AGAIN
         SR    15,15               return code 0: all went well
         BR    14
*
* The first character of a line spaces the paper; a blank is normal.
GREETING DC    C' HELLO, WORLD'
LINE     DC    C' COUNTING'
NUMBER   DS    CL12
LINELEN  EQU   *-LINE
         END   HELLO
