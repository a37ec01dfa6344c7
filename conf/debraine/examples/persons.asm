***********************************************************************
* PERSONS - the records and linking cards that STAFF reads.  Each     *
* record starts a page, as if the file were a large one, so only the  *
* pages on the chain in use are ever loaded.                          *
***********************************************************************
         MACRO
         POINT &FILE,&ENTRY        a pointer, or the end of a chain
         AIF   ('&ENTRY' EQ '').END
TO&SYSNDX EXTRN &FILE,&ENTRY
         MEXIT
.END     DC    2F'0'
         MEND
*
         MACRO
         PERSON &NUMBER,&NAME,&KIND,&NEXT=,&SAME=,&CARDS=
         ENTRY P&NUMBER
         ORG   PERSONS+(*-PERSONS+4095)/4096*4096
P&NUMBER DC    F'&NUMBER',CL12'&NAME'
         POINT PERSONS,&NEXT
         POINT PERSONS,&SAME
         POINT TABLES,&KIND
         POINT PERSONS,&CARDS
         MEND
*
         MACRO
&CARD    SPEAKS &OWNER,&TONGUE,&NEXT=,&SAME=
         ENTRY &CARD
&CARD    DS    0D
         POINT PERSONS,&NEXT
         POINT PERSONS,&OWNER
         POINT PERSONS,&SAME
         POINT TABLES,&TONGUE
         MEND
*
PERSONS  START
         XPRNT =C' THESE ARE DATA: RUN STAFF',26
         BR    14
         LTORG
*
         PERSON 0412,AUBERT,MARRIED,SAME=P2045,CARDS=E0412
E0412    SPEAKS P0412,ENGLISH,SAME=E2045
         PERSON 1730,BRUNEL,SINGLE,SAME=P2310,CARDS=G1730
G1730    SPEAKS P1730,GERMAN,SAME=G2045
         PERSON 2045,CARON,MARRIED,NEXT=P2310,SAME=P2871,CARDS=E2045
E2045    SPEAKS P2045,ENGLISH,NEXT=G2045
G2045    SPEAKS P2045,GERMAN,SAME=G2871
         PERSON 2310,DUVAL,SINGLE,NEXT=P2871
         PERSON 2871,ETIENNE,MARRIED,CARDS=G2871
G2871    SPEAKS P2871,GERMAN,NEXT=R2871
R2871    SPEAKS P2871,RUSSIAN
         END
