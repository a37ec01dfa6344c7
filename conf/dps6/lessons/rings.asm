***********************************************************************
* Lesson 5: rings and segments.  A supervisor in ring 0 protects its  *
* memory, and runs a user in ring 3, who may only ask by MCL.         *
*                                                                     *
* Addresses 0000 to 0FFF are segment 0, and 1000 to 1FFF segment 1.   *
* ASD gives a segment a descriptor: its place in physical memory, the *
* rings that may read, write and execute there, and its size.         *
***********************************************************************
RINGS    START 0
         ORG   X'10'
         DC    <TSA
         ORG   X'80'-14*$AF
         DC    <PROTECT,<PRIVILEG  traps 14 and 13
         ORG   X'80'-1*$AF
         DC    <CALL               trap 1
         DC    <ISA                level 0
*
         ORG   X'100'
BEGIN    LAB   $B5,<0              segment 0
         LDR   $R6,=X'8000'        is valid, at page 0,
         LDR   $R7,=X'FC0F'        for ring 0 alone, with 16 pages
         ASD
         ENT   <USER               jumps, and gives up privilege
*
* A handler at an odd address runs in ring 0.
         MACRO
&LABEL   ODD
         RESV  1-($-RINGS)+($-RINGS)/2*2
&LABEL   EQU   $
         MEND
*
CALL     ODD
         BEZ   $R1,DONE
         PUT   'THE USER ASKS TO PRINT '
         PUTNUM =$R1
         PUTLINE
         RTT
DONE     PUT   'THE SECRET IS STILL '
         PUTNUM SECRET
         PUTLINE
         EXIT
*
PROTECT  ODD
         PUT   'TRAP 14: THE USER MAY NOT TOUCH '
         PUTHEX $B3.$AF-1          $B3 points to the address
         PUTLINE
         RTT
*
PRIVILEG ODD
         PUT   'TRAP 13: THE USER MAY NOT DO '
         PUTHEX $B3.-2             the instruction's first word
         PUTLINE
         RTT
*
         ORG   X'200'
SECRET   DC    42
TSA      DC    <0
         RESV  4+3*$AF
         DC    <0
ISA      DC    0,0,0
         RESV  $AF+1
*
         ORG   X'1000'             segment 1 is open to all
USER     LDV   $R1,7
         MCL
         CL    <SECRET
         RTCN
         CL    =$R1
         MCL
         END   BEGIN
