T1       START
         MACRO
&L       TWO   &A,&B,&K=7'
&L       LR    &A,&B           it's
         LR    &K,&A'          it's
         MVC   0(4,&K),=CL4' '
         MEND
         USING 3,4
CNT      EQU   7'
         L     CNT,X+8(4')     don't
         A     CNT,X
         MVC   Y(8),Z
L1       TWO   2,3',K=4'
         LA    15,X
         L     2,-4(0,2*)
         CLI   0(0,5*),C','
         XPRNT =C' A, B',5
         USING REC,9
         MVC   F1,F2
         BALR  14,15'
X        EXTRN DATA,TAB
Y        EXTRN DATA
Z        EXTRN 272,3.08
         DC    2CL3' ',FL.4'1',A(L1)
REC      DSECT
F1       DS    CL8
F2       DS    CL8
         END
