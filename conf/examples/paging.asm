***********************************************************************
* Lesson 6: paging on the 360/67.  Three pages share one frame.       *
*                                                                     *
* Segment 0 is mapped on to itself.  The pages of segment 1 start as  *
* unavailable, and are kept in a "drum" in storage.  A reference to   *
* one is a page fault: the handler swaps it in, and tries again.      *
*                                                                     *
* It needs a model 67: type CP DEFINE MODEL 67 and IPL LAB, or use    *
* espion run --model 67 paging.asm.                                   *
***********************************************************************
PAGING   CSECT
PGMOLD   EQU   40
PGMNEW   EQU   104
ABSENT   EQU   X'08'               in a page table entry
PAGES    EQU   3
KEPT     EQU   16                  bytes of a page that the drum holds
         STM   14,12,12(13)
         LR    12,15
         USING PAGING,12
         MVC   FORMER,PGMNEW
         MVC   PGMNEW(8),TRYPSW
         STMC  6,6,CR6             only a 67 has this instruction
*
* The tables and the frame go in the first whole pages after the code.
         LA    10,LAST
         LA    10,4095(,10)
         N     10,=F'-4096'
         USING TABLES,10
         LA    9,4095(,10)
         LA    9,1(,9)             register 9 is the frame
         MVC   SEGMENTS(64),=16F'1'        all are unavailable
         LA    1,LOWPAGES
         ST    1,SEGMENTS
         MVI   SEGMENTS,255        its length, less one
         SR    2,2
MAP      STH   2,0(,1)
         LA    1,2(,1)
         LA    2,16(,2)
         CH    2,=H'4096'
         BL    MAP
         MVC   OURPAGES(2*PAGES),=(PAGES)Y(ABSENT)
         LA    1,OURPAGES
         ST    1,SEGMENTS+4
         MVI   SEGMENTS+4,PAGES-1
         ST    10,CR0
         LMC   0,0,CR0
         MVC   PGMNEW(8),FAULTPSW
         LMC   6,6,EXTENDED
         LPSW  VIRTUAL
*
* With translation on: writes a line in each page, then reads them.
WORK     L     2,=X'00100000'
         LA    3,C'0'
WRITE    MVC   0(KEPT,2),TEXT
         STC   3,KEPT-1(,2)
         A     2,=F'4096'
         LA    3,1(,3)
         CH    3,=Y(C'0'+PAGES)
         BL    WRITE
         L     2,=X'00100000'
         LA    3,PAGES
READ     MVC   LINE,0(2)
         XPRNT LINE,KEPT
         A     2,=F'4096'
         BCT   3,READ
         LPSW  REAL
DONE     LMC   6,6,CR6
         L     2,FAULTS
         XDECO 2,COUNT
         XPRNT REPORT,REPLEN
LEAVE    MVC   PGMNEW(8),FORMER
         LM    14,12,12(13)
         SR    15,15
         BR    14
NOT67    XPRNT SORRY,L'SORRY
         B     LEAVE
*
* The page fault handler.  Control register 2 has the address.
FAULT    STM   1,3,SAVED
         L     1,RESIDENT          the page to put out, times KEPT
         LA    2,DRUM(1)
         MVC   0(KEPT,2),0(9)
         SRL   1,3
         LA    2,ABSENT
         STH   2,OURPAGES(1)
         STMC  2,2,RESIDENT
         L     1,RESIDENT
         N     1,=X'000FF000'
         SRL   1,8                 the page to bring in, times KEPT
         ST    1,RESIDENT
         LA    2,DRUM(1)
         MVC   0(KEPT,9),0(2)
         SRL   1,3
         LR    2,9
         SRL   2,8
         STH   2,OURPAGES(1)
         LMC   0,0,CR0             forget the old translations
         L     1,FAULTS
         LA    1,1(,1)
         ST    1,FAULTS
         IC    1,PGMOLD+2          back up by the instruction's length
         N     1,=F'192'
         SRL   1,5
         L     2,PGMOLD+4
         SR    2,1
         ST    2,PGMOLD+4
         LM    1,3,SAVED
         LPSW  PGMOLD
*
FORMER   DS    D
TRYPSW   DC    A(0,NOT67)
FAULTPSW DC    A(0,FAULT)
VIRTUAL  DC    X'04000000',A(WORK)         bit 5 translates
REAL     DC    A(0,DONE)
CR0      DS    F
CR6      DS    F
EXTENDED DC    X'00800000'
RESIDENT DC    F'0'
FAULTS   DC    F'0'
SAVED    DS    3F
DRUM     DC    (PAGES)XL(KEPT)'00'
TEXT     DC    CL(KEPT)' THIS IS PAGE'
LINE     DS    CL(KEPT)
REPORT   DC    C' PAGE FAULTS:'
COUNT    DS    CL12
REPLEN   EQU   *-REPORT
SORRY    DC    C' THIS LESSON NEEDS A MODEL 67'
         LTORG
LAST     EQU   *
*
TABLES   DSECT
SEGMENTS DS    16F
LOWPAGES DS    256H
OURPAGES DS    (PAGES)H
         END   PAGING
