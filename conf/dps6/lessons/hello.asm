***********************************************************************
* Lesson 1: a first program for the DPS 6.                            *
*                                                                     *
*     espion run --model dps6 hello.asm                               *
*     espion run --model dps6 hello.asm --spy     try STEP and GO     *
*                                                                     *
* The machine has seven data registers of 16 bits, $R1 to $R7.  The   *
* macros PUT, PUTLINE, PUTNUM and GETNUM change none of them, except  *
* that GETNUM leaves its answer in $R1.                               *
***********************************************************************
HELLO    CSECT
         PUTLINE 'HOW MANY SQUARES?'
         GETNUM
         CL    =$R2                "=" means the register itself
         B     TEST
NEXT     ADV   $R2,1               a short value needs no "="
         LDR   $R3,=$R2
         MUL   $R3,=$R2
         ADD   $R3,TOTAL           a label means that word of memory
         STR   $R3,TOTAL
TEST     BDEC  $R1,>NEXT           ">" makes a branch of one word
         PUT   'THEIR SUM IS '
         PUTNUM TOTAL
         PUTLINE
         EXIT
*
TOTAL    DC    0
         END   HELLO
