* Recursive Fibonacci with OS/360 linkage: save areas, STM, LM, BALR.
ROUND    ST    14,BACK
         L     13,STACK
         LA    1,24
         L     15,ENTRY
         BALR  14,15
         AL    0,SUM
         ST    0,SUM
         L     14,BACK
         BR    14
         USING FIB,11
FIB      STM   14,12,12(13)
         LR    11,15
         LR    2,13
         LA    13,72(,13)
         ST    2,4(,13)
         ST    13,8(,2)
         LR    3,1
         CH    1,TWO
         BL    LEAVE
         LR    4,1
         BCTR  1,0
         L     15,ENTRY
         BALR  14,15
         LR    3,0
         LR    1,4
         SH    1,TWO
         L     15,ENTRY
         BALR  14,15
         AR    3,0
LEAVE    L     13,4(,13)
         ST    3,20(,13)          the caller's R0
         LM    14,12,12(13)
         BR    14
TWO      DC    H'2'
ENTRY    DC    A(FIB)
STACK    DC    A(X'10000')
BACK     DS    F
