***********************************************************************
* TABLES - the heads of the chains that STAFF follows.  Editing fills *
* in each pointer.                                                    *
***********************************************************************
TABLES   START
         ENTRY NUMBERS,FAMILIES,SINGLE,MARRIED
         ENTRY TONGUES,ENGLISH,GERMAN,RUSSIAN
         XPRNT =C' THESE ARE DATA: RUN STAFF',26
         BR    14
*
NUMBERS  EXTRN PERSONS,P0412       0 to 999
FROM1000 EXTRN PERSONS,P1730
FROM2000 EXTRN PERSONS,P2045
FROM3000 EXTRN 0,0                 nobody
*
FAMILIES DS    0D
SINGLE   DC    CL8'SINGLE'
SINGLE1  EXTRN PERSONS,P1730
MARRIED  DC    CL8'MARRIED'
MARRIED1 EXTRN PERSONS,P0412
*
TONGUES  DS    0D
ENGLISH  DC    CL8'ENGLISH'
ENGLISH1 EXTRN PERSONS,E0412
GERMAN   DC    CL8'GERMAN'
GERMAN1  EXTRN PERSONS,G1730
RUSSIAN  DC    CL8'RUSSIAN'
RUSSIAN1 EXTRN PERSONS,R2871
         END
