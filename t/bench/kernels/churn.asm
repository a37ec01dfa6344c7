* The translator's worst case: a routine is run just often enough to be
* translated, and is then replaced by another.
ROUND    L     7,=A(X'10000')
         L     5,SUM
         LA    9,100
VERSION  L     1,SERIAL
         LA    1,1(,1)
         ST    1,SERIAL
         STH   1,ROUTINE+2
         NI    ROUTINE+2,X'0F'
         MVC   0(LENGTH,7),ROUTINE
         LA    3,170
CALL     BALR  11,7
         BCT   3,CALL
         BCT   9,VERSION
         ST    5,SUM
         BR    14
SERIAL   DC    F'0'
         LTORG
ROUTINE  LA    2,0
         DC    20X'1E521725892000015020C010' ALR, XR, SLL and ST
         BR    11
LENGTH   EQU   *-ROUTINE
