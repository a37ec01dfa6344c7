/** The programs that the tests of the debug adapter debug. */
import { Source } from './client.js';

/** Adds 1 to 5 into TOTAL by a subroutine, and prints each sum. */
export const SUM = `
SUM      CSECT
         USING SUM,15
         SR    2,2
         LA    3,5
LOOP     LA    2,1(,2)
         BAL   9,ADDUP
* A comment, on which no stop can be set.
         XDECO 4,NUMBER
         XPRNT LINE,13
         BCT   3,LOOP
DONE     LA    15,4
         BR    14
ADDUP    L     4,TOTAL
         AR    4,2
         ST    4,TOTAL
         BR    9
TOTAL    DC    F'0'
PRICE    DC    PL3'-125'
TABLE    DC    3H'7'
LINE     DC    C' '
NUMBER   DC    CL12'IT''S'
         END
`;

/** A wild store spoils TOTAL, and a later AP fails on it. */
export const WILD = `
WILD     CSECT
         USING WILD,15
         LA    3,SLOTS
         LA    4,3
FILL     ST    4,0(3)
         LA    3,4(,3)
         BCT   4,FILL
         XPRNT =C' FILLED',7
         AP    TOTAL,=P'1'
         BR    14
SLOTS    DS    2F
TOTAL    DC    PL4'0'
         END
`;

export const ENDLESS = `
ENDLESS  CSECT
         USING ENDLESS,15
AGAIN    LA    2,1(,2)
         ST    2,LAPS
         B     AGAIN
LAPS     DC    F'0'
         END
`;

export const sum = () => new Source('sum.asm', SUM);
