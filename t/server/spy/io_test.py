"""Channel programs and devices: TRACE CCW, the forms, DEVICES, PENDING, TRACK and TRANSLATE."""

import re

from dialogue import SPY, entry, expect
from spying import LOADED, SpyCase, compose, converse

HEAD = """
T        START 0
         USING T,0
         DC    A(0,BEGIN)
         ORG   T+X'300'
DONE     DC    X'000200000000600D'
         ORG   T+X'400'
BEGIN    DS    0H
"""


def program(code, data):
    """Each is statements with semicolons between. The data lies at 600."""
    statements = [*code.split(";"), "LPSW DONE", "ORG T+X'600'", *data.split(";"), "END"]
    named = [line.strip().rpartition(": ") for line in statements]
    return HEAD + "".join(f"{name:8} {rest}\n" for name, _, rest in named)


def start(ccws, device, await_end=True):
    return f"MVC 72(4),=A({ccws}); SIO X'{device}'" + f"; TIO X'{device}'; BC 2,*-4" * await_end


TYPING = program(start("SAY", "009", False) + "; SIO 9; SIO X'077'",
                 "SAY: CCW 9,TEXT,X'A0',4; CCW 0,TEXT+4,X'20',7; TEXT: DC C'ALL IS WELL'")
SEARCH = "SEEK: CCW 7,ZEROS,X'40',6; CCW X'31',ZEROS+2,X'40',5; CCW 8,*-8,0,0; "
READING = program(start("SEEK", "190") + ";" + start("BAD", "190") + ";" + start("SAY", "009"),
                  SEARCH + "CCW 6,AREA,0,100; BAD: CCW X'FF',ZEROS,0,1; SAY: CCW 9,AREA,X'20',4;"
                  "ZEROS: DC X'00000000000003'; AREA: DS CL100")
WRITING = program(start("SEEK", "190"), SEARCH + "CCW 5,NEW,0,80; ZEROS: DC X'00000000000003'; NEW: DC CL80'CHANGED'")
ENDLESS = program(start("ROUND", "009"), "ROUND: CCW 3,0,X'60',1; CCW 4,ROUND+24,X'60',1; CCW 8,ROUND,0,0; DS D")
DISK = "MDISK 190 2314 0 2 PACK MR"


def lines_of(reply):
    return [" ".join(line.split()) for line in reply.splitlines()[:-1]]


class IoCase(SpyCase):
    def on(self, source, *steps, disk="2314", statements=(DISK,)):
        (self.site / "volumes").mkdir(parents=True)
        self.espion("disk", "create", "site/volumes/PACK.ckd", disk, "PACK", "--cylinders", 4)
        user = self.on_program(source, *statements)
        converse(user, "on all normal", "when all normal", *steps)
        return user


class Trace(IoCase):
    def test_each_start_command_and_status_is_listed_in_either_mode(self):
        user = self.on(TYPING, "trace ccw")
        for mode in ("on", "off"):
            converse(user, f"monitor {mode}", "#cp display 0")
            self.assertEqual(lines_of(converse(user, "go 400"))[:-1], [
                "009 SIO AT 000406, PROGRAM AT 000600, CC " + ("0" if mode == "on" else "2, BUSY"),
                "009 SIO AT 00040A, PROGRAM AT 000600, CC 2, BUSY",
                "077 SIO AT 00040E, CC 3, NOT OPERATIONAL",
                *(["009 000600 09000610 A0000004 WRITE AND RETURN, 4 AT 000610, CD SLI 'ALL '",
                   "009 000608 00000614 20000007 FURTHER DATA, 7 AT 000614, SLI 'IS WELL'",
                   "ALL IS WELL", "009 STATUS CHANNEL END, DEVICE END"] if mode == "on" else [])])

    def test_a_search_is_counted_and_an_error_comes_with_its_sense(self):
        said = lines_of(converse(self.on(READING, "trace ccw 190"), "go"))
        self.assertEqual(said[:5] + said[6:-2], [
            "190 SIO AT 000406, PROGRAM AT 000600, CC 0",
            "190 000600 07000630 40000006 SEEK, 6 AT 000630, CC 00000000 0000 *......*",
            "190 000608 31000632 40000005 SEARCH ID EQUAL, 5 AT 000632, CC 00000000 03 *.....*",
            "190 000610 08000608 00000000 TIC TO 000608",
            "190 000608 SEARCH ID EQUAL, 3 MORE TIMES",
            "190 STATUS CHANNEL END, DEVICE END, INCORRECT LENGTH; 20 LEFT",
            "190 SIO AT 000418, PROGRAM AT 000620, CC 1",
            "190 000620 FF000630 00000001 CONTROL, 1 AT 000630",
            "190 STATUS UNIT CHECK; SENSE 80000040: COMMAND REJECT"])
        self.assertRegex(said[5], r"^190 000618 06000637 00000064 READ DATA, 100 AT 000637 E5D6D3F1 .*\*VOL1PACK")
        self.assertEqual(said[-2], "VOL1")

    def test_fast_lists_only_starts_and_errors_also_after_a_restart(self):
        self.on(READING, "trace ccw fast 190")
        self.service.restart()
        user = self.service.login("alice", SPY)
        converse(user, ("list modes", "TRACE CCW FAST 190"))
        self.assertEqual(lines_of(converse(user, "go"))[:-1], [
            "190 SIO AT 000406, PROGRAM AT 000600, CC 0", "190 SIO AT 000418, PROGRAM AT 000620, CC 1",
            "190 STATUS UNIT CHECK; SENSE 80000040: COMMAND REJECT", "VOL1"])

    def test_an_invalid_ccw_is_named(self):
        user = self.on(program(start("BAD", "009"), "BAD: CCW 3,0,X'60',1; CCW 9,0,0,0"), "trace ccw")
        converse(user, ("go", "000608 09000000 00000000 WRITE AND RETURN; INVALID: THE COUNT IS ZERO",
                        "STATUS .*PROGRAM CHECK"))

    def test_what_an_instruction_starts_is_listed_after_it(self):
        converse(self.on(TYPING, "trace ccw"), ("step 2", r"000406 9C000009 SIO .*\n009 SIO AT 000406"))

    def test_an_ipl_is_traced(self):
        user = self.on_loader("trace ccw", ("iplspy 190", "190 IPL\n190 READ IPL, 24 AT 000000, CC SLI",
                                            "190 000008 06012000 .* READ DATA"))
        converse(user, "on all normal", "trace off")
        self.assertNotIn("SIO", converse(user, ("go", LOADED)))

    def test_a_replay_is_traced_and_a_search_of_the_past_is_not(self):
        user = self.on(READING, "record on", "trace ccw 190 9", ("list modes", "TRACE CCW 190 009"))
        first = lines_of(converse(user, "go"))
        self.assertNotIn("STATUS", converse(user, "who 637") + converse(user, "back"))
        self.assertEqual(lines_of(converse(user, "go")), [line for line in first if line != "VOL1"])

    def test_it_goes_to_the_printer_and_outlasts_a_restart(self):
        self.on(TYPING, "trace on ccw 9", "print printer")
        self.service.restart()
        user = self.service.login("alice", SPY)
        self.assertNotIn("SIO", converse(user, ("go", "ALL IS WELL")))
        converse(user, "close")
        self.espion("receive", "--host", f"127.0.0.1:{self.service.port}", "--user", "alice",
                    env={"ESPION_PASSWORD": "SESAME"})
        printed = "".join(path.read_text() for path in self.folder.glob("*.txt"))
        expect(printed, "009 SIO AT 000406", "FURTHER DATA")
        self.assertNotIn("077", printed)

    def test_an_endless_program_yields_to_attention(self):
        user = self.on(ENDLESS, "trace ccw")
        user.type("go")
        user.until("(?s)(SENSE, 1 AT.*){3}")
        user.attention()
        user.until("SPY ENTERED")

    def test_the_commands_of_one_diagnose_are_limited(self):
        user = self.on(program("LA 2,X'190'; LA 4,ROUND; DC X'83240020'",
                               "ROUND: CCW 3,0,X'60',1; CCW 4,ROUND+24,X'60',1; CCW 8,ROUND,0,0; DS D"),
                       "trace ccw", statements=("OPTION MODEL 370", DISK))
        said = converse(user, ("go", "190 DIAGNOSE, PROGRAM AT 000600, CC 0", r"\d+ MORE COMMANDS .* LEFT OUT"))
        self.assertEqual(len(re.findall(r"(?m)^190   0006", said)), 4096)

    def test_bad_operands_change_nothing(self):
        user = self.on(TYPING, "trace ccw 9")
        self.refused(user, "trace ccw 190 555", "NO DEVICE 555")
        self.refused(user, "trace ccw disk", "A DEVICE'S ADDRESS")
        converse(user, ("list modes", "TRACE CCW 009\n"), "trace ccw off")
        self.assertNotIn("SIO", converse(user, "go"))


class Forms(IoCase):
    def test_a_chain_goes_on_where_its_search_succeeds_and_is_named_for_its_device(self):
        user = self.on(READING)
        names = r"(?s)SEEK, 6.*SEARCH ID EQUAL.*TIC TO 000608\nADDR = 000618 06000637 00000064 READ DATA[^\n]*\n_"
        converse(user, ("x 600 ccw 190", names), ("x 600 ccw", names), ("x 618 ccw", "00000064 READ, 100"),
                 ("x 628 ccw", "WRITE, 4 AT 000637, SLI"), ("x 628 ccw e", "WRITE AND SPACE 1"),
                 "break 42a", "go", ("*x 48 ccw", "FOR 009, A 1052", "WRITE AND RETURN.* 'VOL1'"),
                 ("x 620 ccw", "FOR 190, A 2314"))
        self.refused(user, "x 604 ccw", "DOUBLEWORD")
        self.refused(user, "x 600 ccw 555", "NO DEVICE")

    def test_a_chain_that_loops_or_leaves_storage_says_so(self):
        converse(self.on(ENDLESS), ("x 600 ccw", r"TIC TO 000600\nTHE CHAIN LOOPS BACK TO 000600\n_"),
                 "store 611 F00000", ("x 600 ccw", r"THE CHAIN LEAVES STORAGE AT F00000\n_"),
                 "store 611 000610", ("x 600 ccw", "LOOPS BACK TO 000610"),
                 "store 611 000618", "store 618 08000600", ("x 600 ccw", "INVALID: A TIC MAY NOT FOLLOW A TIC"),
                 "store 601 F00000", "store 600 01", ("x 600 ccw", "ITS DATA IS NOT IN STORAGE"))

    def test_psw_and_csw(self):
        converse(self.on(TYPING), "store 28 FF910007 A0001234", "store 20 00000023 40000400",
                 ("x 28 psw", r"PROBLEM, KEY 9, ENABLED, CC 2, AT 001234, CODE 0007 \(DATA"),
                 ("x 20 psw", r"\(SVC 35\)"), ("x 300 psw", "DISABLED WAIT"),
                 "store 700 50000608 0D400014",
                 ("x 700 csw", "CHANNEL END, DEVICE END, UNIT EXCEPTION, INCORRECT LENGTH, NEXT CCW AT 000608, "
                               "20 LEFT, KEY 5"))

    def test_save_areas_are_followed_until_they_end_loop_or_stray(self):
        user = self.on(TYPING, "store 804 00000900 00000000 4000040A 00000700 0000000A", "store 844 0000000C",
                       "store 908 00000800", "set gpr 13 800")
        converse(user, ("*gpr 13 savearea", "000800 SAVE AREA, PREVIOUS 000900, NEXT NONE", "RETURN 4000040A",
                        "ENTRY 00000700", "R0-6 0000000A ", "R7-12( 0{8}){5} 0000000C\n",
                        r"(?s)000900 SAVE AREA, PREVIOUS NONE, NEXT 000800.*R7-12[0 ]*\n_"),
                 "store 904 00000800", ("x 800 savearea", "LOOPS BACK TO 000800\n_"),
                 "store 904 00F00000", ("x 800 savearea", "LEAVES STORAGE AT F00000\n_"),
                 "store 904 00000A01", ("x 800 savearea", "NOT ON A WORD'S BOUNDARY"))


class Devices(IoCase):
    def test_a_device_works_then_has_status_that_is_pending(self):
        converse(self.on(TYPING), ("pending", "NO INTERRUPTION|^EXTERNAL.*\n_"), "step 2",
                 ("devices", "009 1052 CONSOLE WORKING WRITE AND RETURN AT 000600", "00E 1403 PRINTER IDLE LINE 1",
                  "190 2314 DISK IDLE CYLINDER 0, HEAD 0"),
                 "store 600 FF", ("devices 9", "IN HAND: 09000610 A0000004"), "go",
                 ("devices 9", "HAS STATUS CHANNEL END, DEVICE END"),
                 ("pending", "I/O 009 CHANNEL END, DEVICE END; HELD BY THE PSW"),
                 "set psw 80000000 00000400", ("pending", "I/O 009 CHANNEL END, DEVICE END; ENABLED"))

    def test_a_control_register_may_hold_an_interruption(self):
        user = self.on(TYPING, "go", "set cr 2 7FFFFFFF", statements=("OPTION MODEL 370",))
        converse(user, "set psw 00080000 00000400", ("pending", "009 .*HELD BY THE PSW AND CR2"),
                 "set psw 02080000 00000400", ("pending", "009 .*HELD BY CR2"),
                 "set psw 80000000 00000400", ("pending", "009 .*ENABLED"))

    def test_a_track_is_shown_as_it_was_at_that_moment(self):
        user = self.on(WRITING, "record on")
        converse(user, ("track 190 0 0", r"R0 ID 0000 0000 00, KEY 0, DATA 8", "R3 .*DATA 80 .*VOL1PACK", "KEY 'VOL1'"),
                 "go", ("track 190 0 0", "R3 .*'CHANGED '"), ("track 190 0 0 3", r"DATA \+0040 40404040"),
                 "back", ("track 190 0 0 3", r"\*VOL1PACK"))
        for operands, words in (("190 2 0", "0 TO 1"), ("190 0 20", "0 TO 19"), ("190 0 0 9", "NO RECORD 9"),
                                ("9 0 0", "NO DISK"), ("190 0", "TRACK")):
            self.refused(user, f"track {operands}", words)

    def test_a_minidisk_shows_its_own_cylinders_alone(self):
        user = self.on(TYPING, statements=("MDISK 190 2314 1 2 PACK RR",))
        self.assertNotIn("VOL1", converse(user, ("track 190 0 0", "R0 ID 0001 0000 00")))
        converse(user, ("devices 190", "READ ONLY", "CYLINDERS: 2, HEADS: 20"))

    def test_a_fixed_block_disk_shows_a_block(self):
        self.espion("disk", "create", "fba", "3310", "FIXED", "--sparse")
        expect(self.espion("run", "--spy", "--device", "140:3310:fba", typed="track 140 1\n"),
               "140 3310, BLOCK 1", r"\+0000 E5D6D3F1", r"\+01F0")

    def test_the_new_requests_leave_old_abbreviations_and_definitions_alone(self):
        user = self.on(TYPING, "t on", "tra off", "trac on", ("list modes", "TRACE ON"), ("pen", "INTERRUPTION|EXTERNAL"))
        compose(user, "define track", "dechex 2989")
        compose(user, "define pencil", "dechex 3054")
        converse(user, ("track", "00000BAD"), ("pen", "00000BEE"))


class Translate(IoCase):
    def on_model(self, model, *steps):
        return self.on(TYPING, *steps, statements=(f"OPTION MODEL {model}",))

    def test_a_370_in_each_way_that_a_walk_ends(self):
        user = self.on_model("370", "set cr 0 00800000", "set cr 1 00001000", "store 1000 00000001 10002000 01002000",
                             "store 2000 0008 0050")
        self.assertEqual(lines_of(converse(user, "translate 11234")), [
            "CR0 00800000 4K PAGES, 64K SEGMENTS", "CR1 00001000 SEGMENT TABLE AT 001000, LENGTH 16",
            "SEGMENT 01 AT 001004 10002000 PAGE TABLE AT 002000, LENGTH 2", "PAGE 01 AT 002002 0050 FRAME AT 005000",
            "011234.V IS 005234 TRANSLATION IS NOW OFF"])
        converse(user, ("translate 10000.v", "PAGE 00 AT 002000 0008 INVALID", "NO REAL ADDRESS: PAGE TRANSLATION"),
                 ("translate 12000", "PAGE 02 BEYOND THE END"),
                 ("translate 0", "00000001 INVALID\n000000.V HAS NO REAL ADDRESS: SEGMENT"),
                 ("translate 20000", "MUST BE ZERO\n.*SPECIFICATION"), ("translate 100000", "SEGMENT 10 BEYOND"),
                 "set cr 0 00400000", ("translate 10800", "2K PAGES", "PAGE 01", "IS 005000"),
                 "set cr 1 00F00000", ("translate 0", "AT F00000 OUTSIDE STORAGE"),
                 "set cr 0 0", ("translate 0", "NO VALID SIZES\n.*SPECIFICATION"))

    def test_a_67(self):
        converse(self.on_model("67", "set cr 0 00001000", "store 1004 04002000", "store 2006 0070"),
                 ("translate 103456", "^CR0 00001000 SEGMENT TABLE", "PAGE TABLE AT 002000, LENGTH 5", "IS 007456"))

    def test_the_secondary_space_of_a_370x(self):
        converse(self.on_model("370X", "set cr 0 00800000", "set cr 7 00003000", "store 3000 F0002004",
                               "store 2000 0090"),
                 ("translate 80000123.v", "CR7 00003000", "PROTECTED", "IS 009123"))

    def test_a_360_is_refused(self):
        self.refused(self.on(TYPING), "translate 0", "DOES NOT TRANSLATE")


class OtherMachines(SpyCase):
    def test_debraines_machine(self):
        typed = "iplspy asa\non all normal\ntrace ccw 9\nnumbinst 20000\ngo\ndevices\ntranslate 0,1.08\n"
        typed += "store 4096 0900000020000001\nset caw 1000\n*x 72 ccw\n"
        expect(self.espion("run", "--model", "debraine", "--spy", typed=typed),
               r"009 SIO AT 0,\d+\.\d+, PROGRAM AT \d+\.\d+, CC 0", "100 DRUM DRUM", "RASR CELL 1 ", r"0,1\.08 IS 1\.08",
               r"ADDR = 1\.00 09000000 20000001 WRITE")

    def test_the_dps_6(self):
        self.espion("disk", "create", "diskette", "DISKETTE")
        typed = "devices\ntrack 400 79 1\niplspy exec6\non all normal\ntrace ccw 500\ngo\n"
        expect(self.espion("run", "--model", "dps6", "--device", "400:DISKETTE:diskette", "--spy", typed=typed),
               "0400 DISKETTE DISKETTE DRIVE IDLE", "CYLINDER 79, HEAD 1", "SECTOR 15 ", r"0500 IOLD AT \w{5}",
               "0500 PRINT, .* 'EXEC6, AN EXECUTIVE")


class Sixteen(SpyCase):
    def test_all_of_16m_is_reached_nested_and_after_a_restart(self):
        service = self.serve(entry("WHOLE", storage="16M"))
        converse(service.login("whole"), "spy", "store fffff0 41100007 0A00", "set psw 0 fffff0", "#cp spy")
        service.restart()
        converse(service.login("whole", SPY), "logspy", "record on", ("step", r"\*R1 00000007"), "back 1",
                 ("x fffff0", "41100007"))
        service.restart()
        converse(service.login("whole", SPY), ("x fffff4 xl2", "0A00"))
        expect(self.espion("run", "--storage", "16M", "--spy", typed="store ffffff 5a\nx fffffc\n"), "0000005A")
