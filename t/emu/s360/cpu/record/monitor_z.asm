* Runs cases on Hercules in z/Architecture mode, with addresses of 24
* bits. It does for hercules_z.py what monitor.asm does for the 370.
*
* A case runs with translation on, which BAKR needs, in a space that is
* all of real storage. What the assembler lacks is written in hex.
*
INPUT    EQU   0                  subchannels
OUTPUT   EQU   1
CHAIN    EQU   X'80'              data chaining
STACK    EQU   X'8000'
*
LOW      START 0
         USING LOW,0
         DC    X'00080000',A(BEGIN)
         ORG   LOW+X'88'
SVCCODE  DS    F
PGMCODE  DS    F
         ORG   LOW+X'140'
SVCOLD   DS    XL16
PGMOLD   DS    XL16
         ORG   LOW+X'1C0'
         DC    A(0,0,0,ONSVC)
         DC    A(0,0,0,ONPGM)
         ORG   LOW+X'200'
BEGIN    LA    1,1
         SIGP  0,2,X'12'          set the architecture
         LA    1,INPUT
         BAL   14,ENABLE
         LA    1,OUTPUT
         BAL   14,ENABLE
*
* Start a case. R1 a key, R3 its frame, R4 its index.
*
NEXT     LA    2,READ
         LA    1,INPUT
         BAL   14,DOIO
         LHI   3,X'2000'
         SR    4,4
SETKEY   IC    1,KEYS(4)
         SSKE  1,3
         AHI   3,4096
         AHI   4,1
         CHI   4,L'KEYS
         BL    SETKEY
         LLILL 3,STACK
         MVC   0(L'HEADER,3),HEADER
         DC    X'EB0F',S(CONTROLS),X'002F'    LCTLG 0,15
         LD    0,FPRS
         LD    2,FPRS+8
         LD    4,FPRS+16
         LD    6,FPRS+24
         LM    0,15,GPRS
         DC    X'B2B2',S(PSW)     LPSWE
*
* End a case.
*
ONSVC    MVC   PSW,SVCOLD
         MVC   CODE,SVCCODE
         B     SAVE
ONPGM    MVC   PSW,PGMOLD
         MVC   CODE,PGMCODE
         MVI   PROGRAM,1
SAVE     STM   0,15,GPRS
         STD   0,FPRS
         STD   2,FPRS+8
         STD   4,FPRS+16
         STD   6,FPRS+24
         LA    2,WRITE
         LA    1,OUTPUT
         BAL   14,DOIO
         B     NEXT
*
* Enable a subchannel. R1 its number, R14 link.
*
ENABLE   IILH  1,1
         DC    X'B234',S(BLOCK)   STSCH
         OI    BLOCK+5,X'80'
         DC    X'B232',S(BLOCK)   MSCH
         BR    14
*
* Run a channel program. R2 its address, R1 the subchannel, R14 link.
*
DOIO     IILH  1,1
         ST    2,ORB+8
         DC    X'B233',S(ORB)     SSCH
         BNZ   FAIL
POLL     DC    X'B235',S(BLOCK)   TSCH
         BNZ   POLL
         TM    BLOCK+8,X'01'      unit exception: the tape mark
         BO    FINISH
         TM    BLOCK+8,X'04'      device end
         BOR   14
FAIL     LPSW  FAILED
FINISH   LPSW  DONE
*
         DS    0D
DONE     DC    X'000A0000',A(X'600E')
FAILED   DC    X'000A0000',A(X'BAD0')
CONTROLS DC    A(0,0,0,X'20')     CR1 and CR13: the real space
         DC    11XL8'0'
         DC    A(0,X'20',0,0,0,STACK+8)
HEADER   DC    XL16'00000000000000000900100000000000'
ORB      DC    A(0,X'FF00',0,0,0,0,0,0)
BLOCK    DS    XL96
READ     CCW   2,PSW,CHAIN,END-PSW
         CCW   2,X'F00',CHAIN,X'100'
         CCW   2,X'2000',CHAIN,X'3100'
         CCW   2,X'1FFF00',0,X'100'
WRITE    CCW   1,PSW,CHAIN,END-PSW
         CCW   1,X'F00',CHAIN,X'100'
         CCW   1,X'2000',CHAIN,X'3100'
         CCW   1,X'1FFF00',0,X'100'
*
* The registers of a case.
*
PSW      DS    XL16
PROGRAM  DS    XL4                nonzero after a program interruption
CODE     DS    F
KEYS     DS    XL4
         DS    XL4
GPRS     DS    16F
FPRS     DS    4XL8
END      EQU   *
         END
