* The frame of a kernel: calls ROUND as often as ROUNDS says, punches
* the card at SUM on 00D, and waits. If PAGED is 1, all of it runs in
* EC mode with translation on. The script supplies those two symbols,
* and appends the kernel, whose data shares its page with its code.
*
* In a kernel R12 is the base register and R14 the return address.
*
LOW      START 0
         USING LOW,0
         DC    A(0,BEGIN)
         ORG   LOW+X'58'
         DC    4X'0002000000000BAD',A(0,DEVICE)
         ORG   LOW+X'200'
BEGIN    L     12,BASE
         USING SUM,12
         LA    1,PAGED
         LTR   1,1
         BZ    AGAIN
         LA    1,PAGES            each page is mapped to itself
         SR    2,2
MAP      STH   2,0(,1)
         LA    1,2(,1)
         LA    2,16(,2)
         CH    2,MAPPED
         BL    MAP
         LCTL  0,1,CONTROL
         LPSW  TRANSLAT
AGAIN    BAL   14,ROUND
         L     1,LEFT
         BCTR  1,0
         ST    1,LEFT
         LTR   1,1
         BP    AGAIN
         MVC   X'48'(4),CAW
         SIO   X'00D'
WAIT     LPSW  ENABLED
DEVICE   TM    X'44',X'04'        device end?
         BZ    WAIT
         LPSW  FINISH
*
         DS    0D
TRANSLAT DC    X'04080000',A(AGAIN)
ENABLED  DC    X'FE02000000000000'
FINISH   DC    X'0002000000000000'
CARD     CCW   X'01',SUM,X'20',80
CAW      DC    A(CARD)
BASE     DC    A(SUM)
LEFT     DC    A(ROUNDS)
CONTROL  DC    X'009000E0',A(SEGMENTS) 4K pages, 1M segments
MAPPED   DC    Y(256*16)
         ORG   LOW+X'400'
SEGMENTS DC    A(X'F0000000'+PAGES),15F'1'
PAGES    DS    256H
         ORG   LOW+X'2000'
SUM      DC    XL80'0'
