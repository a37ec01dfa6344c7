* A guest whose outcome hangs on timing. It writes a record on track 0
* of disk 190 and reads it back, again and again, while it computes,
* alters its own code and takes timer interruptions. Each interruption
* stirs the place where it struck into HASH.
*
* It ends in a wait at 600D.
*
LOW      START 0
         USING LOW,0
         DC    A(0,START)
         ORG   LOW+X'58'
         DC    A(0,TIMER),2X'0002000000000BAD',2F'0',A(0,DEVICE)
         ORG   LOW+X'100'
TICKS    DC    F'0'               the counts that the test reads
ROUNDS   DC    F'0'
HASH     DC    F'0'
*
* R2 what is computed, R9 rounds to go.
*
START    LA    9,40
         MVC   X'50'(4),=F'256'
         MVC   X'48'(4),=A(PROGRAM)
ROUND    ST    2,WRITTEN+8
         MVI   ENDED,0
         SIO   X'190'
         BNZ   FAIL
         SSM   =X'FF'
COMPUTE  XI    SWITCH+1,X'F0'
SWITCH   NOP   OTHER
         AL    2,HASH
OTHER    AL    2,X'50'
         CLI   ENDED,0
         BE    COMPUTE
         LA    3,1500
DELAY    BCT   3,DELAY
         SSM   =X'00'
         CLC   WRITTEN+8(80),READ
         BNE   FAIL
         LA    1,1
         A     1,ROUNDS
         ST    1,ROUNDS
         BCT   9,ROUND
         LPSW  GOOD
FAIL     LPSW  X'60'
*
* The handlers use R10 and R11.
*
TIMER    MVC   X'50'(4),=F'256'
         LA    10,1
         A     10,TICKS
         ST    10,TICKS
         L     10,X'1C'
         BAL   11,STIR
         LPSW  X'18'
DEVICE   TM    X'44',X'02'        unit check
         BO    FAIL
         MVN   ENDED,X'44'        device end
         NI    ENDED,X'04'
         L     10,X'3C'
         BAL   11,STIR
         LPSW  X'38'
STIR     AL    10,HASH
         AL    10,HASH
         XR    10,2
         ST    10,HASH
         BR    11
*
         DS    0D
GOOD     DC    X'00020000',A(X'600D')
PROGRAM  CCW   X'07',SEEK,X'40',6
FIND0    CCW   X'31',SEEK+2,X'40',5
         CCW   X'08',FIND0,0,1
         CCW   X'1D',WRITTEN,X'40',88
FIND1    CCW   X'31',WRITTEN,X'40',5
         CCW   X'08',FIND1,0,1
         CCW   X'06',READ,0,80
WRITTEN  DC    X'0000000001000050',20F'0'
READ     DS    20F
SEEK     DC    XL7'0'
ENDED    DS    X
         END
