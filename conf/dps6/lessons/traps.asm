***********************************************************************
* Lesson 3: traps.  The program asks each channel who is there.  An   *
* absent one gives trap 15, and the handler counts those.             *
*                                                                     *
* A trap needs three things in low memory: its own vector, a pool of  *
* trap save areas, and a vector for the level that is running.  Take  *
* out any one of them, and see what "espion run" says.                *
*                                                                     *
* $AF is the number of words in an address, so this also runs with    *
* --model level6.                                                     *
***********************************************************************
TRAPS    START 0
         ORG   X'10'
         DC    <TSA                the pool
         ORG   X'80'-15*$AF
         DC    <HANDLER            trap 15
         ORG   X'80'
         DC    <ISA                level 0, where a program starts
*
         ORG   X'100'
BEGIN    LDR   $R4,=X'0780'        the highest channel to try
ASK      LDR   $R5,=$R4
         ADV   $R5,X'26'           the function: fetch its identity
         CL    =$R6
         IO    =$R6,=$R5
         BEZ   $R6,NEXT            the handler comes back to here
         PUTHEX =$R4
         PUT   ' IS A '
         PUTHEX =$R6
         PUTLINE
NEXT     SUB   $R4,=X'0080'
         BGZ   $R4,ASK
         PUTNUM ABSENT
         PUTLINE ' CHANNELS ARE ABSENT'
         EXIT
*
* The processor has saved P, I, $R3 and $B3, and RTT brings them back.
HANDLER  INC   ABSENT
         RTT
*
ABSENT   DC    0
TSA      DC    <0                  no further one in the pool
         RESV  4+3*$AF
         DC    <0                  the level's trap in progress
ISA      DC    0,0,0               its masks choose pool 0
         RESV  $AF+1
         END   BEGIN
