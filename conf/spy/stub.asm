* The first 256K of an ESPION that has no subsystem.
STUB     START 0
         ENTRY SUBSYS
         DC    A(0),V(SPYSTART)   The PSW: disabled, supervisor state
         ORG   STUB+X'200'
SUBSYS   LA    15,4               No request is known here
         BR    14
         ORG   STUB+X'40000'-8
         DC    D'0'
         END
