* Adds up what four people are paid.  It has a fault: find it.
PAYROLL  CSECT
         USING PAYROLL,15
         LA    2,PEOPLE            the first person
         LA    3,4                 there are four
NEXT     AP    TOTAL,0(3,2)        add the pay
         MVC   NAME(10),3(2)       and print the name
         XPRNT LINE,9
         LA    2,13(,2)
         BCT   3,NEXT
         UNPK  NAME,TOTAL
         OI    NAME+7,C'0'
         XPRNT LINE,9
         SR    15,15
         BR    14
*
LINE     DC    C' '
NAME     DS    CL8
TOTAL    DC    PL4'0'
PEOPLE   DC    PL3'5100',CL10'ADA'
         DC    PL3'4200',CL10'GRACE'
         DC    PL3'3850',CL10'WILHELMINA'
         DC    PL3'4700',CL10'JEAN'
         END
