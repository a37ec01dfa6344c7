***********************************************************************
* WALL: a full-screen message board, for everyone who dials in.       *
*                                                                     *
* Give the machine some displays, with SPECIAL 020 3270 and so on up  *
* to 02F in the directory, and IPL WALL.  Anyone at a 3270 may then   *
* DIAL that user.  On model 370 a console that is a 3270 shows the    *
* wall too, by DIAGNOSE 58; PA1 leaves it for CP.                     *
***********************************************************************
WALL     START 0
         USING WALL,0
CONSOLE  EQU   X'009'
FIRST    EQU   X'020'              the displays
LAST     EQU   X'02F'
ATTN     EQU   X'80'               unit status
SLI      EQU   X'20'               CCW flag
ENTER    EQU   X'7D'               attention identifier
SBA      EQU   X'11'               orders: set buffer address,
IC       EQU   X'13'               insert cursor,
SF       EQU   X'1D'               start field
BRIGHT   EQU   X'F8'               attributes: protected and bright,
PLAIN    EQU   X'F0'               protected,
INPUT    EQU   X'C1'               open to input, and always sent
WIDTH    EQU   80
LINES    EQU   18
         DC    A(0,BEGIN)          the PSW at IPL
         ORG   WALL+X'28'
PGMOLD   DS    D
         ORG   WALL+X'38'
IOOLD    DS    D
CSW      DS    D
CAW      DS    F
         ORG   WALL+X'68'
PGMNEW   DC    A(0,NO58)
         ORG   WALL+X'78'
IONEW    DC    A(0,WOKEN)
         ORG   WALL+X'200'
***********************************************************************
* The main loop.  A display presents device end when someone dials    *
* in, and attention when they press a key.                            *
*   R2  the device        R3, R4  a scan        R5  who wrote         *
***********************************************************************
BEGIN    LA    2,CONSOLE
         LA    1,GREET
         BAL   14,START
         B     REDRAW
WOKEN    LH    2,IOOLD+2
         TM    CSW+4,ATTN
         BZ    REDRAW
         XC    REPLY(REPLYLEN),REPLY
         LA    1,READ
         BAL   14,SCREENIO
         CLI   AID,ENTER
         BNE   REDRAW
         CLI   TEXT,0              anything typed?
         BE    REDRAW
         LA    3,BOARD             move every line up
         LA    4,LINES-1
SCROLL   MVC   0(WIDTH,3),WIDTH(3)
         LA    3,WIDTH(,3)
         BCT   4,SCROLL
         MVC   1(L'TEXT,3),TEXT
         LA    4,L'TEXT
CLEAN    CLI   1(3),C' '           an order must not reach the others
         BNL   NEXTCHAR
         MVI   1(3),C' '
NEXTCHAR LA    3,1(,3)
         BCT   4,CLEAN
         LR    5,2
         LA    2,CONSOLE           show it to all, as they type on
         LA    1,UPDATE
         BAL   14,SCREENIO
         LA    2,FIRST
TELL     LA    1,UPDATE
         BAL   14,SCREENIO
         LA    2,1(,2)
         CH    2,=Y(LAST)
         BNH   TELL
         LR    2,5
REDRAW   LA    1,ERASE             a fresh screen for this one
         BAL   14,SCREENIO
         LPSW  WAIT
***********************************************************************
* SCREENIO runs one of a pair of CCWs: the first for a display, the   *
* second for the console.  START runs the CCW itself.  Both wait for  *
* its end, and take no notice of a terminal that is not there.        *
*   R1  the CCW           R2  the device                R14  return   *
***********************************************************************
SCREENIO CH    2,=Y(CONSOLE)
         BNE   START
         LA    1,8(,1)
         DIAG  1,2,X'58'
         B     BUSY
START    ST    1,CAW
         SIO   0(2)
BUSY     TIO   0(2)
         BC    2,BUSY
         BR    14
NO58     LPSW  PGMOLD              only model 370 has DIAGNOSE 58
*
         DS    0D
WAIT     DC    X'FE020000',A(0)
GREET    CCW   X'09',HELLO,SLI,L'HELLO
READ     CCW   X'06',REPLY,SLI,REPLYLEN
         DC    X'2A',AL3(REPLY),AL1(SLI),X'80',Y(REPLYLEN)
UPDATE   CCW   X'01',SCREEN,SLI,CURSOR-SCREEN
         DC    X'29',AL3(SCREEN),AL1(SLI),X'00',Y(CURSOR-SCREEN)
ERASE    CCW   X'05',SCREEN,SLI,ENDING-SCREEN
         DC    X'29',AL3(SCREEN),AL1(SLI),X'80',Y(ENDING-SCREEN)
         LTORG
HELLO    DC    C'THE WALL IS OPEN TO 3270 TERMINALS THAT DIAL IN'
*
REPLY    DS    0C                  what Read Modified brings
AID      DS    C
         DS    XL5                 the cursor, and where the field is
TEXT     DS    CL70
REPLYLEN EQU   *-REPLY
*
SCREEN   DC    X'C2'               unlock the keyboard
         DC    AL1(SBA),X'4040',AL1(SF,BRIGHT)           row 1
         DC    C'THE WALL',AL1(SF,PLAIN)
         DC    C'  Whatever you write here, everyone sees.'
         DC    AL1(SBA),X'C150',(WIDTH)C'-'              row 2
BOARD    DC    (LINES)CL80' '
         DC    (WIDTH)C'-'
         DC    AL1(SBA),X'5B60',AL1(SF,BRIGHT)           row 23
         DC    C'===>',AL1(SF,INPUT)
         DC    AL1(SBA),X'5C6C',AL1(SF,PLAIN)            70 columns on
CURSOR   DC    AL1(SBA),X'5BE6',AL1(IC)
ENDING   EQU   *
         END
