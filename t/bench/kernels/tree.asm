* A binary tree of names, with control blocks as a system has
* them: flags, three-byte addresses and a count.
ROUND    L     7,=A(X'10000')     the next free node
         XC    ROOT,ROOT
         L     3,SEED
         LA    9,4000
NAME     M     2,=F'69069'
         LA    3,1(,3)
         LR    4,3
         SRL   4,13
         STCM  4,3,KEY+4
         LA    5,ROOT
SEARCH   SR    6,6
         ICM   6,7,1(5)
         BZ    ATTACH
         USING NODE,6
         LA    5,LOWER
         CLC   KEY,NODEKEY
         BL    SEARCH
         LA    5,HIGHER
         BH    SEARCH
         OI    FLAGS,X'40'
         LH    1,USES
         LA    1,1(,1)
         STH   1,USES
         B     COUNT
ATTACH   LR    6,7
         XC    NODE(NODESIZE),NODE
         MVC   NODEKEY,KEY
         STCM  6,7,1(5)
         LA    7,NODESIZE(,7)
COUNT    TM    FLAGS,X'40'
         BNO   NEW
         AL    6,SUM
         ST    6,SUM
NEW      BCT   9,NAME
         ST    3,SEED
         BR    14
         DROP  6
ROOT     DC    F'0'
SEED     DC    F'1'
KEY      DC    CL8'IEF'
         LTORG
NODE     DSECT
LOWER    DS    F
HIGHER   DS    F
NODEKEY  DS    CL8
FLAGS    DS    X,X
USES     DS    H
NODESIZE EQU   *-NODE
LOW      CSECT
