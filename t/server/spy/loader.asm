* A disk loader whose I/O loop lies at the addresses seen in the 1972
* transcripts. It reads four records of 190 into 13000, and then waits
* at address 600D.
LOADER   START X'12000'
         DC    D'0'
BASE     BALR  15,0               012008
         BCTR  15,0
         BCTR  15,0
         USING BASE,15
         LA    14,X'190'
         LA    3,4
NEXT     LA    1,PROGRAM
         ST    1,72
         BAL   10,START
         IC    2,RECORD
         LA    2,1(2)
         STC   2,RECORD
         L     2,READ
         LA    4,80
         AR    2,4
         ST    2,READ
         BCT   3,NEXT
         LPSW  LOADED
         ORG   LOADER+X'1EA'
START    MVC   120(8),IONEW       0121EA
         BCR   0,0
RETRY    SIO   0(14)              0121F2
         BC    7,RETRY
WAIT     LPSW  ENABLED            0121FA
WOKEN    CLI   59,X'90'           0121FE
         BC    7,WAIT
         TM    68,X'02'
         BC    1,FAILED
         CLI   68,X'0C'
         BC    7,WAIT
         BCR   15,10              012216
FAILED   LPSW  BROKEN
         ORG   LOADER+X'288'
ENABLED  DC    X'FE060000',A(0)
IONEW    DC    A(0,WOKEN)
LOADED   DC    X'00020000',A(X'600D')
BROKEN   DC    X'00020000',A(X'BAD')
PROGRAM  CCW   X'07',SEEK,X'40',6
SEARCH   CCW   X'31',SEEK+2,X'40',5
         CCW   X'08',SEARCH,0,1
READ     CCW   X'06',X'13000',0,80
SEEK     DC    XL6'0'
RECORD   DC    X'03'
         END
