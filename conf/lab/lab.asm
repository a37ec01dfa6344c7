LAB      TITLE 'LAB, A SMALL SYSTEM FOR WRITING AND RUNNING PROGRAMS'
***********************************************************************
* The named system LAB.  NUCLEUS lists its parts, and LOWCORE tells   *
* how storage is laid out.  It keeps to the instructions of the       *
* System/360, so that it runs on every model.                         *
***********************************************************************
         COPY  LINKAGE
LAB      START 0
         DC    A(0,STARTUP)        IPL PSW: disabled, key zero
         COPY  NUCLEUS
         END
