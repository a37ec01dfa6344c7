* Commercial arithmetic: pack, multiply, divide, add, edit, convert.
ROUND    LA    2,1000
RECORD   CVD   2,WORK
         UNPK  ZONED,WORK+5(3)
         PACK  HOURS,ZONED
         ZAP   GROSS,HOURS
         MP    GROSS,RATE
         ZAP   TAX,GROSS
         DP    TAX,SEVEN
         CP    TAX(8),RATE
         BL    FREE
         SP    GROSS,TAX(8)
FREE     AP    TOTAL,GROSS
         MVC   LINE(13),PATTERN
         ED    LINE(13),GROSS+3
         CVB   3,GROSS
         AL    3,LINE+8
         AL    3,SUM
         ST    3,SUM
         BCT   2,RECORD
         MVC   SUM+4(4),TOTAL+8
         BR    14
WORK     DS    D
GROSS    DS    PL8
LINE     DC    XL16'0'
TAX      DS    PL10
ZONED    DS    ZL5
HOURS    DS    PL3
TOTAL    DC    PL12'0'
RATE     DC    PL3'1875'
SEVEN    DC    PL2'7'
PATTERN  DC    X'40206B2020206B2021204B2020'
