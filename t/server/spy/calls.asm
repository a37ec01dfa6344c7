* Calls of every kind: by save areas (OUTER), by a link alone (INNER),
* recursive (DOWN), and one that returns past its link (SKIPS).
MAIN     CSECT
         STM   14,12,12(13)
         LR    12,15
         USING MAIN,12
         LA    2,MAINSAVE
         ST    13,4(2)
         ST    2,8(13)
         LR    13,2
         LA    5,3
AGAIN    L     15,=A(OUTER)
         BALR  14,15
BACK     BCT   5,AGAIN
         LA    3,4
         LA    11,STACK
         BAL   10,DOWN
UP       BAL   9,SKIPS
         B     BAD
GOOD     L     13,4(13)
         LM    14,12,12(13)
         SR    15,15
         BR    14
BAD      DC    H'0'
SKIPS    LA    7,7
         B     4(9)
DOWN     ST    10,0(11)
         LA    11,4(11)
         BCT   3,DEEPER
BOTTOM   B     DONE
DEEPER   BAL   10,DOWN
DONE     S     11,=F'4'
         L     10,0(11)
         BR    10
MAINSAVE DS    18F
STACK    DS    8F
         LTORG
         DROP  12
OUTER    STM   14,12,12(13)
         LR    12,15
         USING OUTER,12
         LA    2,OUTSAVE
         ST    13,4(2)
         LR    13,2
         BAL   9,INNER
RESUME   L     13,4(13)
         LM    14,12,12(13)
         BR    14
INNER    LA    6,1(6)
SPOT     ST    6,TOTAL
         BR    9
OUTSAVE  DS    18F
TOTAL    DS    F
         END
