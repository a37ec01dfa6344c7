"""Programs under LAB: the course, ASSEMBLE, RUN and DEBUG, and a student's first hour."""

import time

from dialogue import CP, PASSWORD, SOURCE, SPY, Case, expect
from lab import EDIT, FINE, QUESTION, READY, LabCase, do, keep, refused, student, typed

LESSONS = {
    "hello": ["HELLO, WORLD", "COUNTING 3"],
    "decimal": ["DISK PACKS 1,300.00", "TOTAL 1,572.00"],
    "channel": ["AND GATHERS THIS ONE FROM TWO PLACES", "CCWS USED: 3"],
    "handler": ["QUOTIENT 360 CAUGHT PROGRAM INTERRUPTION 9 QUOTIENT 0"],
    "tasks": ["(?s)B, STEP 1.*A, STEP 3", "(?s)A, STEP 1.*B, STEP 3", "BOTH TASKS HAVE ENDED"],
    "paging": ["PAGE 0 THIS IS PAGE 1 THIS IS PAGE 2 PAGE FAULTS: 6"],
}

SUM = """\
SUM      CSECT
         USING SUM,15
         LA    2,3
LOOP     AP    TOTAL,=P'14'
         BCT   2,LOOP
         UNPK  DIGITS,TOTAL
         OI    DIGITS+2,C'0'
         XPRNT LINE,11
         BR    14
TOTAL    DS    PL2
LINE     DC    C' SUM IS '
DIGITS   DS    CL3
         END
"""

ECHO = """\
ECHO     CSECT
         USING ECHO,15
AGAIN    XREAD CARD,80
         BNZR  14
         XPRNT LINE,20
         B     AGAIN
LINE     DC    C' GOT '
CARD     DS    CL80
         END
"""


def program(*statements):
    return "\n".join(["TRY CSECT", " USING TRY,15", *statements, " END"])


class Course(LabCase):
    def test_every_example_runs_in_lab_on_every_model(self):
        service = self.serve("".join(student(f"M{m}", m, None) for m in ("360", "67", "370")))
        for model in ("360", "67", "370"):
            user = service.login(f"m{model}", READY)
            for name, output in LESSONS.items():
                unfit = name == "paging" and model != "67"
                do(user, f"run {name}", *(["NEEDS A MODEL 67"] if unfit else output))

    def test_a_student_changes_model_for_the_lesson_on_paging(self):
        user = self.serve(student()).login("ann", READY)
        user.ask("cp define model 67", CP, "MODEL = 360/67")
        user.ask("ipl lab", READY)
        do(user, "run paging", *LESSONS["paging"])

    def test_every_example_runs_from_the_command_line(self):
        for name, output in LESSONS.items():
            expect(self.espion("run", "--model", "67", SOURCE / f"conf/examples/{name}.asm"),
                   *output)


class Student(Case):
    def test_a_data_exception_is_found_by_name_and_mended(self):
        service = self.serve(student())
        user = service.login("ann", READY)
        user.ask("edit sum", EDIT, "new file")
        user.ask("input", "INPUT:.*\n")
        user.type(*SUM.lower().splitlines())
        user.ask(".", EDIT)
        user.ask("file", QUESTION, "Format it now")
        user.ask("yes", READY, FINE)
        do(user, "assemble sum", "SUM TEXT and SUM LISTING")
        user.ask("run sum", READY, "DATA EXCEPTION", "SUM ASSEMBLE:4: LOOP AP TOTAL", "RC=255")

        user.ask("debug sum", SPY, "SPY READY")
        user.ask("go", SPY, "DATA EXCEPTION")
        user.ask("x total", SPY, "INVALID PACKED DECIMAL")
        user.ask("who total", SPY, "NO CHANGE")
        user.ask("edit sum", EDIT, "Under SPY no change can be saved")
        user.ask("quit", SPY)
        user.ask("store total 000c", SPY)
        user.ask("go", SPY, "SUM IS 042", "PROGRAM ENDED")
        user.ask("x total", SPY, "42")
        user.ask("who total", SPY, "LAST STORE AT .* LOOP")
        user.ask("go", READY, FINE)

        user.ask("edit sum", EDIT, "13 lines")
        user.ask("locate /total    ds/", EDIT, "10 TOTAL")
        user.ask("change /ds    pl2/dc    pl2'0'/", EDIT, "DC PL2'0'")
        do(user, "file", "SUM LISTING is out of date")
        do(user, "assemble sum")
        do(user, "run sum", "SUM IS 042")
        do(user, "print sum listing")
        self.espion("receive", "--host", f"127.0.0.1:{service.port}", "--user", "ann",
                    env={"ESPION_PASSWORD": PASSWORD})
        listing, = (path for path in self.folder.iterdir() if path.is_file())
        expect(listing.read_text(), "000C .* TOTAL DC PL2'0'")


class Programs(LabCase):
    def test_an_error_gives_a_listing_and_no_deck(self):
        user = self.lab()
        keep(user, "try", program(" B LOPP", "LOOP BR 14"))
        user.ask("assemble try", READY, "TRY ASSEMBLE:3", "LOOP", "RC=8")
        user.ask("run try", READY, "TRY ASSEMBLE:3", "RC=8")
        self.assertEqual(sorted(self.minidisk().files), ["TRY ASSEMBLE", "TRY LISTING"])

    def test_a_listing_larger_than_storage_arrives_whole(self):
        user = self.lab(storage="96K")
        keep(user, "try", program(" BR 14", *(f"W{n} DC F'{n}'" for n in range(900))))
        do(user, "assemble try")
        listing = "\n".join(typed(user, "try listing"))
        self.assertGreater(len(listing), 64 * 1024)
        self.assertEqual([listing.count(f"DC F'{n}'") for n in range(900)], [1] * 900)

    def test_decks_sources_and_the_users_macros_are_linked(self):
        user = self.lab()
        keep(user, "give macro", " MACRO\n GIVE &N\n LA 15,&N\n BR 14\n MEND")
        keep(user, "part", "PART CSECT\n GIVE 12\n END")
        do(user, "assemble part")
        do(user, "erase part assemble")
        keep(user, "try", program(" L 15,=V(PART)", " BR 15"))
        user.ask("run try part", READY, "RC=12")
        refused(user, "run try", "PART")

    def test_xread_takes_a_data_file_or_the_jobs_data_or_the_terminal(self):
        user = self.lab()
        keep(user, "echo", ECHO)
        user.ask("echo", "XREAD> $")
        user.ask("typed", "XREAD> $", "GOT TYPED")
        do(user, "/*")
        keep(user, "job", f"//J JOB\n//S EXEC PGM=ASSIST\n//SYSIN DD *\n{ECHO}/*\n"
                          "//FT05F001 DD *\nWRAPPED\n/*\n//")
        do(user, "run job", "GOT WRAPPED")
        keep(user, "echo data", "ONE\nTWO")
        do(user, "run echo", "GOT ONE GOT TWO")

    def test_the_wait_for_a_typed_card_is_not_processor_time(self):
        user = self.lab()
        keep(user, "echo", ECHO)
        user.ask("echo", "XREAD> $")
        time.sleep(1)
        user.ask("/*", READY, r"R; T=0\.")

    def test_lab_outlives_whatever_a_program_does(self):
        user = self.lab(model="67")
        cases = {"PROTECTION EXCEPTION": [" L 2,=X'00007000'", " XC 0(256,2),0(2)"],
                 "OPERATION EXCEPTION": [" LMC 6,6,=X'00800000'", " DC H'0'"],
                 "SVC|SUPERVISOR CALL": [" XC 512(256),512", " SVC 99"],
                 "ABEND": [" WTO 'LAST WORDS'", " ABEND 7"]}
        for number, (report, statements) in enumerate(cases.items()):
            keep(user, f"try{number}", program(*statements))
            user.ask(f"run try{number}", READY, report, "RC=255")
            do(user, "run hello", "HELLO, WORLD")

    def test_endless_output_yields_to_attention(self):
        user = self.lab()
        keep(user, "try", program(" XPRNT =CL60' AGAIN',60", " BR 15"))
        user.ask("run try", "AGAIN")
        user.attention()
        user.until("CP> $")
        do(user, "ipl lab")

    def test_a_program_too_large_for_storage_is_refused(self):
        user = self.lab()
        keep(user, "try", program(" BR 14", " DS 300000C"))
        refused(user, "run try")

    def test_logspy_lets_a_debugged_program_finish(self):
        user = self.lab(disk=None)
        user.ask("debug hello", SPY)
        user.ask("break 1 again", SPY)
        user.ask("go", SPY, "HELLO, WORLD", "BREAKPOINT 01")
        user.ask("logspy", READY, "COUNTING 3", FINE)

    def test_a_program_that_waits_for_a_card_survives_a_restart(self):
        user = self.lab()
        keep(user, "echo", ECHO)
        user.ask("run echo", "XREAD> $")
        self.service.restart()
        user = self.service.login("ann", "(XREAD|CP)> $")
        if user.greeting.endswith("CP> "):
            user.ask("begin", "XREAD> $")
        user.ask("later", "XREAD> $", "GOT LATER")
