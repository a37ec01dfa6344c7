***********************************************************************
* ASA, the supervisor of Debraine's machine: Adressage Symbolique     *
* Absolu.  Numbers in parentheses are sections of his paper.          *
*                                                                     *
* ASA is file 0.  Its first pages stay in storage.  The others come   *
* and go like those of any file.  Its tables follow them, and stay.   *
*                                                                     *
* Each task has a stack of its own in ASA, on which it runs its       *
* commands and serves its program.  ASA runs disabled, so a task      *
* loses the processor only where it waits; but in the part that is    *
* paged, any instruction may have to wait for a block.                *
***********************************************************************
ASA      START 0
         COPY  LINKAGE
         COPY  LAYOUTS
*
*        The part that stays in storage.
         COPY  LOWCORE
         COPY  INTERRUPT
         COPY  DISPATCH
         COPY  AHEAD
         COPY  DEVICE
         COPY  PAGER
*
*        The part that is paged.  It starts with what programs need.
PAGED    DS    0F
         COPY  AUTHORISE
         COPY  DRUM
         COPY  SERVICE
         COPY  TERMINAL
         COPY  MESSAGE
         COPY  PROGRAM
         COPY  DIRECTORY
         COPY  EDIT
         COPY  INSTALL
         COPY  ASSEMBLE
         COPY  COMMAND
         COPY  FILES
         COPY  USERS
         COPY  DISPLAY
         COPY  BATCH
         COPY  MOUNT
         COPY  STARTUP
ASAEND   DS    0D
         END
