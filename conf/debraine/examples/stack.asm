***********************************************************************
* STACK - working with a stack (section 6.9 of Debraine's paper).     *
*                                                                     *
* It pushes five squares, reads the third below the top, and pops     *
* them all.  The reserve is in another file, the task's service file, *
* so any number of tasks can share this program.  The processor       *
* watches the pointer: RUN STACK 20 pushes more than the reserve      *
* holds, and ends with the interruption that the paper wishes for.    *
*                                                                     *
* Pair 2   the top of the stack        6   how many are on it         *
* Pair 3   the variables               13  the service block          *
***********************************************************************
STACK    START
         ENTER 3,VARSIZE
         USING 3,VARS
         LA    6',5                unless RUN was given a number
         XDECI 6',TEXT(0,13*)
         LA    2,RESERVE           the paper's LP 2,RES
         SSL   2,RESERVE+L'RESERVE
*
         SR    6,6
PUSH     A     6,=F'1'
         LR    7',6
         MR    7,6                 the product fills pair 7
         ST    7',0.0(0,2*)        put it at the top,
         LA    2,0.4(0,2*)         and raise the top
         CR    6,6'
         BL    PUSH
*
         C     6,=F'3'
         BL    POP
         LA    4',0.12
         LNR   4',4'
         L     8,0.0(4',2*)        the third below the top
         MVC   LINE,=CL20' THIRD FROM THE TOP:'
         XDECO 8,NUMBER
         XPRNT LINE,L'LINE+L'NUMBER
*
POP      S     2',=F'4'            lower the top,
         L     5,0.0(0,2*)         and read what is there
         MVC   LINE,=CL20' POPPED:'
         XDECO 5,NUMBER
         XPRNT LINE,L'LINE+L'NUMBER
         BCT   6,POP
*
         SSL   0,0                 the watch ends
         LEAVE 3
*
TEXT     EQU   36                  in the service block
VARS     DSECT
LINE     DS    CL20
NUMBER   DS    CL12
RESERVE  DS    XL64                sixteen words
VARSIZE  EQU   *-VARS
         END
