"""The operator's functions, who may use them, and what survives a shutdown."""

import shutil
import signal

from dialogue import CP, PASSWORD, REFUSAL, SOURCE, SPY, Case, entry, expect
from programs import FINISHED, PARROT, SAY, SPINNER

DIRECTORY = entry("OPERATOR", classes="A") + entry("ALICE", "ACCOUNT CS101") + entry("BOB")


class Operator(Case):
    def setUp(self):
        super().setUp()
        self.service = self.serve(DIRECTORY)
        self.operator = self.service.login("operator")
        self.alice = self.service.login("alice")
        self.operator.until(r"ALICE LOGGED IN FROM 127.0.0.1\nCP> ")

    def refused_login(self, reason):
        terminal = self.service.connect()
        terminal.type("login bob", PASSWORD)
        terminal.until(reason)

    def test_queries_tell_what_each_user_is_doing(self):
        self.operator.ask("query users", CP, r"ALICE CP READ \d+\.\d+s 768K \d+K 50 LINE 127.0.0.1", "002 USERS")
        self.operator.ask("query lines", CP, "ALICE LINE 127.0.0.1", "002 LINES")
        self.assertNotIn("127.0.0.1", self.alice.ask("query users", CP, "002 USERS"))
        self.operator.ask("set priority alice 7#query user alice", r"K +7 LINE")

    def test_a_function_of_another_class_is_refused_on_the_operators_terminal_too(self):
        self.alice.ask("cp shutdown", CP, REFUSAL)
        self.operator.until("ALICE REFUSED: SHUTDOWN IS FOR CLASS A")
        self.alice.ask("\r\n".join(["kill bob"] * 1000 + ["query storage"]), "STORAGE = ")
        self.assertLess(self.service.log().count("REFUSED"), 1000)

    def test_a_warning_reaches_a_user_who_takes_no_messages(self):
        self.operator.ask("msg all tea", "FROM OPERATOR: tea")
        self.alice.until("FROM OPERATOR: tea\nCP> ")
        self.alice.ask("set msg off", CP)
        self.operator.type("msg all cake", "wng alice fire")
        self.assertNotIn("cake", self.alice.until("WARNING FROM OPERATOR: fire"))

    def test_the_log_message_greets_users_and_outlasts_a_restart(self):
        self.operator.ask("set logmsg Exam on Friday#set logmsg add Room 4#q logmsg", "Friday\nRoom 4\nCP> ")
        self.service.restart()
        expect(self.service.login("bob").greeting, "Exam on Friday\nRoom 4")

    def test_a_log_message_cannot_grow_without_end(self):
        self.operator.type(*["set logmsg add " + "x" * 900] * 5)
        self.operator.until(r"\? the log message may have 4096 bytes")

    def test_a_long_log_is_set_aside(self):
        with open(self.site / "logs/operator.log", "r+b") as log:
            log.truncate(17 << 20)
        self.alice.ask("msg cp fresh", CP)
        self.assertRegex(self.service.log(), r"^[-\d :]+ FROM ALICE: fresh\n$")
        self.assertEqual((self.site / "logs/operator.log.old").stat().st_size, 17 << 20)

    def test_logins_stop_at_the_maximum(self):
        self.operator.ask("set max 2#query max", "MAX = 2")
        self.refused_login(r"\? the service is full")
        self.operator.ask("set max 0#query max", "MAX = 0")
        self.service.login("bob")

    def test_disable_keeps_new_users_out_until_enable(self):
        self.operator.ask("disable all", "LINES DISABLED")
        self.refused_login(r"\? the operator has disabled")
        self.operator.ask("enable all", "LINES ENABLED")
        self.service.login("bob")

    def test_neither_the_maximum_nor_disable_keeps_an_operator_out(self):
        self.operator.ask("set max 1#disable", "LINES DISABLED")
        self.operator.type("logout")
        self.operator.until_closed()
        self.service.login("operator").ask("query users", CP, "002 USERS")

    def test_only_for_an_operator_is_a_word_after_detach_a_userid(self):
        self.assertNotIn("privilege", self.alice.ask("detach e operator", CP, REFUSAL))
        self.operator.type("detach e alice")
        self.alice.until("00E DETACHED")

    def test_kill_ends_a_spinning_user(self):
        self.alice.ask("\r\n".join([*SPINNER, "begin 400", "#cp query storage"]), "STORAGE = ")
        self.operator.ask("force alice", "ALICE LOGGED OUT")
        expect(self.alice.until_closed(), "KILLED BY OPERATOR", "LOGOUT AT")

    def test_accounting_is_shown_and_recorded(self):
        self.operator.ask("acnt alice", CP, "ALICE CS101 CONNECT=")
        self.alice.type("logout")
        self.alice.until_closed()
        expect((self.site / "logs/accounts.log").read_text(), "ALICE CS101 ACNT", "ALICE CS101 LOGOUT")

    def test_a_reload_takes_a_good_directory_and_keeps_the_old_for_a_bad_one(self):
        self.write("site/directory", DIRECTORY + entry("CAROL"))
        self.operator.ask("reload", "DIRECTORY RELOADED")
        self.write("site/directory", "NONSENSE\n")
        self.operator.ask("reload", r"\? .*directory:1.*old directory stays")
        self.service.login("carol")
        self.write("site/directory", entry("DAVE"))
        self.service.process.send_signal(signal.SIGHUP)
        self.service.server.until("reloaded")
        self.service.login("dave")
        self.alice.ask("query virtual", CP, "CORE - 00768K")


class Classes(Case):
    FUNCTIONS = {
        "A": ("set logmsg", "set max", "set priority", "disable", "enable", "kill", "force", "attach",
              "detach from", "drain", "start", "purge from", "shutdown", "send", "watch", "drop",
              "ban", "unban", "set share", "set idle"),
        "AB": ("query priority", "query lines", "query max", "msg all", "wng", "acnt", "reload",
               "query volumes", "query spool", "query files of", "autolog", "query bans"),
        "B": ("savesys public", "purge public"),
    }

    def test_each_privileged_function_is_for_the_classes_that_the_manual_gives(self):
        kinds = ("A", "B", "CDEFGH")
        service = self.serve("".join(entry(kind, classes=kind) for kind in kinds))
        for kind in reversed(kinds):
            user = service.login(kind)
            for classes, functions in self.FUNCTIONS.items():
                for function in functions:
                    with self.subTest(f"{function} by class {kind}"):
                        # The operands are wrong, so that a user who may shut down does not.
                        reply = user.ask(f"{function} / /\r\nquery storage", "STORAGE = ")
                        self.assertEqual("is for privilege class" not in reply, kind in classes, reply)

    def test_only_classes_a_and_b_see_where_users_call_from(self):
        kinds = ("CDEFGH", "B", "A")
        service = self.serve("".join(entry(kind, classes=kind) for kind in kinds))
        for kind in kinds:
            user = service.login(kind)
            for line in ("query users", "query users cdefgh"):
                reply = user.ask(f"{line}\r\nquery storage", "STORAGE = ")
                self.assertEqual("LINE 127.0.0.1" in reply, kind in ("A", "B"), reply)


class Shutdown(Case):
    def test_each_user_is_back_at_the_same_instruction(self):
        service = self.serve(DIRECTORY)
        reading = self.load(service.login("alice"), PARROT)
        reading.ask("set case mixed#begin", SAY)
        spinning = service.login("bob")
        spinning.ask("\r\n".join([*SPINNER, "store g7 7777", "begin 400", "#cp q storage"]), "STORAGE = ")
        service.login("operator").type("shutdown")
        expect(reading.until_closed(), "SYSTEM SHUTDOWN")
        service.restart(None)
        service.login("alice", SAY).ask("Again", SAY, r"\(Again\)")
        spinning = service.login("bob", "READY AT.*\n")
        spinning.ask("#cp store 500 1", CP, FINISHED)
        spinning.ask("display g7", CP, "00007777")
        self.assertEqual([path.name for path in (self.site / "machines").iterdir()], ["OPERATOR"])

    def test_a_coupling_survives_sigterm_with_its_stops(self):
        service = self.serve(DIRECTORY)
        user = service.login("alice")
        for line in (*SPINNER, "store psw 0 400"):
            user.ask(line, CP)
        for line in ("spy", "break 1 40a", "#cp spy"):
            user.ask(line, SPY)
        service.restart()
        user = service.login("alice", SPY)
        user.ask("logspy", SPY)
        user.ask("store 500 00000001", SPY)
        user.ask("go", SPY, "BREAKPOINT 01 AT 00040A")
        user.ask("logspy", CP, FINISHED)

    def saved(self):
        service = self.serve(DIRECTORY)
        service.login("alice").ask("store 400 12345678", CP)
        service.stop()
        return service, self.site / "machines/ALICE"

    def test_a_damaged_saved_machine_gives_a_new_one_and_is_kept(self):
        service, path = self.saved()
        path.write_bytes(damaged := path.read_bytes()[:-9])
        service.start()
        user = service.login("alice")
        expect(user.greeting, REFUSAL + " your saved machine could not be restored")
        user.ask("display 400", CP, "00000000")
        service.stop()
        self.assertIn(damaged, [kept.read_bytes() for kept in path.parent.iterdir()])

    def test_a_machine_from_a_later_version_is_refused_by_name(self):
        service, path = self.saved()
        path.write_bytes(later := b"ESPIMACH\0\0\0\x63" + path.read_bytes()[12:])
        service.start()
        service.login("alice")
        expect(service.log(), "saved machine has version 99")
        self.assertEqual(path.read_bytes(), later)

    def test_a_machine_of_version_1_is_restored(self):
        (self.site / "machines").mkdir(parents=True)
        shutil.copy(SOURCE / "t/fixtures/machine-1", self.site / "machines/ALICE")
        user = self.serve(DIRECTORY).login("alice", SPY)
        user.ask("gpr 7", SPY, "00001972")
        user.ask("logspy", SAY)
        user.ask("old", SAY, r"\(OLD\)")
