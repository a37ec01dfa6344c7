***********************************************************************
* Lesson 4: levels.  Of the 64, the processor runs the active one     *
* that has the lowest number.  It changes from one to another by      *
* itself, through a save area for each.                               *
*                                                                     *
* Here the clock interrupts at level 10, and wakes level 20, which    *
* prints.  Between ticks nothing is active but level 63, which halts. *
* Under --spy, try BREAK CLOCK and GO.                                *
***********************************************************************
SUSPEND  EQU   X'803F'             operands of LEV
DEFER    EQU   X'4000'
MOVETO   EQU   X'8080'
RING0    EQU   X'6000'
*
LEVELS   START 0
         ORG   X'14'
         DC    12,12,10            every 12/120 of a second, level 10
         ORG   X'80'
         DC    <MAINISA            level 0, where a program starts
         ORG   X'80'+10*$AF
         DC    <CLOCKISA
         ORG   X'80'+63*$AF
         DC    <IDLEISA
*
         ORG   X'100'
MAIN     LEV   =MOVETO+20          level 20 takes over level 0's area
         RTCN  ,                   starts the clock
         LDV   $R1,3-1
WAIT     LEV   =SUSPEND            until someone makes level 20 active
         PUTLINE 'TICK'
         BDEC  $R1,WAIT
         PUTLINE 'THE CLOCK''S LEVEL CHANGED ONLY ITS OWN $R1'
         EXIT
*
CLOCK    LDV   $R1,99
         LEV   =DEFER+20           makes it active, and carries on
         LEV   =SUSPEND
         B     >CLOCK              the next tick resumes here
*
IDLE     HLT
         B     >IDLE
*
* A save area: who interrupted, two masks of registers, P, S, and then
* those registers.  X'4000' is the mask for $R1 alone.
MAINISA  DC    0,X'4000',0,<0,0,0
CLOCKISA DC    0,X'4000',0,<CLOCK,RING0,0
IDLEISA  DC    0,0,0,<IDLE,RING0
         END   MAIN
