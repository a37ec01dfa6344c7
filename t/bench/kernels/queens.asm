* Nine queens, as a simple compiler would write it: every variable
* lies in storage, and each statement loads and stores its own.
ROUND    MVC   ROW,=F'0'
         MVC   PLACE(4),=F'-1'
TRY      L     2,ROW
         SLA   2,2
         L     3,PLACE(2)
         A     3,=F'1'
         ST    3,PLACE(2)
         C     3,SIZE
         BNL   BACK
         MVC   OTHER,=F'0'
CHECK    L     2,OTHER
         C     2,ROW
         BNL   SAFE
         SLA   2,2
         L     4,PLACE(2)
         L     2,ROW
         SLA   2,2
         S     4,PLACE(2)
         BZ    TRY
         LPR   4,4
         L     5,ROW
         S     5,OTHER
         CR    4,5
         BE    TRY
         L     2,OTHER
         A     2,=F'1'
         ST    2,OTHER
         B     CHECK
SAFE     L     2,ROW
         A     2,=F'1'
         C     2,SIZE
         BE    SOLVED
         ST    2,ROW
         SLA   2,2
         L     3,=F'-1'
         ST    3,PLACE(2)
         B     TRY
SOLVED   L     2,SUM
         A     2,=F'1'
         ST    2,SUM
         B     TRY
BACK     L     2,ROW
         S     2,=F'1'
         ST    2,ROW
         BNM   TRY
         BR    14
SIZE     DC    F'9'
ROW      DS    F
OTHER    DS    F
PLACE    DS    10F
         LTORG
