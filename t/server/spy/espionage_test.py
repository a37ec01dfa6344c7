"""SPY userid: who may, what is logged, and every way that it ends."""

from channel import get, punch
from dialogue import CP, SPY, entry, expect
from spying import LOADED, LOADER, SpyCase, compose, converse

DIRECTORY = (entry("VICTIM", LOADER) + entry("OTHER") + entry("SPY", "OPTION SPY")
             + entry("MOLE", "OPTION SPY") + entry("OPERATOR", classes="A"))

# At 400 it spins until the word at 500 is set, and then waits at 600D.
SPINNER = ("store 400 58100500 12114780 04008200 05080000", "store 508 00020000 0000600d")

# At 600 it gives CP the 10 bytes at 700, "SPY VICTIM", and waits at 600D.
ASKER = ("store 600 41200700 4130000a 83230008 82000508", "store 508 00020000 0000600d",
         "store 700 e2d7e840 e5c9c3e3 c9d40000")


class Espionage(SpyCase):
    def begin(self, **options):
        self.serve_loader(DIRECTORY, **options)
        self.victim, self.spy = self.service.login("victim"), self.service.login("spy")
        for line in SPINNER:
            self.victim.ask(line, CP)
        self.victim.type("begin 400", "#cp display 400")
        self.victim.until("000400 = ")

    def couple(self, **options):
        self.begin(**options)
        converse(self.spy, ("spy victim", "SPY READY"))

    def arm(self):
        """The victim would finish, but for a breakpoint."""
        self.couple()
        converse(self.spy, "break 1 40a", "store 500 00000001")

    def logged(self, *patterns):
        self.service.stop()
        return expect(self.service.log(), *patterns)

    def test_the_victim_is_not_told_and_the_operator_is(self):
        self.arm()
        converse(self.spy, ("go", "BREAKPOINT 01 AT 00040A"), "set gpr 7 1", "#cp store 100700 1")
        self.leave(self.spy)
        self.assertNotIn("SPY", self.victim.until(LOADED))
        self.logged("SPY COUPLES TO VICTIM", "SPY ALTERS VICTIM: STORE 000500 00000001",
                    "SPY ALTERS VICTIM: SET GPR 7 1", "(?i)SPY ALTERS VICTIM: STORE(?! 000500)", "SPY LEAVES VICTIM")

    def test_each_request_that_alters_the_victim_is_logged(self):
        self.couple()
        requests = ("SET FPR 2 41100000", "SET CAW 1000", "SET CSW 0 0", "SET PSW 0 400", "GO 00040A",
                    "IPLSPY 190", "IPLSPY TURNS")
        converse(self.spy, *requests)
        self.logged(*(f"SPY ALTERS VICTIM: {request}\n" for request in requests))

    def test_debugging_ones_own_machine_is_not_espionage(self):
        self.begin()
        converse(self.spy, ("spy", "SPY READY"), "store 500 01")
        self.leave(self.spy)
        self.service.stop()
        self.assertNotIn("SPY: ", self.service.log())

    def test_a_store_by_a_program_of_the_espion_is_logged(self):
        self.couple()
        converse(self.spy, "#cp store 70000 92011503 82002008 00020000 00000000",
                 "#cp store g1 100000 70000")
        self.spy.ask("#cp begin 70000", CP, "DISABLED WAIT")
        self.spy.ask("display 100500", CP, "00000001")
        self.logged("SPY ALTERS VICTIM: 1 STORES FROM THE ESPION")

    def test_the_victims_devices_stay_the_victims(self):
        self.couple()
        self.refused(self.spy, "#cp detach 190", "belongs to VICTIM")

    def test_only_display_store_and_query_reach_a_victim_that_runs_semi_autonomously(self):
        self.serve_loader(DIRECTORY)
        spy = self.service.login("spy")
        punch(spy, "ONE", "TWO")
        spy.ask("spool d to victim close", CP, "TO VICTIM")
        victim = self.service.login("victim")
        self.assertEqual(get(victim), "ONE")
        devices = victim.ask("query virtual", CP)
        for line in (*SPINNER, "store 500 00000000", "store 600 80000608 47f00400"):
            victim.ask(line, CP)

        converse(spy, "spy victim", "monitor off", "when priv trace")
        spy.type("go 600")
        spy.until("PRIVILEGED")
        spy.ask("#cp display 400", "000400 = 58100500")
        spy.ask("#cp query virtual", "190 2314")
        spy.type("#cp define reader 20", "#cp detach 190", "#cp spool c cont",
                 "#cp close reader", "#cp xfer d to spy")
        spy.ask("#cp purge sent", "001 FILE PURGED")
        spy.ask("#cp store 500 00000001", SPY, LOADED)
        self.leave(spy)

        victim.until(r"600D\nCP> $")
        self.assertEqual(victim.ask("query virtual", CP), devices)
        self.assertEqual(get(victim), "TWO")

    def test_the_spy_is_told_when_the_victim_brings_back_the_present(self):
        self.couple()
        converse(self.spy, "record on", "step 2", "back 1")
        self.victim.ask("#cp display psw", "PSW =")
        self.spy.until("BACK IN THE PRESENT")

    def test_the_site_may_have_the_victim_told(self):
        self.couple(settings="tell_spied_user = yes\n")
        self.victim.until("COUPLED TO THE ESPION OF SPY")

    def test_an_ordinary_user_learns_nothing(self):
        self.begin()
        other = self.service.login("other")
        replies = {other.ask(f"spy {name}", CP, r"\?") for name in ("victim", "mole", "nobody", "a/b")}
        self.assertEqual(len(replies), 1)
        other.ask("spy", SPY)
        self.refused(other, "#cp spy victim")
        self.logged("OTHER IS REFUSED VICTIM", "OTHER IS REFUSED NOBODY")

    def test_not_even_the_privileged_get_there_by_diagnose_or_from_an_espion(self):
        self.begin()
        for line in ASKER:
            self.spy.ask(line, CP)
        self.spy.ask("begin 600", CP, "A PROGRAM MAY NOT", "600D")
        self.spy.ask("spy", SPY)
        self.refused(self.spy, "#cp spy victim", "LOGSPY FIRST")
        self.assertNotIn("COUPLES", self.logged("SPY IS REFUSED VICTIM"))

    def test_a_reload_takes_the_option_from_a_spy_who_is_logged_in(self):
        self.begin()
        self.write("site/directory", DIRECTORY.replace(" OPTION SPY\n", ""))
        self.service.login("operator").ask("reload", "DIRECTORY RELOADED")
        self.assertIn("ONLY A MACHINE WITH OPTION SPY", self.spy.ask("spy victim", f"{CP}|{SPY}"))

    def test_a_plain_machine_has_no_debugging_operations(self):
        self.begin()
        self.spy.ask("store 600 83230104", CP)
        self.spy.ask("store 68 00020000 00000bad", CP)
        self.spy.ask("begin 600", CP, "00020000 ..000BAD")

    def test_one_spy_at_a_time_and_no_cycles(self):
        self.begin()
        mole = self.service.login("mole")
        self.spy.ask("spy nobody", CP, "USER NOT FOUND")
        self.refused(self.spy, "spy spy", "YOUR OWN", prompt=CP)
        converse(self.spy, "spy mole")
        self.refused(mole, "spy spy", "IS IN SPY", prompt=CP)
        self.leave(self.spy)
        self.spy.type("spy victim")
        mole.type("spy victim")
        replies = sorted(each.until(f"{CP}|{SPY}") for each in (self.spy, mole))
        expect(replies[0], "HAS A SPY ALREADY")
        expect(replies[1], "SPY READY")

    def test_the_objet_runs_on_when_the_spys_line_drops(self):
        self.arm()
        self.spy.close()
        self.victim.until(LOADED)

    def test_the_objet_runs_on_when_the_spy_logs_out_in_a_macro(self):
        self.arm()
        compose(self.spy, "at 404", "read")
        converse(self.spy, ("go", "READ"))
        self.spy.type("#cp logout")
        self.victim.until(LOADED)

    def test_the_objet_runs_on_when_a_nested_spy_is_killed(self):
        self.arm()
        converse(self.spy, ("#cp spy", "SPY READY"))
        self.service.login("operator").type("kill spy")
        self.victim.until(LOADED)

    def test_the_spy_is_told_when_the_objet_logs_out(self):
        self.couple()
        self.spy.type("go")
        self.victim.type("#cp logout")
        expect(self.spy.until(CP), "SPY ENDED")

    def test_the_spy_is_told_when_the_objet_is_killed(self):
        self.couple()
        self.service.login("operator").type("kill victim")
        expect(self.spy.until(CP), "SPY ENDED")

    def test_a_disconnected_machine_is_spied_on_and_resumed(self):
        self.begin()
        self.victim.ask("#cp disconn", "DISCONN")
        converse(self.spy, "spy victim", "break 1 40a", "store 500 00000001", ("go", "BREAKPOINT"))
        victim = self.service.login("victim", prompt="READY AT")
        self.leave(self.spy)
        victim.until(LOADED)

    def test_the_coupling_outlasts_the_victims_line(self):
        self.arm()
        self.victim.close()
        converse(self.spy, ("go", "BREAKPOINT 01"), ("go", LOADED))

    def test_the_stops_outlast_the_victims_own_ipl(self):
        self.couple()
        converse(self.spy, "on all normal", "break 1 12216")
        self.victim.type("#cp ipl 190")
        self.spy.until(r"(?s)CHANGED BY.*_ ?$")
        converse(self.spy, ("go", "BREAKPOINT 01 AT 012216"))

    def test_a_machine_that_has_only_logged_in_is_loaded_and_run_from_the_other_terminal(self):
        self.serve_loader(DIRECTORY)
        victim, spy = self.service.login("victim"), self.service.login("spy")
        converse(spy, "spy victim", "iplspy turns", "on all normal", "break 1 alldone")
        converse(spy, ("go", "(?s)VICTIM: SQUARES.*BREAKPOINT 01"))
        victim.until("SQUARES")

    def test_a_failed_load_leaves_the_victim_in_cp(self):
        self.couple()
        converse(self.spy, ("iplspy 00c", "IPL UNIT ERROR"))
        self.victim.until(CP)
        converse(self.spy, "iplspy 190", "on all normal", ("go", LOADED))

    def test_a_machine_that_its_user_has_stopped_runs_for_the_spy(self):
        self.arm()
        self.victim.attention()
        self.victim.until(CP)
        converse(self.spy, ("go", "BREAKPOINT 01"))
        self.victim.ask("display psw", CP, "00040A")
        self.logged("SPY STARTS VICTIM")

    def test_the_victims_own_spy_goes_first(self):
        self.arm()
        reply = converse(self.victim, "#cp spy")
        self.assertEqual(reply.split(), ["SPY", "READY", "_"])
        expect(self.spy.until(CP), "SPY ENDED: VICTIM CALLED SPY")
        converse(self.victim, ("go", "^" + LOADED))
        self.refused(self.spy, "spy victim", "IS IN SPY", prompt=CP)


class Hibernation(SpyCase):
    def test_a_coupling_outlasts_a_restart(self):
        user = self.on_loader("on all normal", "origin 12000", "stop inst sio", "go", "break 4 216")
        compose(user, "at 1fa", "gpr 14")
        before = converse(user, "list")
        converse(user, "#cp spy")
        self.service.restart()
        user = self.service.login("archives", prompt=SPY)
        converse(user, "logspy")
        self.assertEqual(converse(user, "list"), before)
        converse(user, "clear inst", ("go", "AT 0121FA 01 GPR 14 00000190", "BREAKPOINT 04"))
        self.leave(user, LOADED)

    def test_each_kind_of_stop_is_the_same_after_a_restart_and_a_macro_counts_on(self):
        user = self.on_loader("on all normal", "on svc trace", "when io stop notrace", "break 7 600",
                              "stop ref 700 70f read", "stop ref 800 write", "stop inst ssk")
        compose(user, "at 12216")
        converse(user, ("go", "AT 012216 01"), ("go", "AT 012216 02"))
        before = [converse(user, line) for line in ("list", "list when")]
        self.service.restart()
        user = self.service.login("archives", prompt=SPY)
        self.assertEqual([converse(user, line) for line in ("list", "list when")], before)
        self.assertIn("AT 012216 03", converse(user, "go"))

    def test_a_go_outlasts_a_restart(self):
        user = self.on_loader(*SPINNER, "break 1 40a", "blip 1000000")
        user.type("go 400")
        user.until("BLIP")
        self.service.restart()
        user = self.service.login("archives", prompt="BLIP")
        user.ask("#cp store 100500 00000001", SPY, "BREAKPOINT 01 AT 00040A")
