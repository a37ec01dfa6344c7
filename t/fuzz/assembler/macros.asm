         MACRO
&L       M     &A,&K=(1,2),                                            X
               &B
         GBLC  &G(4)
         LCLA  &N
.NEXT    ANOP
&N       SETA  &N+K'&A(1)*N'&SYSLIST/1
&G(2)    SETC  (2)'&A'(1,2).'&SYSNDX'
&T       SETB  (T'&A EQ 'F' AND NOT L'&A GT 2 OR I'&B LT S'&B)
         AIF   (&N LT 3).NEXT
&L       DC    C'&G(2)',AL1(&K(2),&T)
         MNOTE *,'&SYSECT'
         MEND
P        START 8
         USING *,12,11
         TITLE 'T'
X        M     F,F,K=(3,4)
         IF    (C,2,LT,F),OR,(Z)
         DO    WHILE=(LTR,1,1,P)
         ENDDO
         ENDIF
