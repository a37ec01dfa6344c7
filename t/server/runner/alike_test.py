"""One table of programs, under `espion run` and under LAB: both must say the same."""

import re

from dialogue import CP, SPY, expect
from lab import READY, LabCase, do, keep, student

FAR = "FAR DC X'00F00000'"
LOOPS = "NEW PSW AT 000068 WAS CHANGED"
AGAIN = "HANDLER LEADS TO THIS FAULT AGAIN AND AGAIN"


def program(*statements):
    """Loaded where LAB puts it, it first evens out the registers and the key, which differ."""
    lines = ["TRY START X'10000'", " LR 12,15", " USING TRY,12", " ST 14,BACK",
             " LM 13,14,ZEROS", " LM 0,1,ZEROS", " SPKA 0", " B GO",
             "OUT L 14,BACK", " BR 14", "BACK DS F", "ZEROS DC 2F'0'", FAR, "GO DS 0H",
             *statements, " END TRY"]
    return "".join(f"{line}\n" for line in lines)


def handled(*handler, new_psw=104, cause=" DC H'0'"):
    return program(f" MVC {new_psw}(8),NEW", " L 3,FAR", " SR 4,4", cause, "HAND DS 0H", *handler,
                   "NEW DC 0D'0',A(0,HAND)", "SAVE DS 16F")


def with_psw(first_word, *statements):
    return program(" LPSW PSW", f"PSW DC 0D'0',X'{first_word}',A(ON)", "ON DS 0H", *statements)


def translated(*statements):
    """Pages 0 and 10 are where they are, and no other is there."""
    return program(" LCTL 0,1,CRS", " LPSW PSW", "PSW DC 0D'0',X'04080000',A(ON)",
                   "CRS DC X'00800000',A(SEGS)", "ON DS 0H", *statements, " LTORG",
                   " ORG TRY+512", "SEGS DC X'00',AL3(LOW),X'00',AL3(OWN),14F'1'",
                   "LOW DC 4H'0'", "OWN DC X'0100'")


# A name, the source, and what both must say.
FAULTS = [
    ("operation", program(" DC H'0'"), "OPERATION EXCEPTION"),
    ("privileged", with_psw("00010000", " SSM ZEROS"), "PRIVILEGED OPERATION EXCEPTION"),
    ("execute", program(" EX 0,*"), "EXECUTE EXCEPTION"),
    ("protection", program(" SPKA X'30'", " ST 1,ZEROS"), "PROTECTION EXCEPTION"),
    ("addressing", program(" L 3,FAR", " L 3,0(,3)"), "ADDRESSING EXCEPTION"),
    ("specification", program(" DC X'1D11'"), "SPECIFICATION EXCEPTION"),
    ("data", program(" AP ZEROS(1),ZEROS(1)"), "DATA EXCEPTION"),
    ("overflow", program(" L 2,=X'08000000'", " SPM 2", " SLA 2,8"), "OVERFLOW"),
    ("divide", program(" DR 0,1"), "FIXED-POINT DIVIDE"),
    ("floating", program(" DE 2,ZEROS"), "F2 F4F4F4F4F4F4F4F4"),
    ("page", translated(" L 3,FAR", " L 3,0(,3)"), "TRANSLATION EXCEPTION"),
    ("after output", program(" WTO 'FIRST'", " D 0,ZEROS"), "FIRST\n\nFIXED"),
    ("service address", program(" L 3,FAR", " XDECO 1,0(,3)"), "ADDRESSING EXCEPTION"),
    ("service key", program(" SPKA X'30'", " XDECO 1,ZEROS"), "PROTECTION EXCEPTION"),
    ("abend", program(" ABEND 12"), "ABEND U0012"),
    ("getmain", program(" GETMAIN R,LV=5000000"), "ABEND S80A"),
    ("svc", program(" SVC 99"), "SVC 99 WITH NO HANDLER"),
    ("timer", program(" MVC 80(4),=F'256'", " SSM =X'01'", " B *"),
     "EXTERNAL INTERRUPTION WITH NO HANDLER"),
    ("new psw zero", program(" XC 0(8,0),0", " XC 104(8,0),104", " DR 0,1"), LOOPS, "DIVIDE"),
    ("new psw odd", program(" MVC 104(8),=A(0,GO+1)", " DR 0,1"), LOOPS, "SPECIFICATION", "DIVIDE"),
    ("first service", handled(" XPRNT 0(3),10"), LOOPS, "ADDRESSING EXCEPTION AT .* HAND"),
    ("first opcode", handled(" DC H'0'", cause=" DR 0,1"), LOOPS, "OPERATION", "DIVIDE"),
    ("first fetch", handled(" L 2,0(,3)"), LOOPS, "ADDRESSING EXCEPTION AT .* HAND"),
    ("falls into handler", handled(" XPRNT 0(3),10", cause=" LR 1,1"), LOOPS,
     "\nADDRESSING EXCEPTION"),
    ("later service", handled(" LR 2,3", " XPRNT 0(2),10"), AGAIN, "ADDRESSING EXCEPTION"),
    ("later fetch", handled(" STM 0,15,SAVE", " CLI 43,9", " BE OUT", " L 2,0(,3)"), AGAIN,
     "ADDRESSING EXCEPTION"),
    ("later branch", handled(" LR 2,3", " BR 2"), AGAIN, "ADDRESSING EXCEPTION"),
    ("counting handler", handled(" LA 4,1(,4)", " DC H'0'"), AGAIN, "OPERATION EXCEPTION"),
    ("handler with svc", handled(" LA 0,8", " LA 1,8", " SVC 10", " DC H'0'"), AGAIN),
    ("vain retry", handled(" PTLB", " MVC 45(3),=AL3(HAND-2)", " LPSW 40", cause=" DR 0,1"), AGAIN,
     "DIVIDE"),
    ("svc in handler", handled(" LR 1,1", " SVC 35", new_psw=96, cause=" SVC 1"),
     "HANDLER LEADS TO THIS CALL AGAIN AND AGAIN SVC 35 AT"),
]

JOB = "//J JOB\n//S EXEC PGM=ASSIST\n//SYSIN DD *\n{}/*\n//FT05F001 DD *\n{}/*\n//\n"
COPIER = program("NEXT XREAD CARD,8", " BNZ DONE", " XPNCH CARD,8", " B NEXT", "DONE WTO 'END'",
                 " B OUT", "CARD DS CL8")
RETURNS = [
    ("problem state", with_psw("00010000", " WTO 'DONE'", " B OUT"), "DONE"),
    ("translation", translated(" WTO 'DONE'", " B OUT"), "DONE"),
    ("svc 3", program(" WTO 'DONE'", " SVC 3"), "DONE"),
    ("enabled", program(" SSM =X'FF'", " WTO 'DONE'", " B OUT"), "DONE"),
    ("unaligned", program(" L 2,ZEROS+1", " WTO 'DONE'", " B OUT"), "^DONE"),
    ("carriage", program(*(f" XPRNT =C'{line}',2" for line in ("1A", "0B", "-C", "+D")), " B OUT"),
     "^A\n\nB\n\n\nC\nD"),
    ("data", JOB.format(COPIER, "ONE\nTWO\n"), "ONE TWO END"),
    ("no data", JOB.format(COPIER, ""), "^END"),
    ("past a job", JOB.format(program(" XPNCH LAST+64,4", " B OUT", "LAST DS F"), ""), "5555"),
    ("probing handler", handled(" BCTR 3,0", " IC 2,0(,3)", " WTO 'FOUND'", " B OUT",
                                cause=" L 3,=A(X'400000'+100000)"), "FOUND"),
    ("patient handler", handled(" AP N,=P'1'", " CP N,=P'500000'", " BL GO", " WTO 'ENOUGH'",
                                " B OUT", "N DC PL4'0'", cause=" DR 0,1"), "ENOUGH"),
    ("returning handler", program(" MVC 104(8),NEW", " L 4,=F'500000'", "NEXT DR 0,1",
                                  " BCT 4,NEXT", " WTO 'ENOUGH'", " B OUT", "HAND LPSW 40",
                                  "NEW DC 0D'0',A(0,HAND)"), "ENOUGH"),
]


def plain(said):
    """Without the name of the file, and without what each front end adds after the end."""
    said = re.sub(r"(?m)^(With DEBUG in place|R;|espion run: the program ended).*\n", "", said)
    return said.replace("TRY ASSEMBLE", "try.asm")


class Alike(LabCase):
    def setUp(self):
        super().setUp()
        self.service = self.serve(student(model="370", storage="4M"), settings="clock = counted\n")
        self.user = self.service.login("ann", READY)
        do(self.user, "format")

    def keep(self, source):
        self.write("try.asm", source)
        self.user.ask("erase try assemble", READY)
        keep(self.user, "try", source)

    def compare(self, table, status, ready):
        for name, source, *expected in table:
            with self.subTest(name):
                self.keep(source)
                alone = self.espion("run", "try.asm", "--no-spy", "--clock", "counted",
                                    status=status)
                try:  # a fresh LAB afterwards keeps one hang from failing the rest
                    in_lab = self.user.ask("run try", f"{READY}|> $")
                finally:
                    self.user.attention()
                    self.user.until(CP)
                    self.user.ask("ipl lab", READY)
                expect(in_lab, ready)
                self.assertEqual(plain(in_lab), plain(alone))
                expect(plain(alone), *expected)

    def test_a_fault_has_the_same_report(self):
        self.compare(FAULTS, 1, "R; RC=255")

    def test_a_sound_program_has_the_same_output(self):
        self.compare(RETURNS, 0, "R; T=")

    def test_the_fault_of_an_earlier_program_is_not_reported_again(self):
        self.keep(program(" DR 0,1"))
        self.user.ask("run try", READY, "DIVIDE")
        self.keep(handled(" XPRNT 0(3),10", cause=" LR 1,1"))
        self.assertNotIn("DIVIDE", self.user.ask("run try", READY, "ADDRESSING"))

    def test_a_disabled_wait_enters_cp(self):
        self.keep(program(" LPSW WAIT", "WAIT DC 0D'0',X'00020000',A(X'600D')"))
        self.assertEqual(self.user.ask("run try", CP, "DISABLED WAIT"),
                         self.start("run", "try.asm").until(CP))

    def converse(self, source, *requests):
        """SPY's replies, which must be the same under DEBUG and under --spy."""
        self.keep(source)
        alone = self.start("run", "try.asm", "--spy")
        alone.until(SPY)
        self.user.ask("debug try", SPY)
        replies = []
        for request in requests:
            replies.append(plain(self.user.ask(request, SPY)))
            self.assertEqual(replies[-1].replace(". GO or LOGSPY returns to LAB.", ""),
                             alone.ask(request, SPY).removeprefix(f"{request}\n"))
        return "".join(replies)

    def test_under_spy_a_fault_is_met_again_until_it_is_mended(self):
        said = self.converse(program(" SVC 10", " AP N,N", " LA 15,8", " B OUT", "N DS PL1"),
                             "go", "go", "who n", "store n 1c", "go", "x n")
        expect(said, "(?s)DATA EXCEPTION.*DATA EXCEPTION.*PROGRAM ENDED, RETURN CODE 8")

    def test_under_spy_a_loop_is_reported_and_can_be_gone_back_from(self):
        said = self.converse(handled(" L 2,0(,3)", " B OUT", cause=" DR 0,1"),
                             "go", "back 3", "go", "go")
        expect(said, f"(?s){LOOPS}.*BACK AT.*PRESENT REACHED.*{LOOPS}")
        self.assertNotIn("INTERRUPTION LOOP", said)

    def test_a_loop_is_reported_after_a_restart(self):
        self.keep(handled(" L 2,0(,3)", cause=" DR 0,1"))
        self.user.ask("cp set adstop 1002c", READY)
        self.user.ask("run try", CP)
        self.service.restart()
        self.service.login("ann").ask("begin", f"{READY}|{CP}", LOOPS, "RC=255")
