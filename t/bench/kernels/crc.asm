* CRC-32 of 16K by a table, which is first made a bit at a time.
ROUND    LM    6,9,PLACES
         SR    2,2
ENTRY    LR    4,2
         SRL   4,2
         LA    3,8
BIT      SRDL  4,1
         LTR   5,5
         BNM   EVEN
         X     4,POLY
EVEN     BCT   3,BIT
         ST    4,0(2,6)
         LA    2,4(,2)
         CH    2,=H'1024'
         BL    ENTRY
         L     0,SUM
BYTE     SR    1,1
         IC    1,0(,7)
         XR    1,0
         STC   0,0(,7)
         N     1,=F'255'
         SLL   1,2
         SRL   0,8
         X     0,0(1,6)
         BXLE  7,8,BYTE
         AL    0,POLY
         ST    0,SUM
         BR    14
PLACES   DC    A(X'10000',X'20000',1,X'23FFF')
POLY     DC    X'EDB88320'
         LTORG
