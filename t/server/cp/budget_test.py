"""The budgets of memory and descriptors, as users and operators meet them."""

import re
import resource
import unittest
from pathlib import Path

from dialogue import CP, SANITIZED, SPY, Case, entry, expect
from lab import READY, do, keep, student
from programs import FILL

# 400: punches the number of cards at 480.  440: reads one card.
CARDS = ("store 400 58300480 9C00000D 9D00000D 47700408 46300404 82000488",
         "store 440 9C00000C 9D00000C 47700444 82000488",
         "store 480 {:x} 0 20000 0 01001000 20000050 02001000 20000050")


def users(count, *statements):
    return "".join(entry(f"U{n}", *statements, storage="16M") for n in range(count))


def fill(user, megabytes, *expected):
    user.ask(FILL.format(megabytes << 20), CP)
    return user.ask("begin 400", CP, *expected)


def kilobytes(user, prompt=CP):
    return int(re.search(r"MEMORY: (\d+)K", user.ask("#cp query memory", prompt, "MEMORY:"))[1])


def prepare_punch(user, cards):
    for line in (*CARDS, "store 48 490"):
        user.ask(line.format(cards), CP)


def punch(user, cards):
    prepare_punch(user, cards)
    user.ask("begin 400", CP, "DISABLED WAIT")


def read_a_card(user, *expected):
    user.ask("store 48 498#reset", CP)
    return user.ask("begin 440", CP, "DISABLED WAIT", *expected)


class OneUser(Case):
    def test_a_machine_that_outgrows_user_memory_is_stopped_and_can_start_again(self):
        service = self.serve(users(1), settings="user_memory = 4M\n")
        user = service.login("u0")
        fill(user, 16, r"\? STOPPED: you hold \d+K of memory, and may have 4096K \(user_memory\); free")
        expect(service.log(), r"U0 STOPPED: HOLDS \d+K, MORE THAN USER_MEMORY")
        user.ask("begin", CP, "STOPPED")
        user.ask("savesys big", CP, r"\? you hold")
        user.ask("display 2000", CP, "00002000")
        user.ask("system clear", CP)
        self.assertLess(kilobytes(user), 1024)
        fill(user, 2, "DISABLED WAIT")

    def test_under_spy_the_objet_stops_and_requests_still_work(self):
        user = self.serve(entry("ANN", storage="8M"), settings="user_memory = 4M\n").login("ann")
        user.ask(FILL.format(8 << 20), CP)
        user.ask("spy", SPY)
        user.ask("go 400", SPY, "STOPPED: you hold")
        user.ask("x 2000", SPY, "00002000")
        user.ask("go", SPY, "STOPPED: you hold")
        user.ask("logspy", CP, "STOPPED: you hold")

    def test_a_history_is_thinned_before_its_machine_is_stopped(self):
        user = self.serve(entry("ANN", storage="2M"), settings="user_memory = 12M\n").login("ann")
        # Each pass changes every page, and then counts for a million instructions.
        self.load(user, """
        DC    X'0000000000000400'
        ORG   *+X'3F8'
        BALR  12,0
        USING *,12
        LA    6,30
PASS    L     2,=A(X'1000')
PAGE    ST    6,0(,2)
        A     2,=A(X'1000')
        C     2,=A(X'200000')
        BL    PAGE
        L     3,=A(1100000)
        BCT   3,*
        BCT   6,PASS
        LPSW  WAIT
        DS    0D
WAIT    DC    X'0002000000000000'
        END
""")
        user.ask("spy", SPY)
        user.ask("record on", SPY)
        self.assertNotIn("STOPPED", user.ask("go", SPY, "WAIT"))
        self.assertLess(kilobytes(user, SPY), 15 << 10)
        user.ask("back 1000", SPY)
        user.ask("x 1000", SPY, "00000001")

    def test_a_history_counts_the_systems_that_it_keeps_alive(self):
        user = self.serve(entry("ANN", storage="2M"), settings="history_quota = 12M\n").login("ann")
        for line in ("spy", "record on"):
            user.ask(line, SPY)
        user.ask("logspy", CP)
        for _ in range(20):
            fill(user, 2, "DISABLED WAIT")
            user.ask("savesys s", CP, "SAVED")
            user.ask("ipl s", CP)
        self.assertLess(kilobytes(user), 20 << 10)

    def test_a_deck_that_is_purged_from_the_espion_leaves_the_reader_and_memory(self):
        user = self.serve(entry("ANN")).login("ann")
        user.ask("xfer 00d to ann", CP)
        punch(user, 40000)
        user.ask("close 00d", CP)
        read_a_card(user)
        self.assertGreater(kilobytes(user), 3000)
        user.ask("spy", SPY)
        user.ask("#cp purge rdr all", SPY, "PURGED")
        self.assertLess(kilobytes(user, SPY), 1500)

    def test_a_deck_that_does_not_fit_waits_in_the_reader_and_is_not_passed_over(self):
        user = self.serve(users(1), settings="user_memory = 6M\n").login("u0")
        user.ask("xfer 00d to u0", CP)
        for cards in (25000, 1):
            punch(user, cards)
            user.ask("close 00d", CP)
        fill(user, 3, "DISABLED WAIT")
        punch(user, 1)
        read_a_card(user, "READER 00C: you would hold")
        self.assertLess(kilobytes(user), 4096)
        user.ask("system clear", CP)
        punch(user, 1)
        read_a_card(user)
        self.assertGreater(kilobytes(user), 1900)

    def test_a_file_that_is_sent_counts_though_its_user_is_not_logged_in(self):
        service = self.serve(entry("ANN"), settings="user_memory = 2M\n")
        for text in ("x" * 79 + "\n") * 30000, "\n" * 100000:
            said = self.espion("send", self.write("deck", text), "--user", "ann", "--host", f"127.0.0.1:{service.port}",
                               env={"ESPION_PASSWORD": "SESAME"}, status=1)
            expect(said, r"you would hold \d+K of memory")

    def test_an_assembly_is_held_to_user_memory(self):
        service = self.serve(student(), settings="user_memory = 4M\n")
        user = service.login("ann", READY)
        do(user, "format")
        keep(user, "big", "P CSECT\n DC 4000000A(*-P)\n END")
        user.ask("run big", READY, r"you hold \d+K of memory", "RC=")
        expect(service.log(), "ANN REFUSED: AN ASSEMBLY NEEDS TOO MUCH MEMORY")
        do(user, "run hello")


class Everyone(Case):
    def test_idle_machines_go_to_disk_and_come_back_whole(self):
        service = self.serve(users(10) + entry("OP", classes="A"), settings="memory = 64M\n")
        operator, crowd = service.login("op"), []
        for n in range(10):
            crowd.append(service.login(f"u{n}"))
            fill(crowd[-1], 12, "DISABLED WAIT")
            crowd[-1].ask(f"store 5004 {n + 1:x}", CP)
        said = operator.ask("query memory", CP, "ON DISK", "HOST FILES\nU")
        in_use, on_disk = map(int, re.search(r"SERVICE: (\d+)K OF 65536K.*; (\d+)K ON DISK", said).groups())
        self.assertLess(in_use, 65536)
        self.assertGreater(on_disk, 50000)
        expect(service.log(), "MEMORY IS SHORT")
        self.assertNotIn("STOPPED", service.log())
        crowd[0].ask("display bff000 5004", CP, "00BFF000", "00000001")
        service.restart()
        for n in 1, 2:
            service.login(f"u{n}").ask("display bff000 5004", CP, "00BFF000", f"0000000{n + 1}")

    @unittest.skipIf(SANITIZED, "a sanitizer keeps memory of its own")
    def test_machines_that_all_resume_at_a_start_keep_to_the_budget(self):
        service = self.serve(users(24) + entry("OP", classes="A"), settings="memory = 16M\n")
        for n in range(24):
            fill(user := service.login(f"u{n}"), 4, "DISABLED WAIT")
            user.ask("disconn hold", "Type LOGIN")
        service.restart()
        for n in range(24):
            service.login(f"u{n}").ask("display 3ff000", CP, "003FF000")
        peak = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{service.process.pid}/status").read_text())
        self.assertLess(int(peak[1]), 70 << 10)

    def test_when_nothing_can_go_to_disk_the_largest_stop_and_others_go_on(self):
        directory = users(6) + entry("BOB") + entry("OP", classes="A")
        service = self.serve(directory, settings="memory = 24M\n")
        bob, crowd = service.login("bob"), [service.login(f"u{n}") for n in range(6)]
        for user in crowd:
            prepare_punch(user, 150000)
            user.type("begin 400")
        replies = [user.until(CP + "|NEXT LOGIN") for user in crowd]
        expect("".join(replies), r"\? STOPPED: the service is short of memory, of which you hold \d+K")
        expect(service.log(), r"U\d STOPPED: HOLDS \d+K, AND MEMORY IS SHORT")
        punch(bob, 100)
        bob.ask("close 00d#query files", CP, "001 PUN")
        service.login("op").ask("query memory", CP, "SERVICE")

    def test_a_visitor_who_fills_memory_does_not_stop_an_exhibit(self):
        directory = users(1) + entry("SHOW", "OPTION AUTOLOG") + entry("OP", classes="A")
        service = self.serve(directory, settings="memory = 16M\n")
        punch(service.login("u0"), 90000)
        operator = service.login("op")
        for line in (*CARDS, "store 48 490", "begin 400"):
            operator.type("send cp show " + line.format(70000))
        expect(operator.until("SHOW HAS STOPPED.*\n|SHOW IS PUT OFF"), "NO TERMINAL: DISABLED WAIT")

    def test_when_memory_stays_full_the_largest_is_saved_and_logged_out(self):
        # A user's own systems are read at login, however large they are.
        service = self.serve(users(2) + entry("OP", classes="A"), settings="system_quota = 40M\n")
        user = service.login("u0")
        for name in "x", "y":
            fill(user, 10, "DISABLED WAIT")
            user.ask(f"savesys {name}", CP, "SAVED")
        user.ask("logout hold", "LOGOUT AT")
        service.stop()
        self.write("site/espion.conf", "memory = 16M\n")
        service.start()
        operator, user = service.login("op"), service.login("u0")
        modest = service.login("u1")
        expect(user.until_closed(), "you hold the most", r"\nYOUR MACHINE IS SAVED")
        operator.until("U0 IS PUT OFF THE SERVICE")
        fill(modest, 1, "DISABLED WAIT")

    def test_when_the_service_itself_fills_memory_only_operators_get_in(self):
        service = self.serve(users(20000) + entry("OP", classes="A"), settings="memory = 16M\n")
        late = service.connect()
        late.type("login u1", "SESAME")
        late.until(r"\? the service is short of memory")
        service.login("op").ask("store 400 82000408 0 20000 0#begin 400", CP, "DISABLED WAIT")
        expect(service.log(), "LOGIN REFUSED FOR U1: SHORT OF MEMORY")

    @unittest.skipIf(SANITIZED, "a sanitizer can bear no limit on memory")
    def test_the_budget_follows_the_hosts_limit(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))

        service = self.serve(users(40) + entry("OP", classes="A"), settings="workers = 2\n", preexec_fn=limit)
        for n in range(40):
            fill(service.login(f"u{n}"), 16)
        service.login("op").ask("query memory", CP, r"SERVICE: \d+K OF 307200K")
        service.stop()
        self.assertEqual(len(list((self.site / "machines").iterdir())), 41)


class Descriptors(Case):
    def serve_with_few(self, directory):
        return self.serve(directory, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)))

    def test_temporary_disks_leave_descriptors_for_others_and_for_saving(self):
        service = self.serve_with_few(users(4) + entry("BOB"))
        crowd = [service.login(f"u{n}") for n in range(4)]
        replies = ["".join(user.ask(f"define t2314 {0x200 + i:x} 1", CP) for i in range(70)) for user in crowd]
        expect(replies[0], r"\? you hold 64 host files open, which is the limit; DETACH")
        expect(replies[3], "DEFINED", r"\? the service is short of host files")
        crowd[0].ask("detach 200#detach 201#query memory", CP, "HOST FILES: 62")
        bob = service.login("bob")
        bob.ask("define t2314 200 1#dump g#close 00e", CP, "DEFINED", "CLOSED")
        service.restart()
        service.login("u1").ask("query virtual 200", CP, "2314")

    def test_the_last_lines_are_for_operators(self):
        service = self.serve_with_few("".join(entry(f"U{n}") for n in range(256)) + entry("OP", classes="A"))
        for n in range(256):
            caller = service.connect()
            caller.type(f"login u{n}", "SESAME")
            if "short of lines" in caller.until(r"READY AT|\? .*\n"):
                break
        self.assertGreater(n, 150)
        service.login("op")
        expect(service.log(), f"LOGIN REFUSED FOR U{n}: SHORT OF DESCRIPTORS")
