***********************************************************************
* Lesson 2: addresses, bytes and a stack.  It reads a line, and       *
* prints it backwards and then in small letters.                      *
*                                                                     *
* An address counts words, and lies in a base register, $B1 to $B7.   *
* An index counts operands: for a byte instruction, bytes.            *
***********************************************************************
BYTES    CSECT
         PUTLINE 'TYPE A LINE'
         GETLINE LINE              its length goes to $R1
         LAB   $B1,LINE            loads the address, not the word
         LAB   $B2,COPY
         LAB   $B7,STACK
         LDR   $R2,=$R1
         CL    =$R3
         B     >BACKTEST
BACKWARD LLH   $R4,$B1.-$R2        steps $R2 down, then loads
         STH   $R4,$B2.+$R3        stores, then steps $R3 up
BACKTEST BNEZ  $R2,>BACKWARD
         PUTLINE COPY,=$R1
         LNJ   $B5,LOWER           a call: $B5 gets the way back
         PUTLINE LINE,=$R1
         EXIT
*
***********************************************************************
* LOWER - changes the $R1 bytes at $B1, and keeps all registers.      *
***********************************************************************
LOWER    STR   $R1,-$B7            a push
         STR   $R4,-$B7
         B     >LOWTEST
LOWBYTE  LLH   $R4,$B1.$R1
         CMV   $R4,'A'
         BL    >LOWTEST
         CMV   $R4,'Z'
         BG    >LOWTEST
         LBT   =$R4,X'0020'        sets the bits under the mask
         STH   $R4,$B1.$R1
LOWTEST  BDEC  $R1,>LOWBYTE
         LDR   $R4,+$B7            a pop
         LDR   $R1,+$B7
         JMP   $B5
*
LINE     DS    CL80
COPY     DS    CL80
         RESV  8
STACK    EQU   $                   "$" is the present address
         END   BYTES
