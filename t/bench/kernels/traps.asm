* A problem program under a storage key that calls its supervisor.
ROUND    MVC   X'60'(8),SVCNEW
         LA    1,X'30'
         L     7,PAGE
         SSK   1,7
         LA    2,1000
         LPSW  USER
PROBLEM  ST    2,0(,7)
         SVC   1
         AL    0,4(,7)
         ST    0,4(,7)
         BCT   2,PROBLEM
         SVC   0
HANDLER  STM   1,4,SAVED
         CLI   X'23'+PAGED*(X'8B'-X'23'),0  the SVC's number
         BE    EXIT
         SSM   CLOSED
         L     3,0(,7)
         LA    0,7(3,3)
         LM    1,4,SAVED
         LPSW  X'20'
EXIT     MVC   SUM(4),4(7)
         BR    14
         DS    0D
SVCNEW   DC    A(PAGED*X'04080000',HANDLER)
USER     DC    A(PAGED*X'04080000'+X'00310000',PROBLEM)
SAVED    DS    4F
PAGE     DC    A(X'10000')
CLOSED   DC    AL1(PAGED*X'04')
