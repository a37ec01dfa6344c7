"""RECORD, BACK, WHO, and GO in the past."""

import re

from dialogue import CP, REFUSAL, SPY, Case, entry, expect
from programs import PARROT, SAY
from spying import compose
from travellers import COPIER, COUNTER, PUNCHER, SPINNER

TICKING = """\
TICKING  START 0
         USING TICKING,0
         DC    A(0,BEGIN)
         ORG   TICKING+X'60'
         DC    A(0,CALLED)
         ORG   TICKING+X'400'
BEGIN    L     1,TURNS
SPIN     SVC   1
         BCT   1,SPIN
         ST    1,X'50'
CALLED   LPSW  X'20'
TURNS    DC    F'500000'
         END
"""

ASKING_THE_TIME = """\
ASKING   START 0
         USING ASKING,0
         DC    A(0,BEGIN)
         ORG   ASKING+X'400'
BEGIN    LA    1,X'600'
         DIAG  1,0,X'00C'
         LPSW  DONE
DONE     DC    0D'0',X'00020000',A(X'600D')
         END
"""


class Past(Case):
    def recorded(self, source, *arguments):
        spy = self.start("run", "--device", f"00C:2540R:{self.assemble(source)}", "--ipl", "00C",
                         "--spy", *arguments)
        spy.until(SPY)
        spy.ask("record on", SPY)
        return spy

    def test_back_undoes_instructions_and_go_stops_at_the_present(self):
        spy = self.recorded(COUNTER)
        spy.ask("numbinst 302", SPY)
        spy.ask("go", SPY, "STOPPED AT 000406")
        spy.ask("back 31", SPY, "BACK AT 00040E", "31 INSTRUCTIONS BEFORE THE PRESENT")
        spy.ask("x 500 f", SPY, " 90 ")
        spy.ask("record", SPY, "302 INSTRUCTIONS KEPT", "NOW 31 BEFORE")
        spy.ask("numbinst flow", SPY)
        spy.ask("go", SPY, "PRESENT REACHED AT 000406")
        spy.ask("x 500 f", SPY, " 100 ")
        spy.ask("go", SPY, "DISABLED WAIT")
        spy.ask("back 99999", SPY, "START OF HISTORY AT 000400")
        spy.ask("go", SPY, "DISABLED WAIT")

    def test_back_meets_each_kind_of_stop_as_go_does(self):
        spy = self.recorded(COUNTER)
        spy.ask("go", SPY, "DISABLED WAIT")
        spy.ask("stop reference 500 500 write", SPY)
        for count in 999, 998:
            spy.ask("back", SPY, "STOP REFERENCE 000500 000503 AT 00040A")
            spy.ask("x 500 f", SPY, f" {count} ")
        spy.ask("go", SPY, "STOP REFERENCE")
        spy.ask("x 500 f", SPY, " 999 ")
        spy.ask("clear reference", SPY)
        spy.ask("break 1 402", SPY)
        spy.ask("back", SPY, "BREAKPOINT 01 AT 000402")
        spy.ask("back", SPY, "START OF HISTORY")

    def test_a_stop_whose_macro_reads_is_not_met_again_after_a_return_to_the_present(self):
        spy = self.recorded(COUNTER)
        compose(spy, "at 40a", "read")
        spy.ask("go", SPY, "AT 00040A 01")
        spy.ask("back 1", SPY)
        spy.ask("go", SPY, "PRESENT REACHED AT 00040A")
        spy.ask("go", SPY, "AT 00040A 02")
        self.assertIn("X'00000001'", spy.ask("x 500 f", SPY))

    def test_the_other_stops_of_an_instruction_are_still_met_after_a_return_to_the_present(self):
        spy = self.recorded(COUNTER)
        compose(spy, "at 40a")
        spy.ask("stop instruction st", SPY)
        spy.ask("go", SPY, "AT 00040A 01")
        spy.ask("back 1", SPY)
        spy.ask("go", SPY, "PRESENT REACHED AT 00040A")
        self.assertIn("STOP INSTRUCTION", spy.ask("go", SPY))

    def test_who_tells_a_tick_of_the_timer_from_what_came_next(self):
        spy = self.recorded(TICKING, "--model", "67")
        spy.ask("on svc normal", SPY)
        spy.ask("break 1 40a", SPY)
        spy.ask("go", SPY, "BREAKPOINT 01")
        spy.ask("who 50", SPY, "LAST STORE BY THE INTERVAL TIMER")
        spy.ask("who 20 xl8", SPY, "LAST STORE BY INTERRUPT SVC")
        spy.ask("step", SPY)
        spy.ask("who 50", SPY, "LAST STORE AT 00040A ST")

    def test_who_leaves_the_machine_at_the_stop_where_it_was(self):
        spy = self.recorded(COUNTER)
        spy.ask("stop instruction st", SPY)
        for _ in range(3):
            spy.ask("go", SPY, "STOP INSTRUCTION")
        spy.ask("who 500 f", SPY, "LAST STORE AT 00040A ST", "OLD 1 .*NEW 2 .*3 INSTRUCTIONS AGO")
        spy.ask("who 700", SPY, "NO CHANGE SINCE THE START OF HISTORY")
        spy.ask("go", SPY, "STOP INSTRUCTION")
        spy.ask("x 500 f", SPY, " 3 ")
        spy.ask("store 700 01", SPY)
        spy.ask("who 700 xl1 all", SPY, "FROM OUTSIDE", "OLD 00, NEW 01")
        spy.ask("who 601 xl256", SPY, "FROM OUTSIDE")
        spy.ask("who 700 xl257", SPY, REFUSAL + " WHO WATCHES AT MOST 256")
        spy.ask("record off", SPY)
        spy.ask("back 1", SPY, REFUSAL + ".*RECORD ON")

    def test_who_names_the_diagnose_for_which_cp_stored(self):
        spy = self.recorded(ASKING_THE_TIME)
        spy.ask("go", SPY, "DISABLED WAIT")
        self.assertRegex(spy.ask("who 600", SPY), r"LAST STORE AT 000404 +DIAG.*\(BY CP\)")

    def test_an_espion_cannot_be_recorded(self):
        spy = self.recorded(COUNTER)
        spy.ask("#cp spy", SPY, "SPY READY")
        self.assertIn("AN ESPION CANNOT BE RECORDED", spy.ask("record on", SPY))

    def test_an_alteration_in_the_past_takes_back_the_tape_and_the_cards(self):
        self.write("cards", "ONE\nTWO\nTHREE\nEND\n")
        spy = self.recorded(COPIER, "--device", "00D:2540R:cards", "--device", "180:2400:reel.aws")
        spy.ask("go", SPY, "ONE TWO THREE DISABLED WAIT")
        whole = (self.folder / "reel.aws").read_bytes()
        spy.ask("who 600 cl5", SPY, "LAST STORE AT 000500 A CCW: BY CHANNEL, DEVICE 00D", "OLD THREE.*NEW END")
        spy.ask("back 99999999", SPY)
        self.assertNotIn("ONE", spy.ask("go", SPY, "DISABLED WAIT"))
        spy.ask("back 99999999", SPY)
        self.assertEqual((self.folder / "reel.aws").read_bytes(), whole)
        spy.ask("set gpr 9 1", SPY, "THIS IS NOW THE PRESENT")
        self.assertEqual((self.folder / "reel.aws").read_bytes(), b"")
        spy.ask("go", SPY, "ONE TWO THREE DISABLED WAIT")
        self.assertEqual((self.folder / "reel.aws").read_bytes(), whole)

    def test_another_users_past_is_looked_at_and_left_as_it_was(self):
        service = self.serve(entry("ALICE") + entry("SPY", "OPTION SPY"))
        alice = self.load(service.login("alice"), PARROT)
        alice.ask("begin", SAY)
        spy = service.login("spy")
        spy.ask("spy alice", SPY, "SPY READY")
        for request in "record on", "on all normal", "stop instruction mvi":
            spy.ask(request, SPY)
        spy.type("go")
        alice.type("first")
        expect(spy.until(SPY), "STOP INSTRUCTION")
        spy.ask("back", SPY, "START OF HISTORY")
        alice.type("second")
        spy.ask("go", SPY, "STOP INSTRUCTION")
        spy.ask("back 3", SPY, "BEFORE THE PRESENT")
        spy.ask("logspy", CP)
        self.assertEqual(re.findall(r"\((\w+)\)", alice.until(r"\(SECOND\)")), ["FIRST", "SECOND"])
        self.assertNotIn("ALTERS", service.log())

    def test_a_long_history_stays_within_the_quota_and_is_skimmed(self):
        service = self.serve(entry("ALICE"), settings="history_quota = 1M\n")
        alice = self.load(service.login("alice"), SPINNER)
        alice.ask("spy", SPY)
        for request in "record on", "numbinst 80000000", "go":
            alice.ask(request, SPY)
        kept = re.search(r"80000000 INSTRUCTIONS KEPT IN (\d+)K OF 1024K", alice.ask("record", SPY))
        self.assertLessEqual(int(kept[1]), 1024)
        alice.ask("who 500", SPY, "LAST STORE AT 000400", "80000000 INSTRUCTIONS AGO")
        alice.ask("who 508", SPY, "NO CHANGE", "ADD THE WORD ALL")
        alice.ask("who 508 all", SPY, "LAST STORE AT 000408", "OLD 01000000, NEW 00000000")

    def test_a_deck_goes_back_to_the_spool_when_its_reading_is_undone(self):
        alice = self.load(self.serve(entry("ALICE")).login("alice"), PUNCHER)
        alice.ask("spool d to *", CP)
        alice.ask("begin", CP, "DISABLED WAIT")
        alice.ask("close d", CP)
        alice.ask("spy", SPY)
        alice.ask("record on", SPY)
        alice.ask("set psw 0000000000000420", SPY)
        alice.ask("go", SPY, "DISABLED WAIT")
        alice.ask("x 600 cl4", SPY, "CARD")
        alice.ask("back 999999", SPY)
        self.assertNotIn("CARD", alice.ask("x 600 cl4", SPY))
        alice.ask("set gpr 9 1", SPY, "NOW THE PRESENT")
        alice.ask("go", SPY, "DISABLED WAIT")
        alice.ask("x 600 cl4", SPY, "CARD")
