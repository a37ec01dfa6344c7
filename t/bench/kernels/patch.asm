* Code that rewrites a length, a mask and a displacement before each
* use, as sort programs and compilers did.
ROUND    LM    6,7,=A(X'10000',X'11000')
         LA    3,4000
         L     5,SUM
NEXT     LR    1,3
         N     1,=F'31'
         STC   1,MOVE+1
         STC   1,PICK+3
         XI    FLIP+1,X'F0'
         STC   3,0(1,7)
MOVE     MVC   0(1,6),0(7)
PICK     IC    1,0(,6)
FLIP     NOP   ODD
         ALR   5,1
ODD      ALR   5,1
         BCT   3,NEXT
         ST    5,SUM
         BR    14
         LTORG
