* 2,000 small routines, 128K of code, called in a scattered order: the
* flat profile of an operating system. The first round copies them.
ROUND    NOP   CALLS
         OI    ROUND+1,X'F0'
         L     15,=A(X'4000')
         LA    3,2000
COPY     MVC   0(64,15),ROUTINE
         STH   3,BUMP+2-ROUTINE(,15)
         OI    BUMP+2-ROUTINE(15),X'20'
         LA    15,64(,15)
         BCT   3,COPY
CALLS    LM    7,9,=A(0,64*763,64*2000)
         L     5,SUM
         LA    3,2000
NEXT     AR    7,8
         CR    7,9
         BL    CALL
         SR    7,9
CALL     L     15,=A(X'4000')
         AR    15,7
         BALR  11,15
         BCT   3,NEXT
         ST    5,SUM
         BR    14
         LTORG
SAVED    DS    2F
ROUTINE  STM   2,3,SAVED
         L     2,56(,15)
BUMP     LA    2,0(,2)
         ST    2,56(,15)
         TM    59(15),2
         BZ    ADD-ROUTINE(,15)
         SLL   2,3
         XR    5,2
ADD      ALR   5,2
         MVC   60(4,15),56(15)
         LM    2,3,SAVED
         BR    11
         DC    XL64'0'
