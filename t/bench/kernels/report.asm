* A report, as COBOL would write it: records moved, compared, added up
* in decimal and unpacked into a line.
ROUND    L     6,=A(X'10000')
         LA    9,500
RECORD   MVC   0(80,6),MODEL
         CVD   9,WORK
         UNPK  10(5,6),WORK+5(3)
         OI    14(6),X'F0'
         MVC   INPUT,0(6)
         MVI   PRINT,C' '
         MVC   PRINT+1(132),PRINT
         CLC   INPUT(4),=C'SALE'
         BNE   IGNORE
         PACK  AMOUNT,INPUT+10(5)
         CP    AMOUNT,=P'250'
         BL    SMALL
         AP    LARGE,=P'1'
SMALL    AP    TOTAL,AMOUNT
         ZAP   WORK,TOTAL
         MVC   PRINT+2(20),INPUT+20
         TR    PRINT+2(20),SAME
         UNPK  PRINT+30(9),WORK+3(5)
         MVZ   PRINT+38(1),PRINT+37
         MVC   PRINT+50(8),=X'4020202021204B20'
         ED    PRINT+50(8),AMOUNT
         XC    SUM(8),PRINT+31
         XC    SUM+8(8),PRINT+50
IGNORE   LA    6,80(,6)
         BCT   9,RECORD
         BR    14
WORK     DS    D
AMOUNT   DS    PL3
LARGE    DC    PL6'0'
TOTAL    DC    PL8'0'
MODEL    DC    CL20'SALE',CL60'A NAME AND AN ADDRESS'
INPUT    DS    CL80
PRINT    DS    CL133
SAME     DC    256AL1(*-SAME)
         LTORG
