* For the dialogues. It takes lines at the console, adds their lengths
* to TOTAL, writes that to the first sector of disk 0400, and answers.
* The adding is done in ring 3, which sees TOTAL's page at 5000.
TALLY    START 0
         RESV  X'10'
         DC    <TSA,0,0,1,1,30       pool 0; the clock, at level 30
         ORG   TALLY+X'7E'
         DC    <CALL,<MAIN           trap 1, and level 0
         ORG   TALLY+X'80'+2*9
         DC    <KEYS
         ORG   TALLY+X'80'+2*30
         DC    <TICKER
         ORG   TALLY+X'100'
BEGIN    LAB   $B5,<X'5000'
         LDI   =X'80020000'
         ASD
         LEV   =X'8080'+40
         RTCN
         LEV   =9
IDLE     HLT
         B     IDLE
TICK     INC   TICKS
         LEV   =X'803F'
         B     TICK
READ     IO    =9,>=X'503'
         IOLD  LINE,>=X'509',=20
         LEV   =X'803F'
         IO    =$R1,>=X'50C'
         ENT   USER
USER     LDV   $R2,19
         SUB   $R2,=$R1
         ADD   $R2,<X'5000'
ADDS     STR   $R2,<X'5000'
         MCL
         ORG   TALLY+X'181'
CALL     LAB   $B1,WRITE             go on there, in ring 0
         STB   $B1,$B3.2
         LBT   $B3.-1,X'00C0'
         RTT
WRITE    IO    =1,>=X'413'
         IOLD  TOTAL,>=X'449',=2
         IO    =X'8100',>=X'447'
WRITING  IO    =$R1,>=X'418'
         BIOF  WRITING
         IOLD  ANSWER,>=X'549',=8
         B     READ
         ORG   TALLY+X'200'
TOTAL    DC    0
TICKS    DC    0
ANSWER   TEXT  'COUNTED',10
LINE     RESV  10
TSA      DC    <TSA+12
         RESV  27
MAIN     RESV  11
KEYS     DC    0,X'6000',0,<READ,X'6000'
         RESV  7
TICKER   DC    0,0,0,<TICK,X'6000'
         END   BEGIN
