* Runs cases on Hercules. hercules.py has the layout of a record.
*
* Each block of the input tape is the state before a case. It runs
* until its first SVC or program interruption, and the state after
* it becomes a block of the output tape. A tape mark ends the run,
* in a wait at 600D.
*
INPUT    EQU   X'180'
OUTPUT   EQU   X'181'
CHAIN    EQU   X'80'              data chaining
*
LOW      START 0
         USING LOW,0
         DC    A(0,NEXT)
         ORG   LOW+X'20'
SVCOLD   DS    D
PGMOLD   DS    D
         ORG   LOW+X'44'
UNIT     DS    X                  the unit status in the CSW
         ORG   LOW+X'48'
CAW      DS    F
         ORG   LOW+X'50'
         DC    X'7FFFFF00'        the interval timer
         ORG   LOW+X'58'
         DC    X'00020000',A(X'BAD')
         DC    A(0,ONSVC)
         DC    A(0,ONPGM)
         DC    X'00020000',A(X'BAD')
         DC    A(0,ONIO)
         ORG   LOW+X'88'
SVCCODE  DS    F                  where EC mode puts the codes
PGMCODE  DS    F
         ORG   LOW+X'200'
*
* Start a case. R1 a key, R3 its block, R4 its index.
*
NEXT     LA    1,READ
         LA    2,INPUT
         BAL   14,DOIO
         L     3,=A(X'2000')
         SR    4,4
SETKEY   IC    1,KEYS(4)
         SSK   1,3
         LA    3,2048(,3)
         LA    4,1(,4)
         C     4,=A(L'KEYS)
         BL    SETKEY
         LD    0,FPRS
         LD    2,FPRS+8
         LD    4,FPRS+16
         LD    6,FPRS+24
         LM    0,15,GPRS
         LCTL  0,15,CRS
         PTLB
         LPSW  PSW
*
* End a case. The registers are used as above.
*
ONSVC    MVC   PSW,SVCOLD
         MVC   CODE,SVCCODE
         B     SAVE
ONPGM    MVC   PSW,PGMOLD
         MVC   CODE,PGMCODE
         MVI   PROGRAM,1
SAVE     STM   0,15,GPRS
         STCTL 0,15,CRS
         LCTL  0,15,ZEROS
         STD   0,FPRS
         STD   2,FPRS+8
         STD   4,FPRS+16
         STD   6,FPRS+24
         L     3,=A(X'2000')
         SR    4,4
GETKEY   ISK   1,3
         STC   1,KEYS(4)
         LA    3,2048(,3)
         LA    4,1(,4)
         C     4,=A(L'KEYS)
         BL    GETKEY
         LA    1,WRITE
         LA    2,OUTPUT
         BAL   14,DOIO
         B     NEXT
*
* Run a channel program. R1 its address, R2 the device, R14 link.
*
DOIO     ST    1,CAW
RETRY    SIO   0(2)
         BC    2,RETRY            busy
         BC    5,FAIL
WAIT     LPSW  IOWAIT
ONIO     TM    UNIT,X'01'         unit exception: the tape mark
         BO    FINISH
         TM    UNIT,X'02'         unit check
         BO    FAIL
         TM    UNIT,X'04'         device end
         BZ    WAIT
         BR    14
FINISH   LPSW  DONE
FAIL     LPSW  FAILED
*
         DS    0D
IOWAIT   DC    X'40020000',A(0)
DONE     DC    X'00020000',A(X'600D')
FAILED   DC    X'00020000',A(X'BAD')
READ     CCW   2,PSW,CHAIN,END-PSW
         CCW   2,X'90',CHAIN,X'10'
         CCW   2,X'F00',CHAIN,X'100'
         CCW   2,X'2000',CHAIN,X'3100'
         CCW   2,X'1FFF00',0,X'100'
WRITE    CCW   1,PSW,CHAIN,END-PSW
         CCW   1,X'90',CHAIN,X'10'
         CCW   1,X'F00',CHAIN,X'100'
         CCW   1,X'2000',CHAIN,X'3100'
         CCW   1,X'1FFF00',0,X'100'
ZEROS    DC    16F'0'
         LTORG
*
* The registers of a case.
*
PSW      DS    D
PROGRAM  DS    XL4                nonzero after a program interruption
CODE     DS    F
KEYS     DS    XL8
GPRS     DS    16F
FPRS     DS    4D
CRS      DS    16F
END      EQU   *
         END
