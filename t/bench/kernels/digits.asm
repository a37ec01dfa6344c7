* A factorial in many words, and then its decimal digits: multiplication
* with carries, and division.
ROUND    L     6,=A(X'10000')
         LR    9,6                the last word in use
         LA    8,4
         MVC   0(4,6),=F'1'
         LA    10,300
FACTOR   SR    4,4
         LR    7,6
WORD     L     3,0(,7)
         MR    2,10
         ALR   3,4
         BC    12,NOCARRY
         LA    2,1(,2)
NOCARRY  SLDL  2,4
         SRL   3,4
         ST    3,0(,7)
         LR    4,2
         BXLE  7,8,WORD
         LTR   4,4
         BZ    FITS
         AR    9,8
         ST    4,0(,9)
FITS     BCT   10,FACTOR
DIGITS   SR    2,2
         LR    7,9
DIVIDE   L     3,0(,7)
         SLL   3,4
         SRDL  2,4
         D     2,=F'10000'
         ST    3,0(,7)
         SR    7,8
         CR    7,6
         BNL   DIVIDE
         AL    2,SUM
         ST    2,SUM
         ICM   0,15,0(9)
         BNZ   DIGITS
         SR    9,8
         CR    9,6
         BNL   DIGITS
         BR    14
         LTORG
