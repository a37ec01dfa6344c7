***********************************************************************
* Lesson 2: packed decimal.  Prices an order, and adds it up.         *
*                                                                     *
* PACK turns digits into a number, AP and MP reckon with it, and ED   *
* makes it fit to print.  Change TOTAL to DS PL5 and run it again:    *
* LAB explains the data exception that follows.                       *
***********************************************************************
DECIMAL  CSECT
         USING DECIMAL,15
         LA    2,ORDER
         USING ITEM,2
         LA    3,ITEMS
NEXT     PACK  AMOUNT,PRICE
         PACK  HOWMANY,QUANTITY
         MP    AMOUNT,HOWMANY
         AP    TOTAL,AMOUNT
         MVC   WHAT,NAME
         BAL   4,PRINT
         LA    2,ITEMLEN(,2)
         BCT   3,NEXT
         MVC   WHAT,=CL12'TOTAL'
         ZAP   AMOUNT,TOTAL
         BAL   4,PRINT
         SR    15,15
         BR    14
*
* Prints WHAT and AMOUNT.  Returns by register 4.
PRINT    MVC   EDITED,PATTERN
         ED    EDITED,AMOUNT+1
         XPRNT LINE,LINELEN
         BR    4
*
TOTAL    DC    PL5'0'              in cents
AMOUNT   DS    PL5
HOWMANY  DS    PL2
PATTERN  DC    X'4020206B2021204B2020'     as in 12,345.67
LINE     DC    C' '
WHAT     DS    CL12
EDITED   DS    CL10
LINELEN  EQU   *-LINE
*
ORDER    DC    CL12'CARDS',C'00125',C'040'
         DC    CL12'TAPE REELS',C'01850',C'012'
         DC    CL12'DISK PACKS',C'65000',C'002'
ITEMS    EQU   3
         LTORG
*
ITEM     DSECT                     the layout of a line of the order
NAME     DS    CL12
PRICE    DS    CL5
QUANTITY DS    CL3
ITEMLEN  EQU   *-ITEM
         END   DECIMAL
