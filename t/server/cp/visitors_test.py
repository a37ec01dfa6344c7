"""Keeping order: limits on idle time and on the CPU, BAN, DROP, and a shutdown with warnings."""

import re
import signal
import time

from clients import S3270
from dialogue import CP, REFUSAL, Case, Terminal, entry, expect
from lab import READY, do
from page import Page
from programs import FINISHED, SPINNER

OPERATOR = entry("OPERATOR", classes="A")
LINES = ("OPTION AUTOLOG", "SPECIAL 030 2703", "SPECIAL 031 2703", "SPECIAL 0C0 3270")


class VisitorCase(Case):
    def site_with(self, *entries, **options):
        self.service = self.serve(OPERATOR + "".join(entries), **options)
        self.operator = self.service.login("operator")

    def caller(self, source=None):
        self.service.terminals.append(terminal := Terminal(self.service.port, source))
        return terminal

    def dial(self, address, source=None):
        terminal = self.caller(source)
        terminal.ask(f"dial show {address}", "DIALED TO SHOW")
        return terminal


class Idle(VisitorCase):
    def test_who_types_nothing_is_warned_and_logged_out_and_who_types_stays(self):
        self.site_with("PROFILE HASTY\n OPTION IDLE 2S\n", entry("ANN", "INCLUDE HASTY"),
                       entry("BOB", "INCLUDE HASTY"), entry("CLEO", "OPTION IDLE OFF", "INCLUDE HASTY"))
        cleo, bob, ann = (self.service.login(name) for name in ("cleo", "bob", "ann"))
        while "ANN " in bob.ask("query names", CP, "BOB"):
            time.sleep(0.05)  # as a typist would
        expect(ann.until_closed(), "LOGGED OUT IN 1 SECOND,", "NOTHING WAS TYPED FOR 2 SECONDS", "LOGOUT AT")
        self.operator.ask("query users cleo", CP, r"127.0.0.1 [1-9]\d*s \d+%")
        self.operator.ask("set idle cleo 1s", "CLEO WAS IDLE FOR 1 SECOND")
        cleo.until_closed()

    def test_a_caller_who_types_nothing_frees_the_line(self):
        self.site_with(entry("SHOW", "OPTION IDLE 1S", *LINES))
        self.dial("030").until("DROPPED FROM SHOW 030: NOTHING WAS TYPED")
        self.dial("030")


class Share(VisitorCase):
    def figures(self, name):
        row = self.operator.ask(f"query users {name}", CP, name + " .*%")
        seconds, share = re.search(r"(\d+\.\d+)s .* (\d+)%", row).groups()
        return float(seconds), int(share)

    def test_a_machine_gets_no_more_than_its_share_and_still_answers(self):
        self.site_with(entry("ANN", "OPTION SHARE 5%"))
        ann, began = self.service.login("ann"), time.monotonic()
        ann.ask("\r\n".join([*SPINNER, "begin 400", "#cp query limits"]), "SHARE 5%")
        while self.figures("ANN")[0] < 0.12:
            time.sleep(0.05)
        seconds, share = self.figures("ANN")
        self.assertLess(seconds, 0.05 * (time.monotonic() - began + 1) + 0.03)
        self.assertIn(share, range(1, 8))
        self.assertLess(self.figures("OPERATOR")[1], 3)
        self.operator.ask("set share ann off#query limits ann", "SHARE OFF")
        ann.ask("#cp store 500 1", CP, FINISHED)

    def test_console_functions_alone_get_no_more_either(self):
        self.site_with(entry("ANN", "OPTION SHARE 5%"))
        ann, began = self.service.login("ann"), time.monotonic()
        ann.type(*["dump 0-bffff#close 00e purge"] * 1000)
        while self.figures("ANN")[0] < 0.15:
            time.sleep(0.05)
        seconds, share = self.figures("ANN")
        self.assertLess(seconds, 0.05 * (time.monotonic() - began + 1) + 0.05)
        self.assertIn(share, range(1, 8))

    def test_the_requests_of_a_page_get_no_more_either(self):
        self.site_with(entry("ANN", "OPTION SHARE 2%"))
        self.service.terminals.append(page := Page(self.service.port))
        page.login("ann")
        before, began = self.figures("ANN")[0], time.monotonic()
        while (seconds := self.figures("ANN")[0] - before) < 0.1:
            page.request("FUNCTION DUMP 0-BFFFF")
            page.request("FUNCTION CLOSE 00E PURGE")
        self.assertLess(seconds, 0.02 * (time.monotonic() - began + 1) + 0.04)


class Year(VisitorCase):
    def test_a_users_offset_holds_over_the_sites(self):
        users = {"ANN": ("OPTION YEAR_OFFSET -28",), "BOB": (), "CLEO": ("OPTION YEAR_OFFSET 0",)}
        self.site_with(*(entry(name, "IPL LAB", "MDISK 191 2314 T-DISK 1", *more) for name, more in users.items()),
                       settings="year_offset = -4")
        for name, offset in (("ann", -28), ("bob", -4), ("cleo", 0)):
            user = self.service.login(name, READY)
            year = int(re.search(r"READY AT .*/(\d\d)", user.greeting)[1])
            do(user, "time", rf"\d\d/\d\d/{(year + offset) % 100:02}")


class Callers(VisitorCase):
    def test_the_operator_sees_whom_each_caller_dialled_and_drops_one(self):
        self.site_with(entry("SHOW", *LINES))
        first, second = self.dial("030", "127.0.0.2"), self.dial("031")
        screen = S3270(self, f"127.0.0.1:{self.service.port}")
        screen.ask("dial show", "DIALED TO SHOW 0C0")
        self.operator.ask("query lines", CP, r"\(IN USE\) LINE 127.0.0.2 DIALED TO SHOW 030\n", "004 LINES")
        self.operator.ask("drop show 30#drop show c0#drop show 32", r"\? nobody has dialled SHOW 032")
        first.until("DROPPED FROM SHOW 030 BY THE OPERATOR")
        screen.until("USERID.*DROPPED FROM SHOW 0C0 BY THE OPERATOR")
        self.assertEqual(re.findall(r"127.0.0.1 DIALED TO SHOW (...)", self.operator.ask("q lines", "004 LINES")), ["031"])
        second.close()


class Bans(VisitorCase):
    def banned(self, source):
        return "banned" in self.caller(source).until("ESPION ONLINE|banned")

    def test_a_ban_closes_lines_keeps_a_range_out_and_outlasts_a_crash(self):
        self.site_with(entry("ANN"), entry("SHOW", *LINES))
        ann, caller = self.caller("127.0.0.9").login("ann"), self.dial("030", "127.0.0.10")
        self.operator.ask("ban 127.0.0.11/30 Rude", "127.0.0.8/30 IS BANNED; 002 LINES CLOSED")
        for terminal in (ann, caller):
            expect(terminal.until_closed(), "banned your address")
        self.service.restart(signal.SIGKILL)
        self.assertEqual([host for host in range(7, 13) if self.banned(f"127.0.0.{host}")], [8, 9, 10, 11])
        self.operator = self.service.login("operator")
        self.operator.ask("query bans", CP, "127.0.0.8/30 BY OPERATOR AT .*: Rude\n001 BANS")
        self.operator.ask("unban 127.0.0.9", CP, r"\? there is no ban on 127.0.0.9")
        self.operator.ask("unban 127.0.0.8/30", CP, "LIFTED")
        self.assertFalse(self.banned("127.0.0.9"))

    def test_a_wrong_address_or_the_operators_own_is_refused(self):
        self.site_with()
        for operand in ("", "ann", "127.0.0.2/33", "127.0.0", "::1/129", "127.0.0.0/8", "::/0"):
            self.operator.ask(f"ban {operand}", CP, REFUSAL)
        self.operator.ask("ban 2001:DB8:0:1::7/48#query bans", "2001:db8::/48 +BY .*\n001 BANS")

    def test_the_file_may_be_edited_and_keeps_its_comments(self):
        self.site_with(files={"bans": "# mine\r\nnonsense\r\n127.0.0.2 by hand\r\n"})
        expect(self.service.banner, "bans:2: warning: that is no address")
        self.assertTrue(self.banned("127.0.0.2"))
        self.operator.ask("ban 127.0.0.3#unban 127.0.0.2", "LIFTED")
        self.assertRegex((self.site / "bans").read_text(), r"^# mine\nnonsense\n127.0.0.3 .*\n$")
        self.write("site/bans", "".join(f"10.0.{n // 256}.{n % 256}\n" for n in range(10001)))
        self.operator.ask("reload", "RELOADED", "bans:10001: warning: there may be 10000")
        self.assertFalse(self.banned("127.0.0.3"))
        self.operator.ask("ban 127.0.0.3", r"\? there may be 10000 bans")


class Countdown(VisitorCase):
    def test_everyone_is_warned_and_then_the_service_stops(self):
        self.site_with(entry("ANN"), entry("SHOW", *LINES))
        ann, caller = self.service.login("ann"), self.dial("030")
        self.operator.ask("shutdown in 2 hours New disks", "SHUTDOWN IN 2 HOURS: New disks")
        for terminal in (ann, caller):
            terminal.until("WARNING: SYSTEM SHUTDOWN IN 2 HOURS: New disks")
        self.operator.type("shutdown 1s")
        expect(ann.until_closed(), "(?s)IN 1 SECOND.*YOUR MACHINE IS SAVED")
        self.service.stop(None)

    def test_it_warns_again_tells_newcomers_and_can_be_cancelled(self):
        self.site_with(entry("ANN"))
        for operand in ("cancel", "in", "0", "soon", "5x", "1001h"):
            self.operator.ask(f"shutdown {operand}", CP, REFUSAL)
        self.operator.ask("shutdown in 3601s", "IN 1 HOUR 1 SECOND\n")
        self.operator.until("WARNING: SYSTEM SHUTDOWN IN 1 HOUR\n")
        ann = self.service.login("ann")
        expect(ann.greeting, "SYSTEM SHUTDOWN IN (1 HOUR|5. MINUTES)")
        self.operator.type("shutdown cancel")
        ann.until("THE SHUTDOWN IS CANCELLED")
        ann.ask("query shutdown", "NO SHUTDOWN IS TO COME")
