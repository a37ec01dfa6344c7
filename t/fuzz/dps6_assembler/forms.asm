MAIN     START X'200'
         XDEF  GO
         ORG   X'201'
GO       LDR   $R1,*<TABLE.$R2
         LLH   $R2,$B1.+$R3
         STB   $B7,-$B6
         SRM   $R3,$IV.FIELD,Z'FF'
         IOLD  LINE,>=X'0549',=L'LINE
         ALR   DESC($B1.0.$R4,1,2,0),REMOTE(3)
         ACQ   $B1,$R2
         BDEC  $R1,>$-2
         DOL   $R7,16
         B     OTHER
TABLE    DC    <GO,'AB',F'5',0x1F,$AF
LINE     TEXT  'HI',10
         RESV  3,-1
LAYOUT   DSECT
FIELD    DS    CL3
OTHER    CSECT
         LDV   $R1,'A'
         END   GO
