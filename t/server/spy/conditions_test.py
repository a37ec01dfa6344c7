"""IF after each kind of stop, WHEN and ON with a number, TRACE for a part, and stops that BACK lands on."""

import re

from dialogue import REFUSAL, SPY, entry
from nucleus import ENDED, NUCLEUS, Nucleus
from spying import LINE, compose, converse

# The page at 2000 runs as 5000, and stores into the page at 3000 as 6000.
PAGED_370 = """\
PAGED    START 0
         USING PAGED,0
         DC    A(0,BEGIN)
         ORG   PAGED+X'400'
BEGIN    LCTL  0,1,CRS
         LPSW  MAPPED
MAPPED   DC    0D'0',X'04080000',A(X'5000')
DONE     DC    X'000A0000',A(X'600D')
CRS      DC    X'00800000',A(SEGMENTS)
TEXT     DC    C'PAGE'
         ORG   PAGED+X'800'
SEGMENTS DC    X'F0',AL3(PAGES),15F'1'
PAGES    DC    X'0000',4X'0008',X'00200030',9X'0008'
         ORG   PAGED+X'2000'
         LA    2,5
         LA    3,6
         SLL   3,12
         MVC   8(4,3),TEXT
         LPSW  DONE
         END
"""


class Conditions(Nucleus):
    def test_each_kind_of_stop_waits_for_its_condition_forwards_and_backwards(self):
        for mode, stop, report in (("on", "stop reference latest write", "STOP REFERENCE .* KEEP"),
                                   ("on", "stop instruction st", "STOP INSTRUCTION: 50"),
                                   ("on", "on svc 35 stop", "SVC 35 STOP ON INTERRUPT SVC"),
                                   ("off", "when svc 35", "INTERRUPT SVC AT .* SVC 35")):
            with self.subTest(stop):
                self.quiet(f"monitor {mode}", f"{stop} if r2=4 or r2=2", ("list", "IF R2=4 OR R2=2"),
                           ("go", report), self.turn(4), ("go", report), self.turn(2), ("go", ENDED),
                           ("back", report), self.turn(2), ("back", report), self.turn(4),
                           ("back", "START OF HISTORY"))

    def test_a_break_is_used_up_only_when_its_condition_holds(self):
        for mode in "on", "off":
            self.quiet(f"monitor {mode}", "break keep if r2<3", "break 7 keep if r2=9",
                       ("go", "BREAKPOINT 01"), self.turn(2), ("go", ENDED), ("list break", "^BREAKPOINT 07 .* IF R2=9"),
                       "break keep if latest=4", ("back", "BREAKPOINT 01"), self.turn(3))

    def test_an_at_counts_and_runs_its_macro_only_when_its_condition_holds(self):
        spy = self.quiet()
        compose(spy, "at keep if r2 mod 2=0", "gpr 2")
        reply = self.talk(spy, ("go", "AT 00040C 01 .* 00000004 .* AT 00040C 02 .* 00000002 .* DISABLED"))
        self.assertEqual(reply.count("AT 00040C"), 2)

    def test_a_condition_sees_the_condition_code_and_the_address_as_a_stop_would(self):
        for stop in "break tested", "stop instruction mvc", "stop reference copy":
            self.quiet(f"{stop} if cc=0 and pc=a(tested)", "go", self.turn(3))

    def test_a_false_condition_on_one_operand_hides_no_stop_on_the_other(self):
        self.quiet("stop reference copy if r2=9", "stop reference latest read", ("go", "STOP REFERENCE .* TESTED"))

    def test_a_condition_on_a_privileged_instruction_or_a_whole_class(self):
        self.quiet("on privop stop if r7=3", ("go", "PRIVILEGED OPERATION"), ("gpr 7", "00000003"), ("go", ENDED))
        self.nucleus("on all stop if r7=5", ("go", "SVC 35"), self.turn(3), ("go", ENDED))

    def test_a_condition_on_what_a_channel_touches(self):
        self.quiet("stop reference flags read if r2=1", ("go", ENDED))
        self.quiet("stop reference flags read if [2b xl1]=7", ("go", "BY CHANNEL, DEVICE 009"))

    def test_hits_counts_the_passages_and_back_finds_where_it_held(self):
        for stop, report in ("stop instruction st", "STOP INSTRUCTION"), ("on svc 35", "SVC 35"):
            self.quiet(f"{stop} if hits=2 or hits=5", ("go", report), self.turn(4), "go", self.turn(1), ("go", ENDED),
                       ("back", report), self.turn(1), "back", self.turn(4), ("go", report), self.turn(1))
        self.quiet("count on", "break keep if count>20", "go", self.turn(3), ("count", "COUNT = 30"))

    def test_back_finds_only_the_latest_times_at_which_hits_held(self):
        spy = self.nucleus("on all normal", "record on", "stop instruction st if hits>0", "step", "set gpr 2 46",
                           *["go"] * 70, ("go", ENDED), *[("back", "STOP INSTRUCTION")] * 64)
        self.talk(spy, ("gpr 2", "00000040"), ("back", "START OF HISTORY"))

    def test_a_condition_with_no_value_stops_and_says_why(self):
        self.quiet("break keep if 10/(r2-3)=99", ("go", "BREAKPOINT 01 .* HAS NO VALUE HERE: A DIVISOR IS ZERO"),
                   self.turn(3), "on svc 3 if [7ffff0]=1 or [ffffff0]=1", ("go", "HAS NO VALUE HERE: .*OUTSIDE"))

    def test_a_completion_code_of_os_names_its_exception(self):
        self.quiet("on program 0c7 stop", ("list", "ON PROGRAM 0*7 STOP"), ("go", "DATA EXCEPTION"))

    def test_a_bad_condition_sets_no_stop(self):
        spy = self.quiet()
        for line, reason in (("break keep if", "IF NEEDS"), ("at keep if r2=", "IF NEEDS"),
                             ("stop instruction st if r2=2 psw", "NOTHING MAY FOLLOW"),
                             ("on svc 35 if nosuch=1", "NO SYMBOL NOSUCH"), ("break 401 if r2=2", "ODD"),
                             ("on svc 256", "0 TO 255"), ("on svc 2a", "DECIMAL"), ("on program 100", "UP TO FF"),
                             ("on all 3", "ALL TAKES NO NUMBER"), ("when privop 3", "STOP INSTRUCTION"),
                             ("clear on svc 35", "NO SUCH STOP"), ("trace on 400", "LAST ADDRESS"),
                             ("trace on 500 400", "LOWER ADDRESS FIRST"), ("trace off problem", "TRACE ON")):
            spy.ask(line, SPY, REFUSAL + ".*" + reason)
        self.talk(spy, ("list", "TRACE OFF TAIL ALLI, .* NO STOP IS SET"), ("go", ENDED))

    def test_a_label_named_if_is_still_an_address(self):
        self.nucleus("on all normal", "break 2 if", "break if if r2=4", ("go", "BREAKPOINT 02"), self.turn(5),
                     ("go", "BREAKPOINT 01"), self.turn(4), source=NUCLEUS.replace("KEEP    ", "IF      "))

    def test_conditions_numbers_and_scopes_outlast_a_restart(self):
        service = self.serve(entry("ALICE"))
        user = self.load(service.login("alice"), NUCLEUS)
        converse(user, "spy", "on program normal", "on svc 35 if r2=2", "trace on fast 40c 40f problem")
        compose(user, "at 40c if hits=2")
        converse(user, ("go", "AT 00040C 01"))
        listed = converse(user, "list")
        user.ask("at 400 if r2=77", LINE)
        service.restart()
        user = service.login("alice", LINE)
        user.ask("", SPY)
        converse(user, ("list at", "AT 000400 00 IF R2=77"), "clear at 400")
        self.assertEqual(converse(user, "list"), listed)
        converse(user, ("go", "^00040C .* ST 00040C .* ST .*SVC 35"), self.turn(2))


class Numbers(Nucleus):
    def test_a_number_replaces_the_first_stop_at_every_interruption_of_its_kind(self):
        self.nucleus("on svc 35 stop", ("go", "SVC 35"), ("go", "SVC 35"), self.turn(4), "clear on svc 35",
                     ("go", "OPERATION EXCEPTION"))

    def test_several_numbers_hold_at_once_and_go_before_their_class(self):
        spy = self.quiet("on svc trace", "on svc 3 normal", "on svc 35 stop if r2=3", "on program 7 stop", "on io 9 trace",
                         ("list on", "ON SVC TRACE .*", "ON SVC 3 NORMAL ON SVC 35 STOP TRACE IF R2=3 "
                          "ON PROGRAM 7 STOP TRACE ON I/O 009 TRACE"))
        self.assertEqual(re.findall(r"   SVC (\d+)", self.talk(spy, ("go", "STOP ON"))), ["35"] * 3)
        self.assertNotIn("OPERATION", self.talk(spy, ("go", "DATA EXCEPTION.* STOP ON INTERRUPT PROGRAM")))
        self.talk(spy, ("go", "INPUT/OUTPUT OLD PSW 80020009.* DISABLED WAIT"))

    def test_normal_and_clear_remove_the_numbers(self):
        for removal in "on svc normal", "on all normal", "clear on svc", "clear on", "clear all":
            self.quiet("on svc 3", "on svc 35 if r2=1", removal, ("list", "NO STOP IS SET"), ("go", ENDED))

    def test_a_rule_that_cannot_apply_yet_says_so(self):
        self.quiet(("when svc 35", "UNDER MONITOR OFF"), ("on io 191", "NO DEVICE 191"), ("go", ENDED))


class Scopes(Nucleus):
    def traced(self, spy):
        return re.findall(r"(?m)^(?:T )?([0-9A-F]{6}(?:\.V)?) ", self.talk(spy, "go"))

    def test_a_trace_of_a_part_is_that_part_of_the_whole_trace(self):
        whole = self.traced(self.quiet("trace on fast"))
        user = [each for each in whole if "000408" <= each < "00042A"]
        self.assertEqual((len(whole), len(user)), (68, 37))
        for scope, expected in (("problem", user), ("supervisor", [each for each in whole if each not in user]),
                                ("keep tested", ["00040C", "000410", "000414"] * 5),
                                ("422-42a supervisor", ["00042A"] * 10), ("nucleus", whole)):
            with self.subTest(scope):
                spy = self.quiet(f"trace on fast {scope}")
                self.assertEqual(self.traced(spy), expected)
                self.talk(spy, "back 9999")
                self.assertEqual(self.traced(spy), expected)

    def test_the_state_is_followed_from_a_stop_at_the_instruction_that_changes_it(self):
        spy = self.quiet("trace on fast problem", "stop instruction lpsw", "go")
        self.assertEqual(self.traced(spy), ["000408"])

    def test_only_privileged_instructions_within_the_scope_are_listed_semi_autonomously(self):
        self.assertEqual(self.traced(self.quiet("monitor off", "trace on fast onsvc leave")), ["00042E"] * 10)

    def test_trace_on_lifts_the_scope_and_other_options_keep_it(self):
        self.quiet("trace on 400 4ff problem", "trace fast", ("list modes", "TRACE ON FAST ALLI 000400 0004FF PROBLEM,"),
                   "trace on", ("list modes", "TRACE ON FAST ALLI,"))

    def test_a_range_may_be_virtual_or_real(self):
        for scope in "5004.v 5008.v", "2004 2008":
            spy = self.nucleus(f"trace on fast {scope}", source=PAGED_370, model="370")
            self.assertEqual(self.traced(spy), ["005004.V", "005008.V"])

    def test_a_virtual_range_is_seen_in_code_that_has_run_at_another_address(self):
        source = PAGED_370.replace("BEGIN    LCTL", "BEGIN    L     9,=A(X'2000')\n         BALR  14,9\n         LCTL")
        source = source.replace("TEXT     DC", "         LTORG\nTEXT     DC").replace(
            "         LA    3,6", "         LTR   14,14\n         BCR   7,14\n         LA    3,6").replace(
            "         LPSW  MAPPED", "         SR    14,14\n         LPSW  MAPPED")
        spy = self.nucleus("trace on fast 5004.v 5006.v", source=source, model="370")
        self.assertEqual(self.traced(spy), ["005004.V", "005006.V"])

    def test_every_virtual_address_in_a_report_has_its_suffix(self):
        spy = self.nucleus("record on", "collect on 2", "profile on", ("break 5004.v", "005004.V"), "stop instruction mvc",
                           ("go", "AT 005004.V"), ("step", "^005004.V"), ("go", "MVC .* AT 00500C.V"),
                           ("collect", "005008.V"), "blip 1", ("step", r"\*006008.V .* BLIP AT 005012.V"),
                           ("who 6008.v", "LAST STORE AT 00500C.V"), ("who r3", r"LAST STORE AT 00500.\.V"),
                           ("where", "NOW AT 005012.V"), source=PAGED_370, model="370")
        compose(spy, "at 5004.v")
        self.talk(spy, "clear instruction", ("back", "AT 005004.V 00"))


class Landing(Nucleus):
    def test_the_instruction_on_which_back_lands_is_executed_and_not_counted_again(self):
        for resume in "step", "go":
            spy = self.quiet("stop instruction st", "stop reference latest write")
            compose(spy, "at keep")
            self.talk(spy, ("go", "AT 00040C 01"), "go", "go", "step 2", ("back 2", "BACK AT 00040C"))
            self.assertNotRegex(self.talk(spy, resume, ("x latest", " 5 "), "list at"), " 02")
            self.talk(spy, "record off", ("go", "AT 00040C 02"))

    def test_so_is_one_that_was_passed_before_its_stop_was_set(self):
        spy = self.quiet("break tested", "go")
        compose(spy, "at keep")
        self.talk(spy, ("back 2", "BACK AT 00040C"), ("step", "^00040C .* ST"), ("list at", "AT 00040C 00"))

    def test_a_stop_that_is_set_after_the_landing_is_met(self):
        self.quiet("go", "back 9999", "stop instruction la", ("go", "STOP INSTRUCTION: 41 .* AT 000400"))


class Bytes(Nucleus):
    def test_a_watch_on_a_byte_sees_that_byte_alone(self):
        for operands, watched in (("flags+1", True), ("flags+2", False), ("flags+2 flags+3", False), ("flags xl1", False),
                                  ("flags xl2", True), ("flags+0", True)):
            with self.subTest(operands):
                self.quiet(f"stop reference {operands} write", ("go", "STC" if watched else ENDED))
