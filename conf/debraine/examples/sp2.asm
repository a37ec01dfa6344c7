***********************************************************************
* SP2 - the program that SP1 calls, and that calls SP1 in its turn.   *
* It loads the pair for the call itself.                              *
*                                                                     *
* Pair 3   the table                   1   how many calls are to come *
***********************************************************************
SP2      START
         ENTER 3,SIZE
         USING 3,TABLE
         MVC   LINE,=CL24' SP2 ENTERED, TABLE AT'
         XDECO 3',WHERE
         XPRNT LINE,L'LINE+L'WHERE
         S     1,=F'1'
         BM    DONE
         LP    15,OTHER
         BALR  14,15
DONE     MVC   LINE(13),=CL13' SP2 LEFT,'
         XPRNT LINE,L'LINE+L'WHERE
         LEAVE 3
*
OTHER    EXTRN SP1,AGAIN
*
TABLE    DSECT
LINE     DS    CL24
WHERE    DS    CL12
SIZE     EQU   *-TABLE
         END
