* A paging supervisor for the 360/67.
*
* Its user has sixteen pages from 100000 on, and three frames to run
* them in. Pages go out first in, first out, to a backing store in
* high storage, and only if their change bits say that they must.
* The user's code is paged too: it is page 0. Segment 1 is itself
* unavailable until it is first touched.
*
* It ends in a wait at 600D, with the user's sum in register 2.
*
LOW      START 0
         USING LOW,0
         DC    A(0,START)
         ORG   LOW+X'12'
PGMCODE  DS    H                  where the extended mode puts it
         ORG   LOW+X'28'
PGMOLD   DS    D
         ORG   LOW+X'60'
         DC    X'00020000',A(X'600D') the user's SVC is the end
         DC    A(0,FAULT)
         ORG   LOW+X'100'
FAULTS   DC    F'0'               the counts that the test reads
SEGFAULT DC    F'0'
WRITES   DC    F'0'
FETCHES  DC    F'0'               faults on an instruction fetch
*
START    L     1,=A(BACKING)
         MVC   0(USEREND-USER,1),USER
         LMC   0,0,=A(SEGTABLE)
         LMC   6,6,=X'00800000'   extended mode
         LPSW  USERPSW
*
* Program interruption. R1 work, R2 the frame, R3 a page number,
* R4 the frame's slot in OWNERS, R6 and R7 from and to, R14 link.
*
FAULT    STM   0,15,SAVED
         SR    1,1
         IC    1,PGMOLD+2
         SRL   1,6                the length code
         AR    1,1
         BNZ   BACKUP
         LA    2,FETCHES
         BAL   14,COUNT
BACKUP   L     2,PGMOLD+4
         SR    2,1                run the instruction again
         ST    2,PGMOLD+4
         CLI   PGMCODE+1,X'11'
         BE    PAGE
         CLI   PGMCODE+1,X'10'
         BNE   CRASH
         NI    SEGTABLE+7,X'FE'
         LA    2,SEGFAULT
         BAL   14,COUNT
         B     RESUME
PAGE     LA    2,FAULTS
         BAL   14,COUNT
         L     4,VICTIM
         LH    3,OWNERS(4)
         LTR   3,3
         BM    PAGEIN             the frame is free
         LA    1,PAGTABLE(3)
         OI    1(1),X'08'
         BAL   14,PLACES
         ISK   0,7
         LA    1,2048(,7)
         ISK   1,1
         OR    1,0
         N     1,=F'2'            was either half changed?
         BZ    PAGEIN
         XR    6,7                exchange from and to
         XR    7,6
         XR    6,7
         BAL   14,COPY
         LA    2,WRITES
         BAL   14,COUNT
PAGEIN   STMC  2,2,FAILED
         L     3,FAILED
         N     3,=X'000FF000'
         SRL   3,11               two bytes an entry
         STH   3,OWNERS(4)
         BAL   14,PLACES
         LR    2,7
         BAL   14,COPY
         LA    0,X'10'            the user's key, and not changed
         SSK   0,2
         LA    1,2048(,2)
         SSK   0,1
         SRL   2,8
         STH   2,PAGTABLE(3)
         LA    4,2(,4)
         CH    4,=H'6'
         BL    *+6
         SR    4,4
         ST    4,VICTIM
         LMC   0,0,=A(SEGTABLE)   empty the associative registers
RESUME   LM    0,15,SAVED
         LPSW  PGMOLD
CRASH    LPSW  BADPSW
*
* R6 = where page R3 is kept, R7 = the frame of slot R4.
*
PLACES   LR    6,3
         SLL   6,11
         A     6,=A(BACKING)
         LR    7,4
         SLL   7,11
         A     7,=A(FRAMES)
         BR    14
*
COPY     LA    1,16
PIECE    MVC   0(256,7),0(6)
         LA    6,256(,6)
         LA    7,256(,7)
         BCT   1,PIECE
         BR    14
*
COUNT    LA    0,1                add one to the word at R2
         A     0,0(,2)
         ST    0,0(,2)
         BR    14
*
* The user. It moves n, for n from 1 to 14, across the end of page n,
* and then adds up what it finds at the start of each next page.
*
         DS    0D
USER     BASR  12,0
         USING *,12
         L     5,FIRST
         LA    4,1
FILL     ST    4,4(,5)
         MVC   4092(8,5),ZEROS    this needs two pages at once
         LA    6,4092(,5)
         OC    4(4,6),4(5)
         LA    5,4(,6)
         LA    4,1(,4)
         C     4,LAST
         BL    FILL
         SR    2,2
SUM      A     2,0(,5)
         S     5,PAGESIZE
         C     5,FIRST
         BH    SUM
         SVC   0
FIRST    DC    A(X'101000')
PAGESIZE DC    F'4096'
LAST     DC    F'15'
ZEROS    DC    2F'0'
USEREND  EQU   *
         DROP  12
*
         DS    0D
USERPSW  DC    X'04110000',A(X'100000') translating, key 1, problem
BADPSW   DC    X'00020000',A(X'BAD')
SAVED    DS    16F
FAILED   DS    F
VICTIM   DC    F'0'
OWNERS   DC    3H'-1'
         LTORG
         ORG   LOW+X'800'
SEGTABLE DC    F'1',AL1(15),AL3(PAGTABLE+1),14F'1'
PAGTABLE DC    16X'0008'
FRAMES   EQU   X'10000'
BACKING  EQU   X'20000'
         END
