"""Each request, with good operands and with bad."""

import re

from dialogue import CP, REFUSAL, SOURCE, SPY, expect
from spying import LINE, LOADED, SpyCase, compose, converse

EVERY_KIND = """
P        START 0
         USING P,0
         DC    A(0,BEGIN)
         ORG   P+X'48'
         DC    A(NOOP,0,256,0)
         DC    A(0,EXT,0,SVC,0,PGM,0,0,0,IO)
         ORG   P+X'400'
BEGIN    SVC   5
         DC    H'0'
         SIO   X'00E'
         LPSW  FORIO
IO       LPSW  FORTIMER
EXT      LPSW  DONE
SVC      LPSW  32
PGM      LPSW  40
FORIO    DC    0D'0',X'80020000',A(0)
FORTIMER DC    X'01020000',A(0)
DONE     DC    X'00020000',A(X'600D')
NOOP     CCW   X'09',0,X'20',1
         END
"""

# Stores just outside and just inside the bytes from 500 to 507.
ALONG_THE_EDGES = """
P        START 0
         USING P,0
         DC    A(0,BEGIN)
         ORG   P+X'400'
BEGIN    MVI   X'4FF',1
         MVI   X'500',1
         MVI   X'507',1
         MVI   X'508',1
         ST    1,X'4FC'
         MVC   X'4FF'(2),0
         MVC   X'507'(2),0
         LPSW  DONE
DONE     DC    0D'0',X'00020000',A(X'600D')
         END
"""

PAGED = """
P        START 0
         USING P,0
         DC    A(0,BEGIN)
         ORG   P+X'400'
BEGIN    {enable}
         LPSW  MAPPED
MAPPED   DC    0D'0',X'{psw}',A(X'5000')
DONE     DC    X'{wait}',A(X'600D')
CRS      DC    {crs}
         ORG   P+X'800'
SEGMENTS DC    {segment},15F'1'
PAGES    DC    X'0000',4X'0008',X'0020',X'0030',9X'0008'
         ORG   P+X'2000'
         L     2,X'FF0'
         LA    3,6
         SLL   3,12
         MVC   8(4,3),X'FF0'
         LPSW  DONE
         ORG   P+X'FF0'
         DC    C'PAGE'
         END
"""
PAGED_370 = PAGED.format(enable="LCTL  0,1,CRS", psw="04080000", wait="000A0000",
                         crs="X'00800000',A(SEGMENTS)", segment="A(X'F0000000'+PAGES)")
PAGED_67 = PAGED.format(enable="LMC   0,6,CRS", psw="04000000", wait="00020000",
                        crs="A(SEGMENTS),5F'0',X'00800000'", segment="A(X'0F000000'+PAGES)")


class Looking(SpyCase):
    def test_each_form_shows_its_value(self):
        self.on_loader(
            "store 500 fffffffe 01234d c8c5d3d3d6 41180000 00000000 f1f2c3",
            ("x 500 f", "ADDR = 000500 -2 "), ("x 500 2h", "000500 -1 ", "000502 -2 "),
            ("x 504 p", "000504 -1234 "), ("x 504 pl2", "INVALID PACKED"), ("x 507 cl5", "HELLO"),
            ("x 50c e", r" 1\.5 "), ("x 50c d", r" 1\.5 "), ("x 514 zl3", "000514 123 "),
            ("x 503 b", "11111110"), ("x 500 xl20", "ADDR = 000510 00000000"),
            ("x 121f2 2i", r"9C00E000 SIO 0\(14\)", "0121F6 4770F1EA BN"))

    def test_decimal_forms_know_all_six_signs(self):
        user = self.on_loader()
        for sign, value in zip("abcdef", ("12", "-12", "12", "-12", "12", "12")):
            with self.subTest(sign):
                converse(user, f"store 500 012{sign} f1{sign}2")
                self.assertIn(f"000500 {value} ", converse(user, "x 500 pl2"))
                self.assertIn(f"000502 {value} ", converse(user, "x 502 zl2"))

    def test_a_pointer_is_followed_whatever_its_high_byte_holds(self):
        self.on_loader("store 500 800121f0", "set gpr 3 800121f0",
                       *((line, "0121F0 0700") for line in ("*x 500 xl2", "*gpr 3 xl2", "x 0(3) xl2")))

    def test_addresses_take_the_origin_suffixes_and_registers(self):
        self.on_loader(
            "origin 12000", ("x 1f2", "0121F2 9C00E000"), ("x 1f2.r", "0121F2"), ("x 4.a", "000004 00012008"),
            ("x 1f0+6-4", "0121F2"), ("x *+2", "01200A"), ("*x 4.a xl2", "012008 05F0"),
            "set gpr 3 ff0121f0", ("x 2(3)", "0121F2"), ("*gpr r3 xl2", "0121F0 0700"),
            "break 1 1f2", ("go", "BREAKPOINT 01 AT 0121F2"))

    def test_registers_are_set_and_shown(self):
        self.on_loader(
            "set gpr 15 2a", "set gpr 0 7", ("gpr 15", "0000002A"), ("gpr f 0", "0000002A 00000007"),
            "set gpr 1 -1f", ("gpr 1", "FFFFFFE1 GPR 1 = -31"),
            "set fpr 2 c1180000 00000000", ("fpr 2", r"C118000000000000 FPR 2 = -1\.5"),
            "set fpr 4 41200000", ("fpr 4", "4120000000000000 FPR 4 = 2"),
            "set caw 30001000", ("caw", "30001000 KEY 3, CCW AT 001000"),
            "set csw 000010080c400005", ("csw", "CHANNEL END, DEVICE END, INCORRECT LENGTH"),
            "set psw 00010000 20012216", ("psw", "0001000020012216 .*PROBLEM"))

    def test_each_status_bit_of_the_csw_has_its_name(self):
        names = ("ATTENTION", "STATUS MODIFIER", "CONTROL UNIT END", "BUSY", "CHANNEL END", "DEVICE END",
                 "UNIT CHECK", "UNIT EXCEPTION", "PCI", "INCORRECT LENGTH", "PROGRAM CHECK",
                 "PROTECTION CHECK", "CHANNEL DATA CHECK", "CHANNEL CONTROL CHECK",
                 "INTERFACE CONTROL CHECK", "CHAINING CHECK")
        user = self.on_loader()
        for bit, name in enumerate(names):
            reply = converse(user, f"set csw 00001008 {0x8000 >> bit:04x}0005", "csw")
            expect(reply, f"0005 {name}, NEXT CCW AT 001008, 5 LEFT")

    def test_of_contrary_options_the_last_holds(self):
        self.on_loader("print printer terminal", "numbinst 5 flow", "count on off", "blip off 7",
                       "record on off", "trace off on fast tail", "monitor on off", ("record", "OFF"),
                       ("list modes", "MONITOR OFF, TRACE ON TAIL .*TERMINAL, NUMBINST FLOW", "COUNT OFF, BLIP 7"))

    def test_arithmetic(self):
        self.on_loader(("add 12008 1f2", "000121FA"), ("subtract 1 2", "FFFFFFFF"),
                       ("dechex 4096", "00001000"), ("dechex -2", "FFFFFFFE"), ("hexdec ff", "^255"))

    def test_conversions_take_all_that_fits_a_word_and_no_more(self):
        user = self.on_loader(("dechex 4294967295", "FFFFFFFF"), ("dechex -2147483648", "80000000"),
                              ("hexdec 7fffffff", "^2147483647\n"),
                              ("hexdec 80000000", "^2147483648 SIGNED -2147483648"))
        for line in ("dechex 4294967296", "dechex -2147483649", "hexdec 100000000"):
            self.assertRegex(user.ask(line, SPY), REFUSAL)

    def test_the_printer_takes_dumps_and_traces(self):
        self.on_loader("print printer", "trace on", "numb 1", ("go", "^STOPPED AT 01200A"),
                       ("dump 12000 12fff", "PRINTER 0EE"), "close")
        self.espion("receive", "--host", f"127.0.0.1:{self.service.port}", "--user", "archives",
                    env={"ESPION_PASSWORD": "SESAME"})
        printed = "".join(path.read_text() for path in self.folder.glob("*.txt"))
        self.assertRegex(printed, r"(?s)012008 +05F0 +BALR.*PSW = .*4001200A.*"
                                  r"012000 +00000000 00000000 05F006F0.*SAME AS ABOVE")

    def test_a_dump_accounts_for_every_word_of_its_range(self):
        user = self.on_loader("store 20060 c1", "dump 20002 200c5", "close")
        printed = user.ask("#cp peek", SPY, "0200C0")
        expect(printed, r"\n020000 (00000000 ){8}\S+ 020020 TO 02005F SAME AS ABOVE 020060 C1000000 .*"
                        r" 020080 .* 0200A0 TO 0200BF SAME AS ABOVE 0200C0 00000000 00000000 \*")

    def test_help_gives_every_request_an_example_that_is_understood(self):
        user = self.on_loader()
        names = re.findall(r"(?m)^(\*?[A-Z]+) ", user.ask("help", SPY))
        self.assertGreater(len(names), 40)
        for name in names:
            text = converse(user, f"help {name}")
            self.assertLessEqual(max(map(len, text.splitlines())), 80, text)
            example = re.search("Example: (.*)", text)[1]
            self.assertIn(name, example.split())
            if name not in ("AT", "DEFINE", "LOGSPY", "GDB", "PANEL"):
                self.assertNotRegex(user.ask(example, SPY), "UNKNOWN|EXAMPLE|TOO MANY|NEEDS")

    def test_bad_input_gets_one_line_and_changes_nothing(self):
        user = self.on_loader("store bfffc 11111111")
        before = [converse(user, line) for line in ("list", "list when", "psw", "gpr", "x bfffc")]
        for line, *expected in [
            ("st", "AMBIGUOUS", "STORE", "STOP"), ("brake 1 2", "UNKNOWN REQUEST BRAKE", "BREAK"),
            ("x c0000", "OUTSIDE THE OBJET"), ("x bfffc xl8", "OUTSIDE"), ("x 0 4 2f", "WITHOUT A COUNT"),
            ("x 0 q",), ("x 0 xl0",), ("x 0 fl9",), ("x 0 99999999999f",), ("x nowhere",), ("x 12g",),
            ("x 0.v", "360"), ("x 0 f f",), ("x 1+",), ("store 400-40f 00", "RANGE"), ("cr",), ("fpr 1",), ("gpr 16",),
            ("store bfffe 22222222", "OUTSIDE"), ("store bfffc 2222 222",), ("store bfffc",),
            ("set gpr 1 123456789",), ("set psw 1",), ("set c 1", "AMBIGUOUS"), ("set gpr 1 2 3",),
            ("break 1 12217", "ODD"), ("break 1 c0000",), ("break 1",), ("at 3", "ODD"), ("go 3", "ODD"),
            ("stop ref 80 70",), ("stop ref 0 ffffffff",), ("stop inst nosuch",), ("stop",),
            ("when svc normal trace", "ALONE"), ("when pr stop", "PROGRAM", "PRIVOP"), ("when io s",),
            ("trace on loud",), ("numbinst 0",), ("monitor o",), ("collect on",), ("read",),
            ("clear break 7",), ("clear",), ("dump 10",), ("dump 0 c0000",), ("origin c0000",),
            ("profile",), ("symbols none",), ("define x",), ("if 1",), ("if (1 psw",), ("if 1/0 psw", "NOT ZERO BEFORE PSW"),
        ]:
            with self.subTest(line):
                self.refused(user, line, *expected)
        self.assertEqual(before, [converse(user, line) for line in ("list", "list when", "psw", "gpr", "x bfffc")])


class Stopping(SpyCase):
    def test_every_directive_applies_to_every_kind(self):
        user = self.on_program(EVERY_KIND)
        for request, monitor in (("when", "off"), ("on", "on")):
            for kind in ("svc", "program", "io", "external", "privop"):
                for directive in ("normal", "trace", "notrace", "stop", "stop notrace", "spy trace"):
                    with self.subTest(f"{request} {kind} {directive}"):
                        self.check_directive(user, request, monitor, kind, directive)

    def check_directive(self, user, request, monitor, kind, directive):
        converse(user, "set psw 0000000000000400", "store 50 00000100", "when all normal",
                 "on all normal", f"monitor {monitor}", f"{request} {kind} {directive}")
        reply = converse(user, "go")
        name = {"io": "(I/O|INPUT/OUTPUT)"}.get(kind, kind.upper())
        report = "PRIVILEGED OPERATION IN" if kind == "privop" else rf"INTERRUPT\** {name} (AT|OLD)"
        self.assertEqual(bool(re.search(report, reply)), directive in ("trace", "stop", "spy trace"), reply)
        self.assertEqual("DISABLED WAIT" in reply, "stop" not in directive, reply)
        converse(user, ("list modes", f"MONITOR {'ON' if 'spy' in directive else monitor.upper()},"),
                 f"{request} all normal", ("go", "600D"))

    def test_a_channel_is_seen_to_store(self):
        self.on_loader("on all normal", "stop reference 13050 read", "stop reference 130a0 write",
                       ("go", "STOP REFERENCE 0130A0 0130A3 AT 0122C0 A CCW: BY CHANNEL, DEVICE 190"),
                       ("x 130a0", "F3F3F3F3"), "clear reference 130a0", ("go", LOADED))

    def test_a_reference_stop_covers_its_first_and_last_bytes_and_none_beside_them(self):
        user = self.on_program(ALONG_THE_EDGES)
        converse(user, "stop reference 500 504")
        stops = [re.search(r"REFERENCE .* AT (\w+)|DISABLED WAIT", converse(user, "go"))[1] for _ in range(5)]
        self.assertEqual(stops, ["000404", "000408", "000414", "00041A", None])

    def test_a_store_is_reported_by_the_stop_that_watches_stores(self):
        self.on_loader("stop ref 78 read", "stop ref 7c write", ("go", "REFERENCE 00007C 00007F AT 0121EA"))

    def test_clear_removes_the_stops_of_its_kind_and_no_others(self):
        user = self.on_loader()
        kinds = ("BREAKPOINT", "AT 000600", "INSTRUCTION", "REFERENCE")
        for which, cleared in [("break", kinds[:1]), ("at", kinds[1:2]), ("instruction", kinds[2:3]),
                               ("reference", kinds[3:]), ("stop", kinds[2:]), ("all", kinds)]:
            compose(user, "at 600")
            listed = converse(user, "break 1 500", "stop inst ssk", "stop ref 700", f"clear {which}", "list")
            self.assertEqual(tuple(kind for kind in kinds if kind not in listed), cleared)

    def test_clear_when_and_clear_on_each_leave_the_other(self):
        user = self.on_loader()
        for cleared, other in (("when", "on"), ("on", "when")):
            converse(user, "when svc stop", "on svc stop", f"clear {cleared} svc")
            expect(converse(user, f"list {cleared}"), "SVC NORMAL", "PROGRAM STOP")
            expect(converse(user, f"list {other}"), "SVC STOP")

    def test_a_macro_runs_at_each_hit_and_goes_on(self):
        user = self.on_loader("on all normal")
        compose(user, "at 12216", "gpr 3")
        converse(user, ("list at", "AT 012216 00 GPR 3"),
                 ("go", "AT 012216 01 GPR 3 00000004", "AT 012216 04 GPR 3 00000001", LOADED))

    def test_an_empty_macro_stops_at_each_hit(self):
        user = self.on_loader("on all normal")
        compose(user, "at 12216")
        converse(user, ("go", "^AT 012216 01 _"), ("go", "^AT 012216 02 _"), "clear at 12216", ("go", LOADED))

    def test_a_macro_goes_on_after_its_read(self):
        user = self.on_loader("on all normal")
        compose(user, "at 12216", "read", "dechex 171", "go", "dechex 205")
        reply = converse(user, ("go", "01 READ _"), "psw", ("go", "000000AB GO AT 012216 02 READ _"))
        self.assertNotIn("CD", reply)
        converse(user, ("step", "^T 012216"), ("go", "^AT 012216 03"))

    def test_a_refusal_ends_the_macro_and_the_run(self):
        user = self.on_loader("on all normal")
        compose(user, "at 12216", "x fffffff", "gpr 3")
        self.assertNotIn("GPR", user.ask("go", SPY, "OUTSIDE"))
        converse(user, ("psw", "012216"))

    def test_history_count_and_blip(self):
        self.on_loader("collect on 3", "count on", "blip 5", "break 1 121fa",
                       ("go", "^BLIP AT 012016 BLIP AT 0121F2 SPY"), ("count", "COUNT = 12"),
                       ("collect", "^0121F0 0700 BCR.* 0121F2 9C00E000 SIO.* 0121F6 4770F1EA BC .* _"))

    def test_history_leaves_out_the_instruction_that_a_reference_stopped(self):
        self.on_loader("collect on 2", "stop ref 78", "go", ("collect", "^01201A .* T 01201E .* _"))

    def test_a_trace_follows_a_replayed_ipl(self):
        self.on_loader("record on", "step", "iplspy 190", "step 2", "back 3",
                       ("step 3", "^012008 05F0 BALR.* 012008 05F0 BALR.* 01200A 06F0"))

    def test_go_with_an_address_leaves_the_wait_state(self):
        self.on_loader("on all normal", ("go", LOADED), ("go 12218", "00020000 ..000BAD"))

    def test_step_over_runs_a_whole_call(self):
        self.on_loader("when all normal", "monitor off", ("step 7", "^012008 ", "01201A 50100048 ST"),
                       ("step over", "^STOPPED AT 012022"), ("x 13000", "F1F1F1F1"))

    def test_an_interruption_loop_gives_control_back(self):
        self.on_loader("on all normal", ("go 500", "PROGRAM INTERRUPTION LOOP", "OPERATION EXCEPTION AT 000500"))

    def test_virtual_addresses_follow_translation_on_the_370(self):
        self.check_translation(self.on_program(PAGED_370, "OPTION MODEL 370"))

    def test_virtual_addresses_follow_translation_on_the_67(self):
        self.check_translation(self.on_program(PAGED_67, "OPTION MODEL 67"))

    def check_translation(self, user):
        converse(user, "break 1 5004.v", "break 2 2008", "break 3 5008", "stop ref 6008.v write",
                 ("go", "BREAKPOINT 01 AT 005004"), ("x 5004.v i", "LA 3,6"), ("x 5004", "00000000"),
                 ("go", "BREAKPOINT 02 AT 002008"), ("go", "STOP REFERENCE 006008.V 00600B.V AT 00500C.V"),
                 ("step", r"\*006008.V D7C1C7C5"), ("x 3008 cl4", "PAGE"), ("x 8(3) cl4", "006008.V PAGE"),
                 "store 6ffe.v 0102", ("x 3ffe xl2", "0102"), ("cr 0 1", "00000800"))
        converse(user, "clear all", "store 84c 0070", "stop ref 7000 write", "set gpr 3 5ff6",
                 ("go 500c", "STOP REFERENCE 007000 007003 AT 00500C.V"))
        self.refused(user, "x 6ffe.v xl4", "007000.V DOES NOT TRANSLATE")


class Attention(SpyCase):
    def spinning(self, *steps):
        return self.on_loader("store 500 47f00500", "set psw 0000000000000500", *steps)

    def interrupt(self, user, line, awaited):
        user.type(line)
        user.until(awaited)
        user.attention()
        user.until(r"SPY ENTERED\n(.*\n)?_ ?$")

    def test_a_loop_a_trace_and_a_macro_yield(self):
        user = self.spinning("blip 1000000")
        self.interrupt(user, "go", "BLIP")
        converse(user, "blip off", "trace on")
        self.interrupt(user, "go", "47F00500")
        converse(user, "trace off")
        compose(user, "at 500", "gpr 1")
        self.interrupt(user, "go", "AT 000500 10")
        converse(user, ("psw", "000500"))

    def test_external_gives_control_back_in_either_mode(self):
        user = self.spinning()
        for mode in ("on", "off"):
            converse(user, f"monitor {mode}", "when priv trace", "store 600 80000600 47f00500", "on priv trace")
            user.type("go 600")
            user.until("PRIVILEGED")
            user.ask("#cp external", SPY, "SPY ENTERED")
            converse(user, "store 600 00")

    def test_external_interrupts_a_semi_autonomous_objet_that_is_enabled(self):
        user = self.spinning("monitor off", "when all normal", "when priv trace", "store 50 7fffffff",
                             "store 58 0000000000000500", "store 600 82000608 00000000 01020000 00000000")
        user.type("go 600")
        user.until("PRIVILEGED")
        user.ask("#cp external", SPY, "INTERRUPT EXTERNAL AT 01020040")
        converse(user, ("psw", "000500"))

    def test_console_functions_reach_the_devices_that_the_espion_includes(self):
        user = self.on_loader("record on", "step 2", "back 1")
        self.refused(user, "#cp ipl 190", "IPLSPY 190")
        self.refused(user, "#cp detach 00d", "in the past")
        self.refused(user, "query virtual", "#CP")
        converse(user, "go", "#cp spool 00c cont", "#cp close 00e", ("#cp define 190 191", "191 DEFINED"),
                 ("iplspy 190", "UNIT NOT FOUND"), "iplspy 191", ("psw", "0000019100012008"),
                 ("#cp link * 190 690 rr", "LINKED"), ("iplspy 690", "UNIT NOT FOUND .*ESPION'S OWN"))

    def test_an_espion_that_was_reset_comes_back_by_name_and_no_other_machine_is_one(self):
        user = self.on_loader("break 1 12216")
        user.ask("#cp reset", CP, "IPL SPY")
        converse(user, ("ipl spy", "SPY READY"), ("list break", "012216"))
        self.leave(user, LOADED)
        self.assertNotIn("READY", user.ask("ipl spy", CP, "RUNS IN AN ESPION", "DISABLED WAIT"))

    def test_console_functions_act_on_a_semi_autonomous_objet(self):
        user = self.spinning("monitor off", "when priv trace", "store 600 80000608 47f00500")
        user.type("go 600")
        user.until("PRIVILEGED")
        user.ask("#cp display 500", "000500 = 47F00500")
        user.attention()
        user.until(SPY)
        converse(user, ("#cp display 100500", "47F00500"))

    def test_attention_at_the_prompt_enters_cp_and_keeps_a_draft(self):
        user = self.spinning()
        user.ask("at 500", LINE)
        user.attention()
        user.until(CP)
        user.ask("begin", LINE)
        converse(user, "", ("go", "AT 000500 01"))


class Nesting(SpyCase):
    def test_three_levels_each_see_the_one_below(self):
        user = self.on_loader(("#cp spy", "SPY READY"), ("x 112008", "05F006F0"),
                              ("#cp spy", "SPY READY"), ("x 212008", "05F006F0"),
                              ("#cp display 312008", "05F006F0"), ("#cp query virtual", "SEGMENT 03 00768K"))
        converse(user, "store 200500 c1c2c3c4", "logspy", ("x 100500 cl4", "ABCD"),
                 "logspy", ("x 500 cl4", "ABCD"))
        self.leave(user, LOADED)

    def test_spy_is_debugged_by_name_while_it_runs_its_objet(self):
        user = self.on_loader("on all normal", "#cp spy", "on all normal", "stop inst diag")
        user.type("go")
        converse(user, ("step", r"STOP INSTRUCTION: 83 \(DIAG\).*REQUEST"), ("x line cl4", "STEP"))
        user.ask("go", "(?s)012008.*BALR.*STOP INSTRUCTION.*SETTLE.*_ ?$")
        converse(user, "logspy", ("psw", "01200A"))


class Symbols(SpyCase):
    def test_the_address_of_a_field_wraps_like_any_other_sum(self):
        self.on_turns(("x fffffffc tcbname", "^ADDR = 000048 .*TCBNAME"))

    def test_names_bring_their_form_and_their_source(self):
        user = self.on_turns(
            "on all normal", "break 1 addup", ("go", r"BREAKPOINT 01 AT 0004.. ADDUP \d+: ADDUP CVD R5,TERM"),
            ("step", r"CVD .*ADDUP CVD R5,TERM \*0004.. 00000000 0000010C TERM"),
            ("x term", "ADDR = 0004.. 10 X'000000000000010C' TERM"), ("x turns.current", r"A\(FIRST\)"),
            ("x first tcb", r"A\(SECOND\) TCBNEXT", "NUMBERS .*TCBNAME"), ("x tcbname(10)", "NUMBERS"),
            ("*gpr 10 tcbtotal", " 0 X'0000000C'"), "set gpr 2 second", ("gpr 2", "SECOND"),
            "symbols turns", ("symbols", "TURNS .*CURRENT"), ("list symbols", "SAVED 0004.. 16FL4"),
            "stop ref term", ("list ref", "0004.0 0004.7|0004.8 0004.F"))
        line = re.search(r"(\d+): ADDUP", converse(user, "x addup"))[1]
        converse(user, (f"x :{line} i", "ADDUP CVD"))
        self.refused(user, "x currant", "DID YOU MEAN CURRENT")
        self.refused(user, "x tcbname", "DSECT")

    def test_every_request_that_takes_an_address_takes_a_name(self):
        self.on_turns(("subtract addup+6 addup", "^00000006"), "set psw 0 addup", ("psw", "ADDUP"),
                      "break 7 addup", "clear break addup", ("list break", "NO SUCH"),
                      ("dump term", "DUMP OF 0004.0 TO 0004.7|DUMP OF 0004.8 TO 0004.F"))

    def test_names_are_qualified_by_their_program(self):
        main = self.write("main.asm", "MAIN CSECT\n USING *,15\n L 15,=V(SUB)\n BR 15\n"
                                      "TOTAL DC F'11'\nFACE DC H'-3'\nA DC H'7'\n END\n")
        sub = self.write("sub.asm", "SUB CSECT\nHERE SR 15,15\n BR 14\nTOTAL DC PL3'22'\n END\n")
        said = self.espion("run", "--spy", main, sub, typed=(
            "x main.a\nx total\nx sub.total\nx face.s\nx face\nbreak 1 here\ngo\nx total\n"
            "symbols main\nx total\nsymbols *\nset psw 0000000000000100\nx total\n"))
        expect(said, r"(?s)= \w+ 7 .*= \w+ 11 .*= \w+ 22 .*= \w+ -3 .*THE SYMBOL IS FACE.S.*HERE SR 15,15"
                     r".*= \w+ 22 .*= \w+ 11 .*2 PROGRAMS DEFINE TOTAL")

    def test_profile_charts_routines_opcodes_and_svcs(self):
        self.on_turns("on all normal", "profile on", "break endtask", "go",
                      ("profile", r"BY ROUTINE SVCS 104 [\d.]+% \*{36}\n", "BY OPCODE", r"MVC D2 61 ",
                       r"SVC 1 20 95.2% \*+ SVC 2 1 ", r"NEVER EXECUTED\n.*ENDTASK MVC", "AND 3 MORE"),
                      ("profile never", "SVC FINISH"), "go", ("profile", "EVERY STATEMENT WAS EXECUTED"))

    def test_profile_without_symbols_finds_stretches(self):
        self.on_loader("on all normal", "profile on", "go", ("profile 1", "OF 98 INSTRUCTIONS", "0121EA-012216 48 "))


class Language(SpyCase):
    def test_expressions(self):
        user = self.on_turns("set gpr 3 fffffffe", "store term 000000000000012d", "store line c1c2")
        for expression, holds in [
            ("r3=-2", True), ("r3 = x'fffffffe'", True), ("r3>0", False), ("1+2*3=7", True),
            ("(1+2)*3 eq 9", True), ("10=0a", True), ("7 mod 4=3 and 7/2=3", True), ("not 1=1 or 0", False),
            ("term=-12", True), ("[line cl2]=c'AB'", True), ("[line xl1]&0f0=0c0", True),
            ("pc=begin and cc=0", True), ("current=a(first)", True), ("0 and [ffffff]", False),
            ("1 if 0", False), ("1 then", True),
        ]:
            with self.subTest(expression):
                self.assertEqual("ADDR" in converse(user, f"if {expression} *x 4"), holds)

    def test_each_spelling_of_each_comparison(self):
        user = self.on_loader()
        for spellings, expected in [("= == eq", [0]), ("<> != ne", [-1, 1]), ("< lt", [-1]),
                                    ("<= le", [-1, 0]), ("> gt", [1]), (">= ge", [0, 1])]:
            for sign in spellings.split():
                holding = [n for n in (-1, 0, 1) if "ADDR" in converse(user, f"if {n} {sign} 0 x 0")]
                self.assertEqual(holding, expected, sign)

    def test_operators_bind_in_the_order_of_the_manual_and_from_the_left(self):
        user = self.on_loader()
        for expression, value in [
            ("1+7 mod 4", 4), ("1+6/2", 4), ("9-2*3", 3), ("2*7 mod 4", 2), ("7 mod 4*2", 6), ("8/2*2", 8),
            ("9-3-2", 4), ("9-3+2", 8), ("6&3+1", 4), ("1|1+1", 3), ("2=6&3", 1), ("3=2|1", 1),
            ("not 2=1", 1), ("not 0 and 0", 0), ("1 or 0 and 0", 1),
        ]:
            with self.subTest(expression):
                self.assertIn("ADDR", converse(user, f"if ({expression})={value} x 0"))

    def test_a_condition_keeps_a_macro_silent_until_it_holds(self):
        user = self.on_loader("on all normal")
        compose(user, "at 12216", "if hits=3 read")
        converse(user, ("go", "^AT 012216 03 IF HITS=3 READ _"), ("gpr 3", "00000002"), ("go", "^" + LOADED))

    def test_a_definition_takes_arguments_and_outlasts_a_restart(self):
        user = self.on_loader("on all normal")
        compose(user, "define until", "break 9 &1", "go", "x &2 &3")
        converse(user, ("until 12216 13000 cl2", "BREAKPOINT 09 AT 012216 ADDR = 013000 11 "))
        user.ask("#cp logout", "LOGOUT")
        self.service.restart()
        user = self.service.login("archives")
        converse(user, "spy", ("list define", "DEFINE UNTIL BREAK 9 &1"), "iplspy 190",
                 ("unt 121fa 78", "BREAKPOINT 09"), "clear define until")
        self.refused(user, "until", "UNKNOWN")

    def test_definitions_of_version_1_open_and_later_ones_are_left_alone(self):
        kept = (SOURCE / "t/fixtures/definitions-1.spy").read_bytes()
        path = self.write("site/users/ARCHIVES.spy", kept)
        user = self.on_loader(("look 121f2", "SIO"))
        path.write_bytes(later := kept[:11] + b"\2" + kept[12:])
        self.refused(user, "define other", "(?i)version")
        self.assertEqual(path.read_bytes(), later)

    def test_a_macro_may_call_the_subsystem(self):
        user = self.on_loader("on all normal")
        compose(user, "at 12216", "cp display 113000", "if hits=2 time", "if hits=3 nosuch", "gpr 3")
        user.ask("go", SPY, r"(?s)01 CP DISPLAY 113000 113000 = F1F1F1F1 GPR 3 00000004 .*"
                            r"AT 012216 02 .*TIME IS.*00000003 .*AT 012216 03 .*UNKNOWN REQUEST NOSUCH[^\n]*\n_")
        converse(user, ("psw", "012216"), "clear all", ("go", LOADED))

    def test_what_spy_does_not_know_goes_to_the_subsystem(self):
        user = self.on_loader(("time", "TIME IS"), ("cp display 112008", "05F006F0"), ("psw", "012008"))
        self.refused(user, "nosuch", "UNKNOWN REQUEST NOSUCH")
