"""`espion asm` and `espion run` for Debraine's machine, and SPY on a program under ASA."""

import re

from dialogue import SOURCE, SPY, Case, expect
from spying import converse

MAIN = """\
MAIN     START 2500
         USING 3
         L     2,TABLE+20
         BAL   9,SHOW
         LA    1,NUMBER
         BAL   10,DOUBLE
AFTER    L     2,NUMBER
         BAL   9,SHOW
         BR    14
SHOW     XDECO 2,LINE+1
         XPRNT LINE,13
         BR    9
TABLE    EXTRN DATA,TAB
DOUBLE   EXTRN DATA,RESUME
NUMBER   DC    F'21'
LINE     DC    CL13' '
         END
"""
# ASA has a RESUME too.
DATA = """\
DATA     START 272
         ENTRY TAB,RESUME
RESUME   L     7,0.0(0,1*)
         AR    7,7
         ST    7,0.0(0,1*)
         BR    10
         ORG   DATA+3.08
TAB      DC    F'10,20,30,40,50,60,70'
         END
"""
ECHO = "MORE XREAD LINE+1\n BNZ DONE\nSAY XPRNT LINE,81\n B MORE\nDONE BR 14\nLINE DC CL81' '"
DIVIDE = " LA 3',14\nBAD D 3,N\n XDECO 3',LINE+1\n XPRNT LINE,13\n BR 14\nN DC F'0'\nLINE DC CL13' '"
MODEL = ("--model", "debraine")


class Running(Case):
    def setUp(self):
        super().setUp()
        self.write("main.asm", MAIN)
        self.write("data.asm", DATA)

    def run_files(self, *arguments, **options):
        return self.espion("run", *MODEL, "--storage", "64K", *arguments, **options)

    def program(self, body):
        return self.write("p.asm", f"P START\n{body}\n END\n").name

    def spy_on(self, *arguments):
        user = self.start("run", *MODEL, "--storage", "64K", *arguments)
        user.greeting = user.until(SPY)
        return user

    def test_a_deck_runs_as_its_sources_do(self):
        self.assertEqual(self.run_files("main.asm", "data.asm").split(), ["60", "42"])
        self.espion("asm", *MODEL, "main.asm", "data.asm")
        self.assertEqual(self.run_files("main.obj").split(), ["60", "42"])

    def test_the_manuals_example_prints_what_it_says(self):
        for source, name in re.findall(r"```\n((MAIN|DATA) +START.*?)```", (SOURCE / "docs/debraine.md").read_text(), re.S):
            self.write(f"manual/{name}.asm", source)
        self.assertEqual(self.run_files("manual/MAIN.asm", "manual/DATA.asm"), "          60\n")

    def test_the_manuals_requests_show_a_block_being_loaded(self):
        table = re.search(r"To watch a block.*?\n## ", (SOURCE / "docs/debraine.md").read_text(), re.S)[0]
        user = self.spy_on(*(SOURCE / f"conf/debraine/examples/{name}.asm" for name in ("staff", "tables", "persons")), "--spy")
        said = "".join(converse(user, request) for request in re.findall(r"`(.*?)`", table))
        expect(said, r"(?s)3,3\.00 IS IN NEITHER.*3,3\.00 HAS NO REAL ADDRESS.*READ, 4096.* 3 +3 +PERSONS.*NO CELL HOLDS FILE 3")

    def test_a_deck_of_version_1_still_runs(self):
        self.assertEqual(self.run_files(SOURCE / "t/fixtures/debraine-deck-1").split(), ["60", "42"])

    def test_a_deck_of_the_other_machine_is_refused_by_each(self):
        self.espion("asm", self.program(" BR 14"))
        expect(self.run_files("p.obj", status=1), "p.obj: this deck is for another machine")
        self.espion("asm", *MODEL, "p.asm")
        self.espion("run", "p.obj", status=1)

    def test_what_is_missing_is_named_with_the_lines_that_need_it(self):
        expect(self.run_files("main.asm", status=1), "main.asm:13: error: MAIN needs DATA,TAB, and there is no file DATA",
               "main.asm:14: error: MAIN needs DATA,RESUME", "2 errors in editing")

    def test_a_run_starts_at_the_first_instruction_unless_end_names_another(self):
        body = "P START\nT EXTRN DATA,TAB\nA DC C' A'\n XPRNT A,2\nB XPRNT =C' B',2\n BR 14\n END"
        self.assertEqual(self.run_files(self.write("p.asm", f"{body}\n"), "data.asm"), "A\nB\n")
        self.assertEqual(self.run_files(self.write("p.asm", f"{body} B\n"), "data.asm"), "B\n")
        expect(self.run_files(self.write("p.asm", f"{body} P\n"), "data.asm", status=1), r"ended at 1,0\.00")

    def test_a_program_may_overwrite_its_service_block_and_still_return(self):
        self.assertEqual(self.run_files(self.program(" XC 0(256,0,13*),0(0,13*)\n XPRNT =C' A',2\n BR 14")), "A\n")

    def test_only_a_branch_to_the_return_address_is_a_return(self):
        expect(self.run_files(self.program(" L 2,0(0,14*)"), status=1), "past the end of its stack")
        expect(self.run_files(self.program(" BR 14'"), status=1), "past the end of P")

    def test_a_free_number_is_not_one_that_a_later_file_asks_for(self):
        self.program(" XDECO 0,L+1\n XPRNT L,13\n BR 14\nL DC CL13' '")
        others = [self.write(f"q{number}.asm", f"Q{number} START {number}\n BR 14\n END\n") for number in (2, 1)]
        self.assertEqual(self.run_files("p.asm", *others).split(), ["3"])

    def test_what_asa_refuses_is_told(self):
        self.write("p.asm", "P START 999001\n BR 14\n END\n")
        expect(self.run_files("p.asm", status=1), "belong to ASA", "ASA could not start the program")
        expect(self.run_files(self.program(" BR 14"), "--storage", "16K", status=1), "give --storage 64K")

    def test_xread_takes_standard_input_or_the_data(self):
        self.assertEqual(self.run_files(self.program(ECHO), typed="one\ndeux é\n"), "one\ndeux é\n")
        self.assertEqual(self.run_files("p.asm", "--data", self.write("cards", "three\n"), typed="no\n"), "three\n")

    def test_carriage_control_is_obeyed_unless_it_is_turned_off(self):
        self.program(" XPRNT =C'1A',2\n XPRNT =C'0B',2\n XPRNT =C'1C',2\n XPRNT =C'D',1\n BR 14")
        self.assertEqual(self.run_files("p.asm"), "A\n\nB\n\fC\nD\n")
        self.assertEqual(self.run_files("p.asm", "--no-carriage-control"), "1A\n0B\n1C\nD\n")

    def test_a_return_code_is_told(self):
        expect(self.run_files(self.program(" L 1,=F'12'\n SVC 1")), "ended with return code 12")

    def test_a_runaway_is_stopped_in_its_own_code(self):
        expect(self.run_files(self.program("X B X"), "--max-instructions", "5000", "--no-spy", status=1),
               r"INSTRUCTION LIMIT REACHED \(--max-instructions 5000\)\np.asm:2: X B X")
        said = self.run_files(self.program("X XPRNT =C' HI',3\n B X"), "--max-lines", "3", "--no-spy", status=1)
        expect(said, r"\AHI\nHI\nHI\n\nOUTPUT LIMIT REACHED \(--max-lines 3\)\np.asm:3:")

    def test_each_fault_is_explained_with_or_without_history(self):
        faults = {
            DIVIDE: (r"p.asm:3: BAD D 3,N", r"N  X'00000000'", "The divisor is zero"),
            " LA 5',100\n LR 5,5'\n L 2,8(,5)": (r"p.asm:4:", r"OPERAND +100,0\.08", "Register 5 holds 100"),
            " LR 1,1\n DC F'1'": ("p.asm:3:", "run into its data"),
            " LR 1,1\nT EXTRN P": ("An EXTRN reserves a doubleword",),
            " LR 1,1": ("run past its end",),
            " ST 2,9.00": (r"STORES AT +1,9\.00", "outside what the task may use"),
            " BAL 9',S\nS BR 9": ("after BAL 14', return by BR 14'",),
            "R ENTER 2,100\n BAL 14,R": ("a recursion that does not end",),
            " STM 14,12,12(13)": (r"Register 13 is the index here.*write \(0,13\*\)",),
            " LR 1,1\n SVC 9": ("p.asm:3:  SVC 9",),
        }
        for body, patterns in faults.items():
            for flags in ("--no-spy",), ():
                expect(self.run_files(self.program(body), *flags, status=1), *patterns)

    def test_spy_stands_at_the_branch_that_went_astray(self):
        expect(self.spy_on(self.program(" BAL 9',S\nS BR 9")).greeting, "p.asm:3: S BR 9")

    def test_a_fault_can_be_mended_in_spy(self):
        user = self.spy_on(self.program(DIVIDE))
        converse(user, ("gpr 3'", "0000000E"), "store n 00000002", ("go", r" 7\nPROGRAM ENDED"))

    def test_going_back_takes_the_cards_back_too(self):
        user = self.spy_on(self.program(ECHO), "--spy", "--data", self.write("cards", "one\ntwo\n"))
        converse(user, "break say", "go", "back 1000000", "store line 40", ("go", "one\ntwo\n"))

    def test_a_page_that_is_not_loaded_is_read_written_and_stopped_in(self):
        user = self.spy_on("main.asm", "data.asm", "--spy")
        converse(user, ("rasr data", "NO CELL HOLDS FILE 272"), ("x 272,3.28", "0000003C"), "store tab+20 0000004D",
                 ("break resume", r"272,0\.00"), ("go", r" 77\n", r"BREAKPOINT 01 AT 272,0\.00 +RESUME +3: RESUME L 7"),
                 "break after", "go", ("who number", r"LAST STORE AT 272,0\.12", "NEW 42"), ("x asa$resume", r"ADDR = 0,"))

    def test_a_step_tells_of_an_absent_block(self):
        user = self.spy_on("main.asm", "data.asm", "--spy")
        self.assertNotIn("ABSENT", converse(user, ("step", r"\n?2500,0\.00 .*LP +3,")))
        converse(user, ("step", r"ABSENT BLOCK.*272,3\.28"), ("step", "ABSENT STM"))

    def test_step_over_lets_asa_load_the_blocks_of_an_instruction(self):
        self.program(" MVC 1.00(4),2.00\n LA 2',7\n BR 14\n ORG P+2.00\n DC C'ABCD'")
        user = self.spy_on("p.asm", "--spy")
        said = converse(user, ("step over", r"\*1,1\.00 C1C2C3C4"))
        self.assertEqual(said.count("2: MVC"), 1)
        self.assertNotIn("ABSENT", said)
        converse(user, ("psw", r"AT 1,0\.12"), ("step over", r"\*R2' 00000007"))

    def test_the_statements_never_executed_can_be_those_of_one_file(self):
        user = self.spy_on(self.program(" BR 14\nIDLE LR 1,1"), "--spy")
        converse(user, "profile on", "go", ("profile", r"NEVER EXECUTED\n +0,0\."),
                 ("profile never p", r"NEVER EXECUTED\n +1,0\.04 +3: IDLE LR 1,1\n"))
        user.ask("profile never q", SPY, "A PROGRAM THAT SYMBOLS LISTS")

    def test_a_files_name_stands_for_its_number(self):
        user = self.spy_on("main.asm", "data.asm", "--spy")
        converse(user, ("x data,3.28", "272,3.28 0000003C"), ("x data,tab+20", "272,3.28 0000003C"))
        for word, why in (("272,3.5000", "GIVE A FILE, A COMMA"), ("data,256.00", "GIVE A FILE, A COMMA"),
                          ("tab,0.08", "GIVE A FILE, A COMMA"), ("data,", "GIVE A FILE, A COMMA"),
                          ("dota,3.08", "NO SYMBOL DOTA"), ("data,number", "NO SYMBOL DATA.NUMBER"),
                          ("272,9.00", "IN NO KNOWN FILE"), ("500,0.00", "IN NO KNOWN FILE")):
            user.ask(f"x {word}", SPY, why)

    def test_rasr_and_rasl_show_the_cells(self):
        user = self.spy_on("main.asm", "data.asm", "--spy")
        converse(user, "break after", "go",
                 ("rasr", r"BLOCK +FILE +PAGE", r"\n +0 +0 +0 +ASA +SUPERVISOR", r"2500 +0 +MAIN +READABLE, WRITABLE, USED, CHANGED",
                  r"999000 +\d +\(DIRECTORY\)", r"999001 +0 +\(TASK 1\)", "OF 16 CELLS"),
                 ("rasl", r"272 +4 +DATA +\d+", "OF 64 CELLS"))
        for file in "272", "tab", "272,3.08":
            self.assertNotIn("MAIN", converse(user, (f"rasr {file}", r"272 +3 +DATA")))
        user.ask("rasr nosuch", SPY, "THERE IS NO SYMBOL NOSUCH")
        user.ask("rasr 272 3", SPY, r"\?")
        user.ask("rasr 5.08", SPY, "IS NOT A FILE'S NUMBER OR NAME")

    def test_spy_knows_the_symbols_of_files_up_to_a_limit(self):
        filler = f" DS C {'remark ' * 9}\n" * 70000
        names = [self.write(f"{name}.asm", f"{name} START\nIN{name} BR 14\n{filler} END\n") for name in "PQR"]
        user = self.spy_on(*names, "--spy")
        converse(user, "x inp", "x inq", "x 3,0.00")
        user.ask("x inr", SPY, "THERE IS NO SYMBOL INR")


class BareMachine(Case):
    """Programs in place of ASA. Each ends in a wait, whose address is the result."""

    def wait_after(self, body):
        self.write("bare.asm", f"""\
BARE     START 0
         ORG   BARE+X'D0'
         DC    A(0,0,FAULT)
         ORG   BARE+256
FAULT    LH    2,X'82'
         A     2,=F'256'
         B     STOP
BEGIN    LA    1',BLOCK
{body}
         IPM   2
         SRL   2,28
STOP     ST    2,WAIT+8
         LPSW  WAIT
WAIT     DC    X'00020000',A(0,0)
BLOCK    DC    A(AREA,80,0)
AREA     DC    CL80' NONSENSE'
         END   BEGIN
""")
        self.espion("asm", *MODEL, "--ipl", "bare.asm")
        said = self.espion("run", *MODEL, "--storage", "64K", "--device", "00C:2540R:bare.ipl", "--ipl", "00C")
        expect(said, "DISABLED WAIT")
        return int(said.split("PSW = ")[1].split()[2][3:], 16)

    def test_each_request_to_the_host_is_checked(self):
        def diag(code, **words):
            offsets = {"area": 0, "length": 4, "number": 8}
            stores = "".join(f" MVC BLOCK+{offsets[name]}(4),=A({value})\n" for name, value in words.items())
            return f"{stores} DIAG 1',0,X'{code}'\n"

        specification, addressing = 256 + 6, 256 + 5
        for body, result in (
                (diag("123"), specification), (diag("400", length=4097), specification),
                (diag("400", area="X'FFF0'"), addressing), (" L 1',=F'-4'\n" + diag("400"), addressing),
                (diag("400"), 0), (diag("400", number=1), 3), (diag("404", number=1), 3),
                (diag("40C"), 3), (diag("410"), 3), (diag("414"), 1), (diag("41C"), 1), (diag("42C"), 1),
                (diag("008"), 1), (" MVC AREA(10),=C'QUERY TIME'\n" + diag("008"), 0),
                (diag("408", number=1000), 1), (diag("408") + diag("40C", number=-1), 0),
                (diag("400") + diag("404", number=1), 1),
                (diag("400") + diag("404", number=1) + diag("414", number=0), 0)):
            with self.subTest(body):
                self.assertEqual(self.wait_after(body), result)

    def test_a_deck_that_is_too_long_draws_a_message(self):
        cards = " MVI AREA,C'*'\nMORE DIAG 1',0,X'400'\n LA 3',1(3')\n ST 3',BLOCK+8\n C 3',=F'100001'\n BL MORE\n"
        message = " DIAG 1',0,X'404'\n XC BLOCK+8(4),BLOCK+8\n DIAG 1',0,X'414'\n CLC =C'error: a deck may have 100000',AREA"
        self.assertEqual(self.wait_after(cards + message), 0)

    def test_only_a_lone_file_0_can_be_loaded_without_asa(self):
        sources = {"P START 5\n BR 14": "write START 0", "P START\n BR 14": "must start above the assigned storage",
                   "P START\nX EXTRN Q": "only ASA can fill in"}
        for source, remedy in sources.items():
            expect(self.espion("asm", *MODEL, "--ipl", self.write("p.asm", f"{source}\n END\n"), status=1), remedy)
        expect(self.espion("asm", *MODEL, "--image", "p.asm", "p.asm", status=1), "only one file")
