* A 32 by 32 matrix product in long floating point.
ROUND    LM    5,9,PLACES
         LD    0,VALUE
         SR    1,1
MAKE     AD    0,STEP
         STD   0,0(1,5)
         LCDR  2,0
         STD   2,0(1,6)
         BXLE  1,8,MAKE
         STD   0,VALUE
         LA    10,32
ROW      SR    4,4
COLUMN   SDR   0,0
         LR    1,5
         LR    2,6
         LA    3,32
DOT      LD    2,0(,1)
         MD    2,0(4,2)
         ADR   0,2
         LA    1,8(,1)
         LA    2,256(,2)
         BCT   3,DOT
         STD   0,0(4,7)
         LA    4,8(,4)
         CH    4,WIDTH
         BL    COLUMN
         AR    5,4
         AR    7,4
         BCT   10,ROW
         DD    0,VALUE
         AD    0,SUM
         STD   0,SUM
         BR    14
WIDTH    DC    H'256'
VALUE    DC    D'1'
STEP     DC    X'3E123456789ABCDF'
PLACES   DC    A(X'10000',X'12000',X'14000',8,8184)
