* The least supervisor that pages, with one task.
*
* The task's program is file 5, and its data the 64 pages of file 7.
* Both start on the drum. Three times over, the task adds n+1 to the
* word at 7,n.08. It ends with the sum of those words in register 2.
*
* The blocks from 2 on take the pages in turn. A block that has changed
* is first written back.
*
PAGER    START 0
         DC    F'0',A(BEGIN)           Where an IPL starts
         ORG   PAGER+X'48'
         DC    A(SEEK)                 The CAW
RAMT     EQU   PAGER+X'50'
DRUMPAGE EQU   PAGER+X'5C'
BLOCKOLD EQU   PAGER+X'90'
         ORG   PAGER+X'C0'
         DC    X'00020000',F'0',F'0',F'0'    An SVC is the end
         DC    X'00020000',F'0',X'00000BAD',F'0'
         DC    F'0',F'0',A(ABSENT),F'0'
         DC    F'0',F'0',A(MOVED),F'0'
FAULTS   DC    F'0'                    At X'100'
VICTIM   DC    F'1'                    The block that was last taken
*
BEGIN    LP    1,RASLPART
         LML   1,FILES
         LA    3',1                    Block 1 has the program
         LA    4',64
         MVI   MOVE,1
         BAL   14,TRANSFER             Put it on the drum
         LPSW  TASK
*
* An absent block. Register 3' is the block that is to take it.
ABSENT   STM   1,15',SAVED
         L     1,FAULTS
         A     1,ONE
         ST    1,FAULTS
         CELLS 1
         L     3',VICTIM
         LA    3',1(3')
         CR    3',1
         BL    CHOSEN
         LA    3',2
CHOSEN   ST    3',VICTIM
         GETR  5,3'
         STP   5,CELL
         TM    CELL+4,X'02'            Changed?
         BZ    FETCH
         LDA   4',0(0,5*)
         MVI   MOVE,1
         BAL   14,TRANSFER
FETCH    LP    5,RAMT
         O     5',LOADING
         SETR  5,3'
         L     4',DRUMPAGE
         MVI   MOVE,2
         BAL   14,TRANSFER
         X     5',LOADED
         SETR  5,3'
         LM    1,15',SAVED
         LPSW  BLOCKOLD
*
* Moves between block 3' and drum page 4', and returns by pair 14.
TRANSFER ST    4',PAGE
         LR    1,3'
         SLL   1,12
         ST    1,CELL
         MVC   MOVE+1(3),CELL+1
         SIO   X'100'
         LPSW  WAIT
MOVED    BR    14
*
SEEK     CCW   7,PAGE,X'40',4
MOVE     CCW   0,0,0,4096
PAGE     DS    F
CELL     DS    2F
ONE      DC    F'1'
LOADING  DC    X'88000000'             Assigned, and loading
LOADED   DC    X'38000000'             Readable and writable instead
RASLPART DC    F'0,2'
FILES    DC    F'7',X'803F0000',F'5',X'80000040'
WAIT     DC    X'40020000',F'0,0'
TASK     DC    X'00010000',F'5,0'
SAVED    DS    30F
*
* The task, as page 0 of its file.
         ORG   PAGER+4096
PROGRAM  LA    6',7
         LR    6,6'
         LA    8',3
ROUND    SR    6',6'
         SR    2,2
         LA    7',1
NEXT     L     9,0.08(0,6*)            At 5,0.36
         AR    9,7'
         ST    9,0.08(0,6*)            At 5,0.48
         AR    2,9
         LA    6,1.00(0,6*)
         LA    7',1(7')
         C     7',LAST-PROGRAM
         BNH   NEXT-PROGRAM
         BCT   8',ROUND-PROGRAM
         SVC   0
LAST     DC    F'64'
         END   BEGIN
