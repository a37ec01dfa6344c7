LAB      TITLE 'LAB AS THE SUBSYSTEM OF AN ESPION'
***********************************************************************
* The first 256K of the named system SPY, whose own code is linked    *
* after it.  SPY calls SUBSYS with each request that it does not      *
* know.                                                               *
***********************************************************************
         COPY  LINKAGE
LAB      START 0
         ENTRY SUBSYS
         DC    A(0),V(SPYSTART)    IPL PSW: disabled, key zero
         COPY  NUCLEUS
         ORG   LAB+SUBSIZE
         END
