***********************************************************************
* STAFF - a personnel file on multiple chains (section 6.10 of        *
* Debraine's paper, and its figure 3).                                *
*                                                                     *
* This is the program.  The records are in the file PERSONS, and the  *
* tables that head the chains are in TABLES.  Every pointer is a      *
* whole address, so a chain goes from file to file at no cost: one LP *
* follows it, and ASA brings in the block if it is not there.         *
*                                                                     *
* Pair 2   a record                    4   a linking card             *
* Pair 3   the variables               5   a row of a table           *
* Pairs 6, 7, 9  used by SHOW          12  left to the assembler      *
***********************************************************************
STAFF    START
         ENTER 3,VARSIZE
         USING 3,VARS
         USING 2,RECORD
         USING 4,CARD
         USING 5,ROW
         USING 12
*
*        The table of numbers is indexed: a pointer for each thousand.
         XPRNT =C' NUMBERS 2000 TO 2999',21
         LA    6',2*8
         LP    2,NUMBERS(6')
BYNUMBER BAL   9,SHOW
         LP    2,NEXT
         LTR   2,2                 file 0 ends a chain
         BNZ   BYNUMBER
*
*        The other tables are searched.
         XPRNT =C' MARRIED',8
         LA    5,FAMILIES
         LA    7,=CL8'MARRIED'
         BAL   9,SEARCH
         LP    2,FIRST
BYFAMILY BAL   9,SHOW
         LP    2,SAMEKIND
         LTR   2,2
         BNZ   BYFAMILY
*
*        A person may have several languages, so these chains run
*        through linking cards, each of which points back to its owner.
         XPRNT =C' WHO SPEAKS GERMAN',18
         LA    5,TONGUES
         LA    7,=CL8'GERMAN'
         BAL   9,SEARCH
         LP    4,FIRST
BYTONGUE LP    2,OWNER
         STP   4,KEPT
         BAL   9,SHOW
         LP    4,KEPT
         LP    4,SAMELANG
         LTR   4,4
         BNZ   BYTONGUE
         LEAVE 3
*
*        SEARCH - moves pair 5 on to the row whose text is at pair 7.
SEARCH   CLC   CLEAR,0.0(0,7*)
         BER   9
         LA    5,ROWSIZE(0,5*)
         B     SEARCH
*
*        SHOW - prints the record, and by its back pointers the rest.
SHOW     MVI   LINE,C' '
         MVC   LINE+1(L'LINE-1),LINE
         L     6,NUMBER
         XDECO 6,LINE
         MVC   LINE+14(L'NAME),NAME
         LP    5,KIND
         MVC   LINE+26(L'CLEAR),CLEAR
         LA    7,LINE+36
         LP    4,CARDS
SHOWCARD LTR   4,4
         BZ    SHOWN
         LP    5,LANGUAGE
         MVC   0.0(L'CLEAR,0,7*),CLEAR
         LA    7,L'CLEAR(0,7*)
         LP    4,NEXTCARD
         B     SHOWCARD
SHOWN    XPRNT LINE+6,L'LINE-6
         BR    9
*
NUMBERS  EXTRN TABLES,NUMBERS
FAMILIES EXTRN TABLES,FAMILIES
TONGUES  EXTRN TABLES,TONGUES
*
VARS     DSECT
KEPT     DS    2F
LINE     DS    CL72
VARSIZE  EQU   *-VARS
*
ROW      DSECT ,                   of FAMILIES or TONGUES
CLEAR    DS    CL8                 the characteristic, in clear
FIRST    DS    2F                  the head of its chain
ROWSIZE  EQU   *-ROW
*
RECORD   DSECT
NUMBER   DS    F
NAME     DS    CL12
NEXT     DS    2F                  by number
SAMEKIND DS    2F                  the next of the same family kind
KIND     DS    2F                  back to that row of FAMILIES
CARDS    DS    2F                  the first linking card
*
CARD     DSECT
NEXTCARD DS    2F                  of the same person
OWNER    DS    2F                  back to the record
SAMELANG DS    2F                  the next card of the same language
LANGUAGE DS    2F                  back to that row of TONGUES
         END
