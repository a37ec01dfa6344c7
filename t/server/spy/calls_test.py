"""WHERE, STEP OUT and WHO of a register, on each architecture."""

import re

from dialogue import REFUSAL, SOURCE, SPY, expect
from nucleus import Nucleus
from spying import SpyCase, compose, converse
from travellers import SPINNER

CALLS = (SOURCE / "t/server/spy/calls.asm").read_text()
IN_INNER = ("INNER{} CALLED FROM 0010F0 .OUTER.10., RETURN 0010F4 .* "
            "OUTER CALLED FROM 00101C .AGAIN.4., RETURN 00101E, SAVE AREA 00106C .* MAIN RETURNS TO")

DEEP = """\
DEEP     CSECT
         USING DEEP,15
         LA    3,300
         LA    11,STACK
DOWN     ST    10,0(11)
         LA    11,4(11)
         BCT   3,DEEPER
BOTTOM   BR    10
DEEPER   BAL   10,DOWN
STACK    DS    300F
         END
"""

# SLOW saves its link, and then runs for longer than WHERE looks back.
LONG = """\
LONG     CSECT
         USING LONG,15
         BAL   9,SLOW
BACK     SR    15,15
         BR    14
SLOW     ST    9,LINK
         SR    9,9
         L     3,=F'5100000'
SPIN     BCT   3,SPIN
SPUN     L     9,LINK
         BR    9
LINK     DS    F
         END
"""

# Two tasks call the same routine from different places, and each SVC hands the processor to the other.
TASKS = """\
TASKS    START 0
         USING TASKS,0
         DC    A(0,FIRST)
         ORG   TASKS+X'60'
         DC    A(0,SWITCH)
         ORG   TASKS+X'400'
FIRST    LA    13,X'600'
ONE      BAL   9,SHARED
         B     ONE
SECOND   LA    13,X'700'
TWO      BAL   10,RELAY
         B     TWO
RELAY    BAL   9,SHARED
         BR    10
SHARED   BAL   1,*+8
         DC    XL4'0'
         SVC   1
AWAKE    BR    9
SWITCH   STM   9,13,KEPT+8
         MVC   KEPT(8),X'20'
         XC    KEPT(28),OTHER
         XC    OTHER(28),KEPT
         XC    KEPT(28),OTHER
         LM    9,13,KEPT+8
         LPSW  KEPT
KEPT     DS    4D
OTHER    DC    A(0,SECOND),6F'0'
         END
"""

NAMED = """\
CALLER   CSECT
         SAVE  (14,12)
         LR    12,15
         USING CALLER,12
         LA    15,CALLED
         BALR  14,15
         DC    H'0'
CALLED   B     12(,15)
         DC    AL1(7),C'PAYROLL'
         DC    H'0'
         END
"""

ON_DPS6 = """\
CALLS    START X'100'
BEGIN    LDV   $R1,3
AGAIN    LNJ   $B5,OUTER
BACK     BDEC  $R1,AGAIN
         LNJ   $B4,SKIPS
         DC    0
GOOD     HLT
SKIPS    JMP   $B4.1
OUTER    LNJ   $B4,INNER
RESUME   JMP   $B5
INNER    ADV   $R2,5
SPOT     JMP   $B4
         END   BEGIN
"""


class Program(Nucleus):
    def program(self, source, *steps, model="370"):
        return self.programs([self.write("program.asm", source)], *steps, model=model)

    def programs(self, files, *steps, model):
        spy = self.start("run", "--model", model, "--spy", *files)
        spy.until(SPY)
        self.talk(spy, *steps)
        return spy


class Where(Program):
    def test_the_history_and_the_save_areas_tell_the_same_chain(self):
        self.program(CALLS, ("where", "NOW AT 001000 .* NO CALLER IS KNOWN"), "break spot if r5=2", "go",
                     ("where", IN_INNER.format("")), "record off", ("where", IN_INNER.format(" PROBABLY")))

    def test_a_link_that_is_left_over_names_no_caller(self):
        for history in "record on", "record off":
            spy = self.program(CALLS, history, "break good", "go")
            self.assertNotIn("CALLED", self.talk(spy, ("where", "MAIN RETURNS TO")))

    def test_a_routine_that_has_not_chained_its_save_area_yet_has_a_caller(self):
        self.program(CALLS, "record off", "break outer+4", "go", ("where", "OUTER PROBABLY CALLED FROM 00101C"))

    def test_the_chain_follows_the_machine_into_the_past_and_an_altered_future(self):
        spy = self.program(CALLS, "break bottom", "go")
        self.assertEqual(self.talk(spy, "where").count("DOWN CALLED"), 4)
        self.assertEqual(self.talk(spy, "back 4", "where").count("DOWN CALLED"), 3)
        self.talk(spy, "back 9999", "break spot", "go", ("where", IN_INNER.format("")), "back 2", "set gpr 0 1",
                  "step 2", "back 2", "store * 07000700", "step 2")
        self.assertNotIn("INNER", self.talk(spy, "where"))

    def test_a_chain_that_loops_or_leaves_storage_says_so(self):
        for history in "record on", "record off":
            self.program(CALLS, history, "break spot", "go", "store mainsave+4 00001108",
                         ("where", "OUTER CALLED .* THE CHAIN LOOPS: IT LEADS BACK TO THE SAVE AREA AT 001108 _"),
                         "store mainsave+4 00fffff0", ("where", "THE CHAIN LEAVES STORAGE: THE SAVE AREA AT FFFFF0 .* _"))

    def test_what_cannot_be_a_save_area_names_no_caller(self):
        spy = self.program(CALLS, "record off", "break good", "go", "store mainsave+4 00002000",
                           "store 2000 00000000000000000000000040404040d5c9e3c8")
        self.assertNotIn("404040", self.talk(spy, "where"))

    def test_only_the_latest_calls_of_a_long_chain_are_shown(self):
        spy = self.program(DEEP, "break bottom", "go")
        self.assertEqual(self.talk(spy, ("where", "THE CHAIN GOES ON")).count("CALLED FROM"), 200)

    def test_a_call_long_ago_is_found_with_all(self):
        self.program(LONG, "break spun", "go", ("where", "NO CALLER .* 5000000 INSTRUCTIONS .* WHERE ALL"),
                     ("where all", "SLOW CALLED FROM 001000.* _"),
                     ("step out", "STOPPED AT 001004"))

    def test_each_task_keeps_its_own_chain(self):
        spy = self.nucleus("record on", "on all normal", "stop instruction bcr if pc=a(awake)", source=TASKS)
        for _ in range(2):
            for callers in ["ONE"], ["RELAY", "TWO"]:
                self.assertEqual(re.findall(r"FROM \w+ \((\w+)", self.talk(spy, "go", "where")), callers)
        self.talk(spy, "clear all", "on svc 1", "go", ("where", "INTERRUPT SVC 1 AT 000426 .* SHARED CALLED FROM"))

    def test_an_interruption_is_in_the_chain_without_a_history(self):
        self.nucleus(("go", "SVC 3"), ("where", r"INTERRUPT SVC 3 AT 000408 \(AGAIN\)"), "on all normal",
                     ("step out", "STOPPED AT 00040A"), "on io", "go", ("where", "I/O 009 AT 000000.*, IN THE WAIT STATE")
                     ).ask("step out", SPY, REFUSAL + ".*NOTHING TO RETURN TO")

    def test_an_interruption_is_forgotten_when_the_machine_is_put_elsewhere(self):
        self.nucleus(("go", "SVC 3"), "set psw 0000000000000400", ("where", "BEGIN.* NO CALLER"))

    def test_a_routine_without_a_symbol_is_named_by_its_identifier(self):
        self.espion("asm", self.write("named.asm", NAMED), "--image", "-o", "image")
        self.nucleus(f"store 2000 {(self.folder / 'image').read_bytes().hex()}", "set gpr 15 2000", "set gpr 13 3000",
                     "set psw 0000000000002000", "record on", "step 5", ("where", "00200E 'PAYROLL' CALLED FROM 00200A"))


class StepOut(Program):
    def test_it_stops_in_the_caller_in_either_mode(self):
        for setting in "record on", "record off", "monitor off":
            self.program(CALLS, setting, "break spot", "go", ("step out", "STOPPED AT 0010F4"),
                         ("step out", "STOPPED AT 00101E"), ("gpr 5", "00000003"))

    def test_it_waits_for_the_return_of_this_very_call(self):
        self.program(CALLS, "break down if r3=3", "go", ("gpr 11", r"STACK\+4"), ("step out", "STOPPED AT 001060"),
                     ("gpr 11", r"STACK\+4"), ("step out", "STOPPED AT 00102E"))

    def test_it_starts_well_from_the_recursive_call_and_from_just_after_it(self):
        for arrival, depth in (("break deeper if r3=2", "go"), "4"), (("break bottom", "go", "step 4"), "8"):
            self.program(CALLS, *arrival, ("step out", "STOPPED AT 001060"), ("gpr 11", rf"STACK\+{depth}"))

    def test_it_sees_a_return_past_the_link(self):
        self.program(CALLS, "break skips", "go", ("step out", "STOPPED AT 001036 GOOD"))

    def test_step_over_also_tells_recursive_calls_apart_and_sees_a_return_past_the_link(self):
        self.program(CALLS, "break deeper if r3=3", "go", ("step over", "STOPPED AT 001060"), ("gpr 11", r"STACK\+4"),
                     "break up", "go", ("step over", "STOPPED AT 001036 GOOD"))

    def test_stops_still_apply_and_nothing_is_left_behind(self):
        self.program(CALLS, "break outer", "go", "break spot", ("step out", "BREAKPOINT 01"), "break good",
                     ("go", "^SPY ENTERED BREAKPOINT 01 AT 001036"))

    def test_it_is_refused_with_no_caller(self):
        self.nucleus().ask("step out", SPY, REFUSAL + " NO CALLER IS KNOWN")


class Who(Program):
    def test_it_names_the_instruction_and_back_goes_there(self):
        spy = self.program(CALLS, "break good", "go", ("who r4", "NO CHANGE SINCE THE START OF HISTORY"))
        reply = self.talk(spy, ("who r5", "LAST STORE AT 00101E BACK .* OLD 00000001, NEW 00000000"), ("psw", "001036"),
                          ("who gpr 5", "AT 00101E"))
        ago = re.search(r"(\d+) INSTRUCTIONS AGO", reply)[1]
        self.talk(spy, (f"back {ago}", "BACK AT 00101E"), ("who r5", "OLD 00000002, NEW 00000001"))

    def test_it_tells_an_alteration_and_a_service_from_an_instruction(self):
        self.program("P CSECT\n USING P,15\n XDECI 4,TEXT\n LD 2,TEXT\n SR 1,1\nTEXT DC 0D'0',CL8'42'\n END\n", "set gpr 7 1",
                     ("who r7", "FROM OUTSIDE.* NEW 00000001, 0 INSTRUCTIONS"), "step 2",
                     ("who r4", "AT 001000 .* NEW 0000002A"), ("who fpr 2", "AT 001004 .* NEW F4F2404040404040"),
                     ("who r7", "FROM OUTSIDE"))

    def test_an_instruction_that_an_interruption_follows_is_the_culprit(self):
        self.quiet("on svc 3", "go", ("who r2", "AT 000400"), "go", ("who r2", "BCT .* NEW 00000004"))

    def test_a_change_long_ago_is_found(self):
        self.program(LONG, "break spun", "go", ("who r9", "AT 00100C .* 5100002 INSTRUCTIONS AGO"))

    def test_an_equate_is_the_register_and_a_label_is_storage(self):
        self.program("P CSECT\n USING P,15\nR5 EQU 5\n LA R5,1\n ST R5,R6\nR6 DC F'0'\n END\n", "step 2",
                     ("who r5", "AT 001000"), ("who r6", "AT 001004"))

    def test_bad_operands_are_refused(self):
        spy = self.nucleus()
        for line, reason in (("who r5", "RECORD ON"), ("who gpr 16", ""), ("who fpr 1", "0, 2, 4 AND 6"),
                             ("who cr 1", "MODEL 360 HAS NO"), ("who r5 xl4", "TOO MANY"), ("where now", "TOO MANY")):
            spy.ask(line, SPY, REFUSAL + ".*" + reason)


class Attention(SpyCase):
    def interrupt(self, user, request, sign_of_life):
        user.type(request)
        user.until(sign_of_life)
        user.attention()
        return user.until(SPY)

    def test_attention_ends_a_run_past_false_conditions_and_a_trace_of_a_part(self):
        user = self.on_program(SPINNER)
        converse(user, "blip 100000", "break 40c if r0=1", "stop reference 504 if r0=1", "trace on 700 7ff")
        expect(self.interrupt(user, "go", "BLIP"), "SPY ENTERED STOPPED AT")
        converse(user, "trace on supervisor")
        expect(self.interrupt(user, "go", "00041"), "SPY ENTERED STOPPED AT")

    def test_attention_ends_a_long_study_and_leaves_the_machine_at_its_stop(self):
        user = self.on_program(SPINNER)
        converse(user, "record on", "numbinst 60000000", "go")
        compose(user, "at *")
        before = converse(user, ("go", "AT .* 01"), "gpr")
        for request in "where all", "who r9 all":
            expect(self.interrupt(user, f"dechex 2989; {request}", "BAD"), "SPY ENTERED")
            self.assertEqual(converse(user, "gpr"), before)
        self.assertNotRegex(converse(user, "step"), "AT .* 02")


class OtherMachines(Program):
    def test_the_dps6(self):
        self.program(ON_DPS6, "record on", "break spot if r1=1", "go",
                     ("where", "INNER CALLED FROM 0010B .* OUTER CALLED FROM 00101"),
                     ("who r2", "AT 0010E .* OLD 000A, NEW 000F"), ("who b5", "AT 00101"), ("step out", "AT 0010D"),
                     ("step out", "AT 00103"), "break skips", "go", ("step out", "AT 00108"),
                     "break spot if r2=10", ("back", "BREAKPOINT"), ("who r1", "NEW 0002"), model="dps6")

    def test_the_rings_and_traps_of_the_dps6(self):
        self.programs([SOURCE / "conf/dps6/lessons/rings.asm"], "record on", "on all normal", "on trap 13",
                      "trace on fast problem", ("go", "^01000 .* 01001 .* PRINT 7 01002 .* 0200 01005 .* TRAP 13"),
                      ("where", "INTERRUPT TRAP 13 AT 01005"), ("step out", "STOPPED AT 01006"), model="dps6")

    def test_the_levels_of_the_dps6_have_registers_and_chains_of_their_own(self):
        self.programs([SOURCE / "conf/dps6/lessons/levels.asm"], "record on", "on all normal", "break clock", "go",
                      ("who r1", "BY INTERRUPT CLOCK.* OLD 0002, NEW 0000"), ("where", "INTERRUPT CLOCK 10"), "break wait+2",
                      "go", ("who r1", "LEV.* OLD 0063, NEW 0002"), ("where", "NO CALLER"), model="dps6")

    def test_debraines_machine(self):
        self.programs([SOURCE / f"conf/debraine/examples/sp{n}.asm" for n in (1, 2)], "break again+8 if r1=0", "go",
                      ("where", r"AGAIN CALLED FROM 2,0\.\d+ .* SP2 CALLED FROM 1,0\."), ("who r1", r"AT 2,0\..* S 1,"),
                      ("who 14'", "BALR 14,15"), ("step out", r"SP1 LEFT.* STOPPED AT 2,0\.\d+ DONE"),
                      ("step out", r"STOPPED AT 1,0\.\d+ DONE"), "on svc 257 if r1=0", ("back", "XPRNT"), model="debraine")
