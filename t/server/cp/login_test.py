"""Logging in and out, dropped lines, and the start of the service."""

import re
import socket

from dialogue import CP, PASSWORD, REFUSAL, Case, entry, expect
from programs import FINISHED, PARROT, SAY, SPINNER

DIRECTORY = entry("ALICE") + entry("BOB", storage="256K") + entry("OPERATOR", classes="A")


class Login(Case):
    def test_each_user_gets_the_machine_of_the_directory(self):
        service = self.serve(DIRECTORY)
        alice, bob = service.login("alice"), service.login("BoB")
        alice.ask("query virtual", CP, "CORE - 00768K", "00C SPOOL RDR")
        bob.ask("q v", CP, "CORE - 00256K")
        bob.ask("query names", CP, "ALICE - LINE", "BOB - LINE")

    def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(self):
        terminal = self.serve(DIRECTORY).connect()
        terminal.until("or HELP.\n")
        replies = [terminal.ask(f"logon {name}", "PASSWORD:\n") + terminal.ask("wrong", "INCORRECT\n")
                   for name in ("alice", "nobody", "../../etc/passwd")]
        self.assertEqual(len(set(replies)), 1)
        terminal.ask("login alice", "ENTER PASSWORD:")
        terminal.ask(PASSWORD, CP)

    def test_too_many_wrong_passwords_close_the_line_but_lock_nobody_out(self):
        service = self.serve(DIRECTORY)
        for _ in range(5):
            guesser = service.connect()
            guesser.type(*["login alice", "guess"] * 5)
            expect(guesser.until_closed(), r"\? too many wrong passwords")
        service.login("alice")
        self.assertEqual(service.log().count("LOGIN REFUSED FOR ALICE FROM 127.0.0.1"), 25)

    def test_no_console_function_works_before_login(self):
        terminal = self.serve(DIRECTORY).connect()
        terminal.ask("shutdown", r"\? you are not logged in")
        terminal.ask("help", "HELP +this list", "LOGIN name")

    def test_a_stranger_may_leave_the_operator_one_message(self):
        service = self.serve(DIRECTORY)
        watcher, stranger = service.login("operator"), service.connect()
        stranger.ask("msg operator I forgot it", "MESSAGE LEFT")
        stranger.ask("msg operator and again", REFUSAL + " one message")
        self.assertNotIn("again", watcher.ask("query storage", "(?s)I forgot it.*STORAGE = "))

    def test_lines_typed_ahead_are_taken_in_order(self):
        terminal = self.serve(DIRECTORY).connect()
        terminal.type("login alice", PASSWORD, *SPINNER, "store 500 1", "begin 400", "display 500", "logout")
        expect(terminal.until_closed(),
               f"(?s)READY AT.*{FINISHED}.*000500 = 00000001.*CONNECT= 00.00.*LOGOUT AT")

    def test_logout_hold_keeps_the_line_for_another_user(self):
        terminal = self.serve(DIRECTORY).login("alice")
        terminal.type("logoff hold")
        terminal.login("bob").ask("query names", CP, "^BOB")

    def test_a_second_login_is_refused_unless_it_takes_over(self):
        service = self.serve(DIRECTORY)
        first, second = service.login("alice"), service.connect()
        first.ask("store 400 12345678", CP)
        second.type("login alice", PASSWORD)
        second.until(r"\? ALICE is already logged in")
        second.type("login alice here", PASSWORD)
        second.until(CP)
        expect(first.until_closed(), "TAKEN OVER")
        second.ask("display 400", CP, "12345678")

    def test_a_dropped_line_keeps_the_machine_and_its_question(self):
        service = self.serve(DIRECTORY)
        watcher = service.login("operator")
        user = self.load(service.login("alice"), PARROT)
        user.ask("begin", SAY)
        user.close()
        watcher.until("ALICE DISCONNECTED")
        service.login("alice", SAY).ask("still here", SAY, r"\(STILL HERE\)")

    def test_a_disconnected_machine_runs_on(self):
        service = self.serve(DIRECTORY)
        user = service.login("alice")
        user.type(*SPINNER, "begin 400", "#cp disconn")
        expect(user.until_closed(), "DISCONNECT AT")
        service.login("bob").ask("query names", CP, "ALICE - DSC")
        service.login("alice", "READY AT.*\n").ask("#cp store 500 1", CP, FINISHED)

    def test_a_line_that_stays_down_ends_its_machine(self):
        service = self.serve(DIRECTORY, settings="disconnect_seconds = 1\n")
        watcher = service.login("operator")
        service.login("alice").close()
        watcher.until("ALICE LOGGED OUT")

    def test_a_new_site_has_three_users_whose_passwords_are_printed_once(self):
        service = self.serve(None)
        password = re.search(r"DEMO\s+(\S+)\n", service.banner)[1]
        expect(service.banner, "OPERATOR", "SPY", f"telnet 127.0.0.1 {service.port}")
        service.restart()
        self.assertNotIn(password, service.banner)
        service.login("demo", "READY AT", password)

    def test_a_port_in_use_gets_one_clear_line(self):
        self.write("site/directory", DIRECTORY)
        with socket.create_server(("127.0.0.1", 0)) as taken:
            said = self.espion("serve", "--site", "site", "--listen",
                               f"127.0.0.1:{taken.getsockname()[1]}", status=1)
        expect(said, "in use")

    def test_the_service_does_not_start_on_half_a_directory(self):
        self.write("site/directory", entry("ALICE") + " MDISK 191 9999 0 1 VOL\n")
        expect(self.espion("serve", "--site", "site", "--listen", "127.0.0.1:0", status=1), "directory:6")

    def test_an_unknown_function_and_a_bad_operand_get_one_line_each(self):
        user = self.serve(DIRECTORY).login("alice")
        for line in ("frobnicate", "query", "set frob", "display", "display zz", "display 900000",
                     "display 20-10", "store 400", "store 400 xyz", "store g16 1", "begin 401", "begin",
                     "ipl", "ipl 123", "ipl nosuch", "ipl ../x", "ipl 00c", "set adstop", "msg nobody hi",
                     "msg alice", "define storage 99M", "terminal chardel", "set msg maybe", "x" * 900):
            with self.subTest(line):
                reply = user.ask(line, CP, REFUSAL)
                self.assertEqual(reply.count("\n"), 1, reply)
