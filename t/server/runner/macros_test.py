"""The built-in macros of OS: each operand is carried out, or refused by name."""

import datetime
import re

from dialogue import SOURCE, expect
from jobs import SHOWN, JobCase, lines, program, show

COUNTER = program(" L 2,COUNT", " LA 2,1(,2)", " ST 2,COUNT", " ST 2,CODE", name="COUNTER",
                  data=("COUNT DC F'0'",))

# A statement, and what the refusal must name.
REFUSED = [
    ("ABEND 1,NODUMP", "NODUMP"), ("ABEND 1,DUMPOPT=X", "DUMPOPT=X"), ("CALL X,(A),LV", "LV"),
    ("CALL X,(A),PLIST8=YES", "PLIST8=YES"), ("CLOSE (A,FREE)", "FREE"), ("CLOSE (A),TYPE=T", "TYPE=T"),
    ("DCB DSORG=PO", "DSORG=PO"), ("DCB MACRF=GT", "MACRF=GT"), ("DCB RECFM=D", "RECFM=D"),
    ("DCB EXLST=A", "EXLST=A"), ("DCB EROPT=SKP", "EROPT=SKP"), ("DCBE BLKSIZE=0", "BLKSIZE=0"),
    ("DCBD DSORG=IS", "DSORG=IS"), ("DELETE DE=A", "DE=A"), ("DO FROM=(2,1),TO=(3,9)", r"TO=\(3,9\)"),
    ("EQUREGS REGS=CR", "REGS=CR"), ("FREEMAIN R,SP=1", "SP="), ("FREEMAIN LU,A=A,LV=8", "LU"),
    ("GET A,A,TYPE=P", "TYPE=P"), ("GETMAIN R,LV=8,SP=230", "SP=230"), ("GETMAIN R,LV=8,KEY=1", "KEY=1"),
    ("GETMAIN R,LV=8,A=A", "A="), ("LINK EP=X,DCB=A", "DCB=A"), ("LINK EP=X,SF=L", "SF=L"),
    ("LOAD EP=X,GLOBAL=YES", "GLOBAL=YES"), ("OPEN (A,RDBACK)", "RDBACK"), ("OPEN (A),TYPE=J", "TYPE=J"),
    ("RETURN (14,12),X", "X"), ("SAVE (14,12),X", "X"), ("SNAP DCB=A,SDATA=CB", "SDATA=CB"),
    ("STORAGE OBTAIN,LENGTH=8,KEY=1", "KEY=1"), ("STORAGE OBTAIN,LENGTH=8,CHECKZERO=YES", "CHECKZERO=YES"),
    ("SUBENTRY STACK=9", "STACK=9"), ("TIME ZONE=UTC", "ZONE=UTC"), ("TIME STCKE,A", "STCKE"),
    ("WTO 'A',MCSFLAG=HRDCPY", "MCSFLAG=HRDCPY"), ("XCTL EP=X,SF=L", "SF=L"),
]


class Macros(JobCase):
    def test_an_operand_that_is_not_carried_out_is_refused_by_name(self):
        self.write("p.asm", lines(" USING *,12", "A DS F", *(f" {text}" for text, _ in REFUSED), " END"))
        said = self.espion("asm", "p.asm", status=1)
        for number, (text, name) in enumerate(REFUSED, 3):
            with self.subTest(text):
                self.assertRegex(said, rf"p\.asm:{number}(:\d+)?: error: .*{text.split()[0]} .*{name}")

    def test_wto_needs_no_base_on_any_model_and_is_as_long_as_ibms(self):
        source = lines("P CSECT", " B 18(,15)", " WTO 'SKIP'", " wto ('A',D),('B',DE),routcde=11", " BR 14", " END")
        for model in ("360", "370x"):
            self.assertEqual(self.words(source, "--model", model), "A B")

    def test_a_deck_from_the_first_version_of_the_macros_still_runs(self):
        expect(self.espion("run", SOURCE / "t/fixtures/job/calls.obj", "--no-spy"),
               r"^BEGUN\nKEPT\nKEPT\nPASSED ON\n\nSNAP ID=007")

    def test_abend_has_system_codes_reasons_and_dumps(self):
        expect(self.run_source(program(" ABEND X'123',DUMP,STEP,SYSTEM,REASON=7"), status=1),
               "USER STORAGE", "001000 90ECD00C", "ABEND S123", "reason code is X'00000007'")
        self.assertNotIn("USER STORAGE", self.run_source(program(" ABEND 5"), status=1))

    def test_call_has_list_and_execute_forms(self):
        source = program(" LA 2,B", " CALL SUB,(,(2)),VL,MF=(E,LIST),ID=77", data=(
            "LIST CALL ,(A,A),MF=L", "A DC C'a'", "B DC C'b'", SHOWN, "SUB CSECT", " LM 2,3,0(1)",
            " XPNCH (2),1", " XPNCH (3),1", " SRL 3,31", " LH 4,2(,14)", *show(3, 4), " BR 14"))
        self.assertEqual(self.words(source), "a b 1 77")


class Storage(JobCase):
    def test_what_is_freed_in_any_order_is_used_again(self):
        source = program(" GETMAIN R,LV=9000", " LR 3,1", " LA 2,50", "NEXT STORAGE OBTAIN,LENGTH=9000,ADDR=(4)",
                         " MVI 0(4),1", " STORAGE RELEASE,LENGTH=9000,ADDR=(3)", " CLI 0(4),1", " BNE DONE",
                         " LR 3,4", " BCT 2,NEXT", " FREEMAIN RU,LV=9000,A=(3)", " GETMAIN RU,LV=50000",
                         " CLI 0(1),0", " BNE DONE", " WTO 'ALL'")
        self.assertEqual(self.words(source, "--storage", "64K"), "ALL")

    def test_a_hole_is_given_out_only_once(self):
        source = program(" GETMAIN R,LV=40000", " LR 3,1", " GETMAIN R,LV=8", " FREEMAIN R,LV=40000,A=(3)",
                         " GETMAIN RC,LV=30000", " SR 1,3", *show(15, 1), " GETMAIN RC,LV=30000", *show(15),
                         data=(SHOWN,))
        self.assertEqual(self.words(source, "--storage", "64K"), "0 0 4")

    def test_conditional_variable_and_element_forms(self):
        source = program(
            " GETMAIN RC,LV=9000000", *show(15), " GETMAIN EC,LV=8,A=PLACE,BNDRY=PAGE", " L 2,PLACE", *show(15, 2),
            " FREEMAIN EC,LV=8,A=PLACE", *show(15), " FREEMAIN EC,LV=8,A=PLACE", *show(15),
            " GETMAIN VU,LA=SIZES,A=PLACE", " L 2,PLACE+4", *show(2), " FREEMAIN VC,A=PLACE", *show(15),
            " STORAGE OBTAIN,LENGTH=(9000000,16),COND=YES,RTCD=(3)", " SRL 0,20", *show(3, 0),
            data=("PLACE DS 2F", "SIZES DC F'8,100'", SHOWN))
        self.assertEqual(self.words(source), "4 0 8192 0 4 104 0 0 3")

    def test_releasing_twice_is_an_abend(self):
        release = " STORAGE RELEASE,LENGTH=16,ADDR=PLACE"
        source = program(" STORAGE OBTAIN,LENGTH=16,ADDR=PLACE,LOC=ANY", " GETMAIN R,LV=8", release,
                         " WTO 'ONCE'", release, data=("PLACE DS F",))
        expect(self.run_source(source, status=1), "ONCE", "ABEND S378", "released already")


class Modules(JobCase):
    def test_link_gets_a_fresh_copy_unless_load_holds_one(self):
        self.write("counter.asm", COUNTER)
        link = (" LINK EP=COUNTER", *show(15))
        source = program(*link, *link, " LOAD EPLOC=NAME", " LR 15,0", " CALL (15)", *show(15), *link,
                         " DELETE EP=COUNTER", *show(15), " DELETE EP=COUNTER", *show(15), *link,
                         data=("NAME DC CL8'COUNTER'", SHOWN))
        for files in ((), ("counter.asm",)):
            self.assertEqual(self.words(source, *files), "1 1 1 2 0 4 1")

    def test_xctl_returns_to_the_caller_of_link_with_its_parameters(self):
        self.write("middle.asm", lines("MIDDLE CSECT", " SAVE (14,12)", " SR 12,12", " SR 14,14",
                                       " XCTL (2,12),EP=LAST", " END"))
        self.write("last.asm", program(" L 2,0(,1)", " XPNCH (2),2", name="LAST"))
        source = program(" LINK EP=MIDDLE,PARAM=(TEXT),VL=1", " XPNCH TEXT+1,1", data=("TEXT DC C'HI'",))
        self.assertEqual(self.words(source), "HI I")

    def test_a_module_that_is_not_there_is_named_or_goes_to_erret(self):
        expect(self.run_source(program(" LINK EP=NONE"), status=1), "ABEND S806", "no module NONE")
        self.assertEqual(self.words(program(" LOAD EP=NONE,ERRET=LOST", " B DONE", "LOST DS 0H", *show(1),
                                            data=(SHOWN,))), str(0x806))
        expect(self.run_source(lines("P CSECT", " LINK EP=P", " END"), status=1), "255 LINKs")


class Others(JobCase):
    def test_time_tells_one_moment_in_each_form(self):
        source = program(" TIME DEC", " STM 0,1,AREA", " TIME BIN", " ST 0,AREA+8", " TIME TU", " ST 0,AREA+12",
                         " TIME MIC,AREA+16", " TIME STCK,AREA+24",
                         " TIME DEC,AREA+32,LINKAGE=SYSTEM,DATETYPE=DDMMYYYY", " LA 2,AREA", " LA 3,11",
                         "NEXT L 4,0(,2)", " XHEXO 4,SHOWN", " XPNCH SHOWN,8", " LA 2,4(,2)", " BCT 3,NEXT",
                         data=("AREA DS 6D", SHOWN))
        words = self.run_source(source, "--year-offset", "-28").split()
        clock = datetime.datetime(1900, 1, 1) + datetime.timedelta(microseconds=int(words[6] + words[7], 16) >> 12)
        self.assertAlmostEqual(clock.year, datetime.date.today().year - 28, delta=1)
        self.assertEqual((words[1], words[10]), (f"0{clock.year - 1900:03}{clock:%j}F", f"{clock:%d%m%Y}"))
        seconds = (clock - clock.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
        digits = [int(part) for part in re.findall("..", words[0])]
        for told in (digits[0] * 3600 + digits[1] * 60 + digits[2] + digits[3] / 100, int(words[2], 16) / 100,
                     int(words[3], 16) / 38400, (int(words[4] + words[5], 16) >> 12) / 1e6):
            self.assertAlmostEqual(told, seconds, delta=5)
        self.assertEqual(words[8][:2], f"{clock:%H}")

    def test_snap_writes_what_it_is_asked_for_and_goes_on(self):
        source = program(" OPEN (DUMP,OUTPUT)", " LA 5,77", " LA 6,TEXT",
                         " SNAP DCB=DUMP,ID=9,PDATA=(REGS,SA),STORAGE=((6),TEXT+3)", " SNAP DCB=DUMP,PDATA=PSW",
                         data=("DUMP DCB DDNAME=SNAP,DSORG=PS,MACRF=W,RECFM=VBA,LRECL=125", " ORG MAIN+512",
                               "TEXT DC C'SEEN'"))
        first, second, _ = self.run_source(source).split("END OF SNAP")
        expect(first, "SNAP ID=009", "0000004D 00001200", "SAVE AREA AT 000440", "001200 TO 001204", r"\*SEEN")
        self.assertEqual(("PSW" in first, "PSW" in second, "REGS" in second), (False, True, False))
