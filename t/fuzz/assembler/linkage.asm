MAIN     CSECT
         SAVE  (14,12),,*
         LR    R12,R15
         USING MAIN,R12
         WTO   'Hello, it''s me'
         AP    TOTAL,=P'12.5'
         L     2,=F'-1'
         XPRNT LINE,L'LINE
         CALL  SUB,(TOTAL,(3)),VL
         RETURN (14,12),RC=0
TOTAL    DC    PL4'0'
LINE     DC    C' hi there'
         DC    E'1.5',D'-0.1',L'3.14159',FS4'1.5',Z'-123',BL.4'1',XL.12'ABC',S(LINE),3AL1(*-MAIN)
         YREGS
SUB      CSECT
         BR    14
         END   MAIN
