"""SPY userid WATCH: a teacher sees a student's terminal, and never holds it up."""

import re
import signal
import socket

from clients import S3270
from dialogue import CP, HUNG, SPY, entry, expect
from screen import Screen
from spying import LOADER, SpyCase, converse

STUDENTS = entry("ALICE") + entry("BOB", LOADER + " SHARED")
DIRECTORY = STUDENTS + entry("TEACHER", "OPTION SPY") + entry("HEAD", "OPTION SPY")

# Asks for a line unseen and for one seen, types as many lines as register 5 says, and waits at 600D.
TALKER = """
T        START 0
         USING T,0
         DC    A(0,BEGIN)
         ORG   T+X'400'
BEGIN    LA    1,ASK
         BAL   14,IO
FLOOD    LA    1,SAY
         BAL   14,IO
         BCT   5,FLOOD
         LA    1,LAST
         BAL   14,IO
         LPSW  DONE
IO       ST    1,72
         SIO   9
AWAIT    TIO   9
         BC    2,AWAIT
         BR    14
         DS    0D
DONE     DC    X'000200000000600D'
ASK      CCW   1,SECRET,X'60',L'SECRET
         CCW   X'0E',LINE,X'60',20
         CCW   1,NAME,X'60',L'NAME
         CCW   X'0A',LINE,X'20',20
SAY      CCW   9,TEXT,X'20',L'TEXT
LAST     CCW   9,ALL,X'20',L'ALL
ALL      DC    C'THAT IS ALL'
SECRET   DC    C'SECRET? '
NAME     DC    C'NAME? '
TEXT     DC    CL100'CHATTER'
         ORG   *-1
         DC    C'.'
LINE     DS    CL20
         END
"""
ENDED = "DISABLED WAIT"


class Watch(SpyCase):
    def begin(self, **options):
        self.serve_loader(DIRECTORY, **options)
        self.alice, self.teacher = self.service.login("alice"), self.service.login("teacher")

    def watch(self, **options):
        self.begin(**options)
        self.teacher.ask("spy alice watch", CP, "WATCHING ALICE")

    def seen(self, last):
        """The lines of ALICE that the teacher gets, up to one that has those words."""
        return re.findall(r"ALICE: (.*?) *\n", self.teacher.until(f"ALICE: .*{last}.*\n"))

    def talk(self, lines):
        self.load(self.alice, TALKER)
        self.alice.ask(f"store g5 {lines:x}", CP)
        self.alice.ask("begin", r"SECRET\? ")
        self.alice.ask("swordfish", r"NAME\? ")
        self.alice.type("alice")

    def logged(self, *patterns):
        self.service.stop()
        return expect(self.service.log(), *patterns)

    def test_the_teacher_sees_a_session_in_spy_and_writes_to_the_student(self):
        self.watch()
        said = converse(self.alice, "spy", "iplspy turns", "on all normal", "go")
        self.assertEqual(self.seen(ENDED)[:-1], ["CP> spy", "SPY READY", "_iplspy turns", "_on all normal",
                                                 "_go", "NUMBERS 0000", "SQUARES 0000"])
        self.assertNotIn("TEACHER", said)
        self.teacher.ask("msg alice look at keepregs", CP)
        self.alice.until("(?i)TEACHER.*look at keepregs")
        self.teacher.ask("spy alice watch off", CP, "NO LONGER WATCHING ALICE")
        converse(self.alice, "psw", "#cp msg teacher thanks")
        self.assertNotIn("psw", self.teacher.until("(?i)thanks"))
        self.logged("SPY: TEACHER WATCHES ALICE", "SPY: TEACHER NO LONGER WATCHES ALICE: WATCH OFF")

    def test_it_needs_the_option_and_a_user_who_is_there(self):
        self.begin()
        refusals = {self.alice.ask(f"spy {name} watch", CP, r"\? ONLY") for name in ("teacher", "nobody")}
        self.assertEqual(len(refusals), 1)
        self.teacher.ask("spy bob watch", CP, "USER NOT FOUND")
        self.refused(self.teacher, "spy teacher watch", "YOUR OWN", prompt=CP)
        self.refused(self.teacher, "spy alice watch off", "NOT WATCHING", prompt=CP)
        self.refused(self.teacher, "spy alice watch closely", "ONE USERID", prompt=CP)
        self.assertNotIn(" WATCHES ", self.logged("ALICE IS REFUSED TEACHER", "TEACHER IS REFUSED BOB"))

    def test_the_student_is_told_if_the_site_says_so_whatever_set_msg_says(self):
        self.begin(settings="tell_spied_user = yes\n")
        self.alice.ask("set msg off", CP)
        self.teacher.ask("spy alice watch", CP)
        self.alice.until("TEACHER IS WATCHING YOUR TERMINAL")
        self.alice.close()
        self.seen("DISCONNECTED")
        self.alice = self.service.login("alice")
        if "IS WATCHING" not in self.alice.greeting:
            self.alice.until("TEACHER IS WATCHING")
        self.teacher.close()
        self.alice.until("TEACHER NO LONGER WATCHES")
        self.logged("NO LONGER WATCHES ALICE: THE WATCHER HAS LEFT")

    def test_no_password_is_shown(self):
        self.watch()
        self.alice.ask("link bob 190 191 rr", "PASSWORD")
        self.alice.ask("shared", CP)
        for line in ("link bob 190 192 rr shared", "li bob 190 193 shared", "#cp link bob 190 194 rr pass=shared"):
            self.alice.ask(line, CP)
        self.alice.ask("password", "PASSWORD")
        self.alice.ask("SESAME", "PASSWORD")
        self.alice.ask("swordfish1", "PASSWORD|AGAIN")
        self.alice.ask("swordfish1", CP, "PASSWORD CHANGED")
        self.load(self.alice, TALKER)
        converse(self.alice, "spy", "cp link bob 190 195 rr shared", "li break", "set gpr 5 1", "trace ccw")
        self.alice.ask("go", r"SECRET\? ")
        self.alice.ask("swordfish", r"NAME\? ")
        self.alice.ask("alice", SPY, ENDED)
        seen = "\n".join(self.seen(ENDED))
        expect(seen, r"CP> link \.\.\.", "_li break", "\nalice\n", "READ GOES ON 'ALICE'")
        self.assertNotRegex(seen, "(?i)shared|sesame|swordfish|E2E6D6")

    def test_a_teacher_who_does_not_read_holds_nobody_up(self):
        self.watch()
        self.teacher.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        lines = 80000
        self.talk(lines)
        self.assertEqual(self.count_chatter(self.alice, ENDED), lines)
        self.teacher.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.assertLess(self.count_chatter(self.teacher, r"\? \d+ LINES ARE LEFT OUT"), lines)
        self.teacher.ask("spy alice watch off", CP, "NO LONGER")

    def test_nor_does_a_coupled_spy_who_does_not_read(self):
        self.begin()
        self.teacher.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        converse(self.teacher, "spy alice", "on all normal")
        self.load(self.alice, TALKER)
        lines = 80000
        self.alice.ask(f"store g5 {lines:x}", CP)
        self.alice.type("begin")
        self.teacher.type("go")
        self.alice.until(r"SECRET\? ")
        self.alice.type("swordfish", "alice")
        self.assertEqual(self.count_chatter(self.alice, "THAT IS ALL"), lines)

    def count_chatter(self, terminal, last):
        """As `until`, without searching megabytes again and again."""
        count, rest = 0, b""
        terminal.socket.settimeout(HUNG)
        while not re.search(last.encode(), rest):
            done, _, rest = rest.rpartition(b"\n")
            count += done.count(b"CHATTER")
            more = terminal.socket.recv(1 << 20)
            self.assertTrue(more)
            rest += more
        return count + rest.count(b"CHATTER")

    def test_a_coupled_spy_sees_the_console_before_the_report(self):
        self.begin()
        converse(self.teacher, "spy alice", "iplspy turns", "on all normal",
                 ("go", "ALICE: NUMBERS 0000 ALICE: SQUARES 0000 DISABLED WAIT"))
        self.alice.until("NUMBERS 0000")
        self.teacher.ask("logspy", CP)
        self.alice.ask("#cp msg teacher done", CP)
        self.assertNotIn("ALICE: ", self.teacher.until("(?i)done").replace("FROM ALICE: ", ""))

    def test_two_who_watch_each_other_see_each_line_once(self):
        self.watch()
        head = self.service.login("head")
        head.ask("spy teacher watch", CP)
        self.teacher.ask("spy head watch", CP)
        self.alice.ask("query time", CP)
        self.seen("query time")
        head.ask("display 0", CP)
        self.assertEqual(self.teacher.until("HEAD: 000000 = .*\n").count("display 0"), 1)
        self.teacher.ask("display 8", CP)
        self.assertNotIn("ALICE", head.until("TEACHER: 000008 = "))

    def test_it_ends_with_the_students_logout_or_the_teachers_right(self):
        self.watch()
        bob = self.service.login("bob")
        self.teacher.ask("spy bob watch", CP)
        self.alice.type("logout")
        self.teacher.until("WATCH OF ALICE ENDED")
        self.write("site/directory", STUDENTS + entry("TEACHER"))
        self.service.process.send_signal(signal.SIGHUP)
        self.service.server.until("(?i)reload")
        bob.ask("display 0", CP)
        self.assertNotIn("display", self.teacher.until("NO LONGER HAVE OPTION SPY"))

    def test_what_the_student_does_in_the_panel_is_shown_once(self):
        self.watch()
        self.alice.ask("spy", SPY)
        self.alice.close()
        screen = Screen(self.service.port)
        self.service.terminals.append(screen)
        screen.until("ESPION ONLINE")
        screen.ask("login alice", "PASSWORD:")
        screen.type("SESAME", "iplspy turns", "on all normal")
        screen.press("panel\r\n", "REGISTERS")
        screen.press(":x current\rg", "DISABLED WAIT")
        self.teacher.type("msg alice well done")
        screen.press("", "(?i)TEACHER.*well done")
        screen.take()
        screen.socket.sendall(b"q")
        screen.until("(?s)SQUARES 0000.*_")
        screen.type("dechex 2989")
        seen = self.seen("00000BAD")
        expect("\n".join(seen), r"(?s)_x current.*A\(FIRST\).*\(PANEL\) GO.*NUMBERS 0000.*DISABLED WAIT")
        self.assertEqual(seen.count("NUMBERS 0000"), 1)

    def test_3270s_on_both_sides(self):
        self.serve_loader(DIRECTORY)
        alice, teacher = (S3270(self, f"127.0.0.1:{self.service.port}", "-model", "3279-2") for _ in range(2))
        alice.login("alice")
        teacher.login("teacher")
        teacher.ask("spy alice watch", "WATCHING ALICE")
        alice.ask("spy", "SPY READY")
        alice.ask("dechex 2989", "00000BAD")
        teacher.until("(?s)ALICE: _dechex 2989.*ALICE: 00000BAD")
        alice.ask("x 0 xl256", "0000F0")
        teacher.until("MORE")
        alice.press("Clear()", "^(?!.*0000F0)")
        alice.ask("dechex 3054", "00000BEE")
        teacher.ask("msg alice seen", "MORE|msg alice")
        alice.until("(?i)TEACHER.*seen")
