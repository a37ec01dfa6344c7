***********************************************************************
* EXEC6, a small executive for the DPS 6.                             *
*                                                                     *
* The processor does the scheduling: it runs the active level that    *
* has the lowest number.  A level waits by suspending itself, and a   *
* device or another level makes it active again.                      *
*                                                                     *
*     3       whoever must not be interrupted for a moment            *
*     5       the clock, which runs only while a task sleeps          *
*     20      the dialogue, which alone reads the console and disk    *
*     30      the task that RUN waits for                             *
*     31-33   the tasks that START leaves running                     *
*     63      halts, when there is nothing to do                      *
*                                                                     *
* Tasks run in ring 3.  Each sees its own 4K words at 10000, and      *
* can reach nothing else but by MCL.                                  *
***********************************************************************
         COPY  LINKAGE
EXEC6    START 0
         COPY  LAYOUTS
         COPY  STARTUP
         COPY  CONSOLE
         COPY  KEYBOARD
         COPY  SCAN
         COPY  COMMAND
         COPY  DISK
         COPY  FILES
         COPY  TASKS
         COPY  TRAPS
         COPY  PROGRAMS
         END   STARTUP
