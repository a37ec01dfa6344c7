* A scanner: TRT for blanks, EX of MVC, TR, and a search with CLC. It
* patches one of its own branches at every line.
ROUND    LA    9,500
LINE     XI    SWITCH+1,X'F0'
         LA    3,SOURCE
WORD     MVI   TOKEN,C' '
         MVC   TOKEN+1(7),TOKEN
         SR    1,1
         TRT   0(16,3),STOPS
         LR    4,1
         SR    4,3
         BZ    ENDLINE
         BCTR  4,0
         EX    4,MOVE
         LA    3,1(,1)
SWITCH   NOP   SEARCH
         TR    TOKEN,UPPER
SEARCH   LA    5,NAMES
         LA    6,8
         LA    7,NAMES+56
LOOK     CLC   TOKEN,0(5)
         BE    FOUND
         BXLE  5,6,LOOK
FOUND    AL    5,SUM
         ST    5,SUM
         B     WORD
ENDLINE  BCT   9,LINE
         BR    14
MOVE     MVC   TOKEN(1),0(3)
TOKEN    DS    CL8
SOURCE   DC    C'begin display psw store adstop query virtual ipl '
         DC    C'external spy go  '
NAMES    DC    CL8'BEGIN',CL8'DISPLAY',CL8'STORE',CL8'QUERY'
         DC    CL8'IPL',CL8'EXTERNAL',CL8'SPY',CL8'PSW'
STOPS    DC    64X'00',X'01',191X'00'
UPPER    DC    128AL1(*-UPPER),64AL1(*-UPPER+64),64AL1(*-UPPER)
