"""`espion asm` and `espion run` for the DPS 6: the lessons, the macros, faults and bootable diskettes."""

import random

from dialogue import SOURCE, Case, expect

LESSONS = SOURCE / "conf/dps6/lessons"
MODELS = "dps6", "level6"


class Running(Case):
    def run_source(self, source, *flags, model="dps6", **options):
        return self.espion("run", "--model", model, self.write("p.asm", source + "\n END\n").name, *flags, **options)


class Lessons(Case):
    def check(self, name, said, typed=""):
        for model in MODELS:
            self.assertEqual(self.espion("run", "--model", model, LESSONS / name, typed=typed), said)

    def test_hello(self):
        self.check("hello.asm", "HOW MANY SQUARES?\n10\nTHEIR SUM IS 385\n", "10\n")

    def test_bytes(self):
        self.check("bytes.asm", "TYPE A LINE\nAZ @[ 1\n1 [@ ZA\naz @[ 1\n", "AZ @[ 1\n")

    def test_traps(self):
        self.check("traps.asm", "0500 IS A 2018\n14 CHANNELS ARE ABSENT\n")

    def test_levels(self):
        self.check("levels.asm", "TICK\n" * 3 + "THE CLOCK'S LEVEL CHANGED ONLY ITS OWN $R1\n")

    def test_rings(self):
        self.check("rings.asm", "THE USER ASKS TO PRINT 7\nTRAP 14: THE USER MAY NOT TOUCH 0200\n"
                   "TRAP 13: THE USER MAY NOT DO 0004\nTHE SECRET IS STILL 42\n")


class Manual(Case):
    def test_its_two_sources_assemble_and_the_first_runs(self):
        first, free_form = (SOURCE / "docs/dps6-assembler.md").read_text().split("```\n")[1:4:2]
        self.assertEqual(self.espion("run", "--model", "dps6", self.write("a.asm", first)), "HELLO\n" * 3)
        self.assertEqual(self.espion("asm", "--model", "level6", self.write("b.asm", free_form), "--image"), "")
        self.assertEqual((self.folder / "b.bin").read_bytes(),
                         bytes.fromhex("9870 0005 8051 0503 0FFC") + b"text\r\n\0\0")


class Habits(Case):
    def test_title_and_end_name_the_program_as_honeywell_had_it(self):
        body = " PUTLINE 'FIRST'\nMAIN PUTLINE 'MAIN'\n EXIT\n"
        for head, end, said in ((" TITLE PROG,'01' A REMARK", "PROG,MAIN", "MAIN\n"), ("PROG CSECT", "PROG,MAIN", "MAIN\n"),
                                (" TITLE PROG", "PROG", "FIRST\nMAIN\n"), (" TITLE MAIN", "MAIN", "MAIN\n")):
            source = self.write("p.asm", f"{head}\n{body} END {end}\n")
            self.assertEqual(self.espion("run", "--model", "dps6", source), said)

    def test_a_program_starts_at_the_first_thing_in_its_source(self):
        body = "HERE PUTHEX =HERE\n PUTLINE\n EXIT\n"
        for source in (f" ORG 0\n ORG X'200'\nP CSECT\n{body}", f" ORG X'200'\n{body} ORG X'10'\n DC 0\n",
                       f" ORG X'400'\n ORG X'200'\n{body} ORG X'10'\n DC 0\n ORG X'20'\n"):
            self.assertEqual(self.espion("run", "--model", "dps6", self.write("p.asm", source + " END\n")), "0200\n")

    def test_spy_and_the_panel_take_a_register_with_its_dollar_sign(self):
        self.write("p.asm", "NEXT ADV $R1,1\n B NEXT\n END\n")
        expect(self.espion("run", "--model", "dps6", "p.asm", "--spy",
                           typed="set $r1 5\nbreak next if $r1=9\ngo\nregisters\n"), "R1=0009")
        expect(self.espion("run", "--model", "dps6", typed="store $b2 12345\ndisplay $b2\n"), "B2=12345")


class Macros(Running):
    def test_numbers_are_read_and_printed_over_their_whole_range(self):
        good = {"0": "0 0000", "-0": "0 0000", " 7 ": "7 0007", "32767": "32767 7FFF", "-1": "-1 FFFF",
                "-32768": "-32768 8000", "00010": "10 000A"}
        bad = ["", "-", "32768", "-32769", "65536", "99999999", "1x", "1 2", "0" * 50]
        source = "NEXT GETNUM\n PUTNUM =$R1\n PUT ' '\n PUTHEX =$R1\n PUTLINE\n B NEXT"
        for model in MODELS:
            said = self.run_source(source, model=model, typed="".join(f"{line}\n" for line in [*bad, *good]))
            self.assertEqual(said.splitlines()[1::2],
                             ["TYPE A NUMBER FROM -32768 TO 32767"] * len(bad) + list(good.values()))

    def test_they_keep_the_registers_and_the_indicators(self):
        loads = "".join(f" LDV $R{n},{n}\n LAB $B{n},<{n}\n" for n in range(1, 8))
        checks = "".join(f" PUTNUM =$R{n}\n STB $B{n},CELL\n PUTNUM CELL+1\n" for n in range(1, 8))
        said = self.run_source(f"{loads} CMV $R1,2\n PUT 'It''s && '\n BGE END\n{checks}END EXIT\nCELL RESV 2")
        self.assertEqual(said.strip(), "It's & 11223344556677")

    def test_a_line_is_cut_to_its_room(self):
        said = self.run_source("NEXT GETLINE TEXT\n PUTNUM =$R1\n PUTLINE TEXT,=$R1\n B NEXT\nTEXT DS CL3",
                               typed="ABCD\nABC\nAB\n\n")
        self.assertEqual(said.splitlines()[1::2], ["3ABC", "3ABC", "2AB", "0"])

    def test_two_sources_use_them_and_are_linked(self):
        self.write("sub.asm", "SUB CSECT\n PUTLINE 'IN SUB'\n JMP $B6\n END\n")
        self.espion("asm", "--model", "dps6", "sub.asm")
        said = self.run_source("MAIN CSECT\n XLOC SUB\n LNJ $B6,<SUB\n PUTLINE 'BACK'\n EXIT =3", "sub.obj")
        expect(said, "IN SUB", "BACK", "the program ended with return code 3")
        expect(self.espion("run", "--model", "level6", "sub.obj", status=1), "the other address form")


class Endings(Running):
    def test_a_trap_is_explained_at_its_line_and_leads_into_spy(self):
        source = "MAIN CSECT\n LDV $R2,5\n STR $R2,CELL\nBAD LDR $R1,<X'FFFFF'\nCELL DC 0"
        expect(self.run_source(source, typed="who cell\n", status=1), r"TRAP 15 \(UNAVAILABLE RESOURCE\) AT 00103",
               "BAD, p.asm:4: BAD LDR", "NO SUCH MEMORY", "R1-R7 0000 0005", "LAST STORE AT 00101", "NEW 5")
        self.assertNotIn("SPY", self.run_source(source, "--no-spy", status=1))

    def test_a_trap_that_has_a_handler_but_no_save_area_is_not_called_unhandled(self):
        said = self.run_source(" ORG X'100'\nAGAIN MCL\n ORG X'7E'\n DC <AGAIN", "--no-spy", status=1)
        expect(said, "AT 00100 CANNOT BE TAKEN: LEVEL 0 HAS NO SAVE AREA", "A HANDLER ALSO NEEDS")
        self.assertNotIn("NO MONITOR", said)

    def test_a_wait_for_attention_alone_ends_with_the_input(self):
        source = " ORG X'100'\n PUTLINE 'WAITING'\n IO =5,=X'0503'\n LEV =X'8094'\n HLT\nISA RESV 6\n ORG X'8A'\n DC <ISA"
        self.assertEqual(self.run_source(source), "WAITING\n")

    def test_a_trap_inside_a_macro_is_laid_to_its_call(self):
        expect(self.run_source(" PUTLINE 'A'\n ENT USER\nUSER PUTLINE 'B'", "--no-spy", status=1),
               "TRAP 13", "p.asm:3: USER PUTLINE")

    def test_running_off_the_end_is_a_fault_but_hlt_is_not(self):
        for source in " PUTLINE 'A'", " CL =$R1", " CL =$R1\n DC 0":
            expect(self.run_source(source, "--no-spy", status=1), "RAN INTO A WORD OF ZEROS")
        expect(self.run_source(" HLT", "--no-spy"), "DISABLED WAIT")

    def test_the_limits_stop_a_runaway(self):
        expect(self.run_source("SPIN B SPIN", "--max-instructions", 1000, status=1),
               r"INSTRUCTION LIMIT REACHED \(--max-instructions 1000\)", "p.asm:1")
        said = self.run_source("A PUT 'HI'\n PUTLINE 'HO'\n B A", "--max-lines", 3, status=1)
        self.assertEqual(said.count("HIHO"), 3)
        expect(said, "OUTPUT LIMIT REACHED")

    def test_spy_knows_the_names_and_lines(self):
        said = self.espion("run", "--model", "dps6", LESSONS / "hello.asm", "--spy",
                           typed="break next\ngo\n2\ngo\nx total\n")
        expect(said, r"NEXT \d+: NEXT ADV", "THEIR SUM IS 5 PROGRAM ENDED", "5 X'0005' TOTAL")


class Diskettes(Case):
    def test_a_diskette_loads_every_word_and_starts_at_the_entry(self):
        """The sum is rotated, so it depends on the order too."""
        chance = random.Random(6)
        for model, origin, count in (("dps6", 0x100, 1), ("dps6", 0, 10000), ("level6", 0x130, 4096),
                                     ("dps6", 0x17C, 50), ("dps6", 0x10180, 5000)):
            with self.subTest((model, origin)):
                words, total = [chance.randrange(1 << 16) for _ in range(count)], 0
                for word in words:
                    total = ((total << 1 | total >> 15) + word) & 0xFFFF
                self.write("p.asm", f" ORG {origin}\n RESV 64\nFIRST EQU $\n" + "".join(f" DC {w}\n" for w in words)
                           + f"GO LAB $B1,<FIRST\n CL =$R3\n LDR $R2,={count - 1}\nNEXT SCL $R3,1\n ADD $R3,+$B1\n"
                           " BDEC $R2,>NEXT\n PUTHEX =$R1\n PUTHEX =$R3\n PUTLINE\n EXIT\n END GO\n")
                self.espion("asm", "--model", model, "p.asm", "--ipl")
                expect(self.espion("run", "--model", model, "--storage", "256K", "--device", "0600:diskette:p.img",
                                   "--ipl", "0600"), f"0600{total:04X}")

    def test_a_booted_program_runs_on_while_it_waits_for_the_clock(self):
        self.espion("asm", "--model", "dps6", LESSONS / "levels.asm", "--ipl", "-o", "p.img")
        for typed, last in ("", "DISABLED WAIT"), ("display r7\n", "R7="):
            expect(self.espion("run", "--model", "dps6", "--device", "0400:diskette:p.img", "--ipl", "0400",
                               typed=typed), "TICK TICK TICK", last)

    def test_an_overlay_takes_the_writes_and_one_that_changes_nothing(self):
        (self.folder / "base.img").write_bytes(bytes(655360))
        flags = "run", "--model", "dps6", "--ipl", "exec6", "--device", "0400:diskette:base.img:overlay"
        self.espion(*flags, typed="format\nyes\nformat\nyes\ncreate a\nkept\n.\n")
        expect(self.espion(*flags, typed="type a\n"), "KEPT")
        self.assertEqual((self.folder / "base.img").read_bytes(), bytes(655360))

    def test_a_program_that_no_diskette_holds_is_refused(self):
        self.write("p.asm", " RESV 79*4096+1\n END\n")
        expect(self.espion("asm", "--model", "dps6", "p.asm", "--ipl", status=1), "a diskette holds 632K")

    def test_the_executive_boots_from_one(self):
        self.espion("asm", "--model", "dps6", SOURCE / "conf/dps6/exec6/exec6.asm", "--ipl", "-o", "boot.img")
        expect(self.espion("run", "--model", "dps6", "--device", "0400:diskette:boot.img", "--ipl", "0400",
                           typed="run sample\n"), "SOMETHING ELSE", "HI THERE")
