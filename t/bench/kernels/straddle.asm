* Records of 133 bytes moved by EX and compared wherever they fall,
* fields that lie across a page, and a buffer cleared by MVCL.
ROUND    LM    6,9,=A(X'10000',X'80000',X'C0000',X'20000')
         L     5,SUM
         LA    3,1500
NEXT     STC   3,7(,7)
         LA    1,132
         EX    1,MOVE
         CLC   0(133,6),0(7)
         BNE   SKIP
         IC    1,7(,6)
         ALR   5,1
SKIP     MVC   2040(16,8),0(6)
         OC    4090(12,8),2040(8)
         LA    6,133(,6)
         LA    7,133(,7)
         BCT   3,NEXT
         AL    5,4092(,8)
         ST    5,SUM
         SR    1,1
         MVCL  8,0
         BR    14
MOVE     MVC   0(1,6),0(7)
         LTORG
