* An interpreter of a stack machine: a table of branches, taken for
* each byte of a program that sums the squares of the odd numbers.
ROUND    L     7,=A(X'10000')     the stack
         LA    6,PROGRAM
         MVC   COUNTER,=F'2000'
         SR    1,1
NEXT     IC    1,0(,6)
         LA    6,1(,6)
         B     *+4(1)
         B     PUSH
         B     FETCH
         B     SAVE
         B     ADD
         B     MULTIPLY
         B     AND
         B     ZERO
         BR    14
PUSH     SR    2,2
         IC    2,0(,6)
         BCTR  2,0
         B     PUSHED
FETCH    IC    1,0(,6)
         L     2,COUNTER(1)
PUSHED   LA    6,1(,6)
         LA    7,4(,7)
         ST    2,0(,7)
         B     NEXT
SAVE     IC    1,0(,6)
         LA    6,1(,6)
         BAL   11,POP
         ST    2,COUNTER(1)
         MVC   SUM(4),TOTAL
         B     NEXT
ADD      BAL   11,POP
         A     2,0(,7)
         ST    2,0(,7)
         B     NEXT
MULTIPLY BAL   11,POP
         MH    2,2(,7)
         ST    2,0(,7)
         B     NEXT
AND      BAL   11,POP
         N     2,0(,7)
         ST    2,0(,7)
         B     NEXT
ZERO     BAL   11,POP
         IC    1,0(,6)
         LA    6,1(,6)
         LTR   2,2
         BNZ   NEXT
         LA    6,PROGRAM(1)
         B     NEXT
POP      L     2,0(,7)
         SH    7,=H'4'
         BR    11
COUNTER  DC    F'0'
TOTAL    DC    F'0'
PROGRAM  DC    AL1(4,0,0,2,20,24,SKIP-PROGRAM)
         DC    AL1(4,0,4,0,16,4,4,12,8,4)
SKIP     DC    AL1(4,0,0,0,12,8,0,4,0,24,LAST-PROGRAM,0,1,24,0)
LAST     DC    AL1(28)
         LTORG
