* Sieve of Eratosthenes over 64K flags: indexed stores, short loops.
ROUND    LM    6,9,LIMITS
         LR    2,6
         LA    3,256
FILL     MVI   0(2),1
         MVC   1(255,2),0(2)
         LA    2,256(,2)
         BCT   3,FILL
         SR    0,0
         LA    2,2
SCAN     LA    1,0(2,6)
         CLI   0(1),0
         BE    SKIP
         L     5,SUM
         ALR   5,2
         ST    5,SUM
         LR    4,2
         LR    5,9
         LR    3,2
         BXH   3,4,SKIP
CROSS    STC   0,0(3,6)
         BXLE  3,4,CROSS
SKIP     BXLE  2,8,SCAN
         BR    14
LIMITS   DC    A(X'10000',0,1,X'FFFF')
