* Shell sort of 8,192 random words: branches that are hard to predict.
ROUND    LM    7,9,ARRAY
         L     3,SEED
         SR    4,4
MAKE     M     2,FACTOR
         AL    3,FACTOR
         ST    3,0(4,7)
         BXLE  4,8,MAKE
         ST    3,SEED
         LA    11,GAPS
GAP      LH    6,0(,11)
         SLA   6,2
         BZ    DONE
         LR    4,6
OUTER    L     0,0(4,7)
         LR    5,4
INNER    LR    2,5
         SR    2,6
         BM    PLACE
         L     1,0(2,7)
         CR    1,0
         BNH   PLACE
         ST    1,0(5,7)
         LR    5,2
         B     INNER
PLACE    ST    0,0(5,7)
         BXLE  4,8,OUTER
         LA    11,2(,11)
         B     GAP
DONE     L     0,SUM
         AL    0,4000(,7)
         ST    0,SUM
         BR    14
GAPS     DC    H'1750,701,301,132,57,23,10,4,1,0'
ARRAY    DC    A(X'10000',4,32764)
SEED     DC    F'1'
FACTOR   DC    F'69069'
