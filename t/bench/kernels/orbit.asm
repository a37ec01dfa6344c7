* The Mandelbrot set in long floating point: sums of either sign.
ROUND    LD    0,=D'-1.1'
         LA    2,40
LINE     STD   0,Y
         LD    0,=D'-2'
         LA    3,60
POINT    STD   0,X
         SDR   0,0
         SDR   2,2
         LA    4,50
STEP     LDR   4,0
         MDR   4,0
         LDR   6,2
         MDR   6,2
         MDR   2,0
         ADR   2,2
         AD    2,Y
         LDR   0,4
         SDR   0,6
         AD    0,X
         ADR   4,6
         CD    4,=D'4'
         BH    ESCAPED
         BCT   4,STEP
ESCAPED  AL    4,SUM
         ST    4,SUM
         LD    0,X
         AD    0,=D'0.043'
         BCT   3,POINT
         LD    0,Y
         AD    0,=D'0.055'
         BCT   2,LINE
         BR    14
X        DS    D
Y        DS    D
         LTORG
