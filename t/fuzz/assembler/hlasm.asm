         MACRO
         SHOW  &A
&C       AREAD
&N       SETA  (C2A('&A'(1,1)) AND 15 SLL 2)+INDEX('&C','B')+X2A('1F')
&T       SETC  UPPER(&A).(2)BYTE(&N).D2X('-1').DCVAL('''').B2C('101')
&(V&N)   SETB  (ISSYM('&A') XOR O'&A EQ 'U' OR ('&A' FIND 'XY') GT 1)
DATA     LOCTR
         DC    C'&SYSMAC(1)&SYSNEST',CU'A',CAL2'B',FD'U1',AD(*)
&SYSLOC  LOCTR
         MEND
MAIN     RSECT
         EXTRN FAR
         BAKR  14,0
         USING (MAIN,LAST),12,11
OLD      USING ITEM,2
NEW      USING ITEM,AREA
         MVC   NEW.KEY,OLD.KEY
         LY    1,AREA-8
         CIJNE 1,-1,*+10
         LARL  1,=C'A'
         BRASL 14,FAR
         SHOW  abc
A B CARD
         DROP  OLD,NEW
         ORG   *,8,2
         ACONTROL FLAG(ALIGN)
         PR
AREA     DS    CL8
LAST     EQU   *,,,,GR32
ITEM     DSECT
KEY      DS    CL8
         END
