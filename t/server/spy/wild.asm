WILD     CSECT
         USING WILD,15
         LA    3,TABLE
         LA    4,11
FILL     ST    4,0(3)
         LA    3,4(3)
         BCT   4,FILL
         L     5,=F'5000000'
WORK     BCT   5,WORK
         AP    TOTAL,=P'1'
         BR    14
TABLE    DS    10F
TOTAL    DC    PL4'0'
         END
