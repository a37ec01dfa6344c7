***********************************************************************
* SP1 and SP2 - two programs that call each other (section 8 of       *
* Debraine's paper, and its figure 4).  Run SP1.                      *
*                                                                     *
* Neither stores in its own file.  At each entry, a program takes a   *
* table for its variables from the task's stack, so it may be called  *
* again before it has ended, by this task or by another.  Each line   *
* shows the local address of the table in use.                        *
*                                                                     *
* Pair 2   the table                   1   how many calls are to come *
* Pair 13  the service block           12  left to the assembler      *
***********************************************************************
SP1      START
         ENTRY AGAIN
         L     1,=F'2'             SP2, and then SP1 again
AGAIN    ENTER 2,SIZE
         USING 2,TABLE
         USING 12
         ST    1,CALLS
         MVC   LINE,=CL24' SP1 ENTERED, TABLE AT'
         XDECO 2',WHERE
         XPRNT LINE,L'LINE+L'WHERE
         L     1,CALLS
         S     1,=F'1'
         BM    DONE
         BAL   14,OTHER            the assembler adds LP 12,OTHER
DONE     MVC   LINE(13),=CL13' SP1 LEFT,'
         XPRNT LINE,L'LINE+L'WHERE   the rest is as this call left it
         LEAVE 2
*
OTHER    EXTRN SP2
*
TABLE    DSECT
CALLS    DS    F
LINE     DS    CL24
WHERE    DS    CL12
SIZE     EQU   *-TABLE
         END
