"""The front door: addresses, limits, and clients that behave badly."""

import os
import random
import re
import resource
import signal
import socket
import threading
import time
from pathlib import Path

from dialogue import CP, HUNG, PASSWORD, Case, Terminal, entry, expect
from programs import SPINNER

DIRECTORY = entry("ALICE") + entry("BOB")
XTERM = b"\xff\xfb\x18\xff\xfa\x18\x00XTERM\xff\xf0\xff\xfd\x01\xff\xfd\x03"


def has_ipv6():
    try:
        with socket.create_server(("::1", 0), family=socket.AF_INET6):
            return True
    except OSError:
        return False


def greeted(service):
    terminal = service.connect()
    terminal.until("HELP.\n")
    return terminal


def call_from(case, service, host):
    """Linux has all of 127/8 on loopback."""
    terminal = Terminal(service.port, source=host)
    case.addCleanup(terminal.close)
    return terminal


def peak_megabytes(service):
    """Zero under AddressSanitizer, which keeps what is freed."""
    process = Path(f"/proc/{service.process.pid}")
    if b"__asan_init" in (process / "exe").read_bytes():
        return 0
    return int(re.search(r"VmHWM:\s*(\d+)", (process / "status").read_text())[1]) // 1024


def loop_sleeps(service):
    with open(f"/proc/{service.process.pid}/stat") as status:
        return status.read().rpartition(")")[2].split()[0] == "S"


def deaf_line(port):
    line = socket.socket()
    line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    line.settimeout(HUNG)
    line.connect(("127.0.0.1", port))
    return line


def send_until_closed(port, first, piece):
    """Reads nothing. Returns once the service has cut the line."""
    with deaf_line(port) as line:
        try:
            line.sendall(first)
            while True:
                line.sendall(piece)
        except ConnectionError:
            return True


class Addresses(Case):
    def test_ipv6_and_several_addresses(self):
        if not has_ipv6():
            self.skipTest("this host has no IPv6 loopback")
        service = self.serve(DIRECTORY, "--listen", "127.0.0.1:0, [::1]:0")
        port = int(re.search(r"listening on \[::1\]:(\d+)", service.banner)[1])
        with socket.create_connection(("::1", port), HUNG) as line, line.makefile("rb") as replies:
            line.sendall(f"login bob\n{PASSWORD}\nlogout\n".encode())
            self.assertIn(b"READY AT", replies.read())
        service.stop()
        expect(service.log(), "BOB.*::1")

    def test_a_bad_address_gets_one_line(self):
        self.write("site/directory", "USER ALICE *\n")
        with socket.create_server(("127.0.0.1", 0)) as taken:
            for address, said in {
                f"127.0.0.1:{taken.getsockname()[1]}": "already in use; stop what",
                "127.0.0.1:65536": "is no address; write HOST:PORT",
                "::1": "is no address",
                "[::1": "is no address",
                "127.0.0.1:0," * 17: "name at most 16",
            }.items():
                reply = self.espion("serve", "--site", self.site, "--listen", address, status=1)
                expect(reply.splitlines()[-1], said)


class Limits(Case):
    def refused(self, service, reason):
        self.assertRegex(service.connect().until_closed(), rf"^\? {reason}[^\n]*\n$")

    def test_connections_in_all(self):
        service = self.serve(DIRECTORY, settings="most_connections = 2\n")
        user = service.login("alice")
        other = greeted(service)
        self.refused(service, "too many connections: all lines")
        other.type("logout")
        other.until_closed()
        greeted(service)
        user.ask("query storage", CP, "768K")

    def test_connections_that_have_not_logged_in(self):
        for setting, reason in (("most_anonymous", "are waiting"),
                                ("most_anonymous_per_address", "from your address")):
            service = self.serve(DIRECTORY, settings=f"{setting} = 1\n")
            first = greeted(service)
            self.refused(service, f"too many connections {reason}")
            first.ask("login alice", "PASSWORD:")
            first.ask(PASSWORD, CP)
            greeted(service)
            service.close()

    def test_one_address_cannot_fill_the_lobby_against_another(self):
        service = self.serve(DIRECTORY, settings="most_anonymous = 4\n")
        crowd = [greeted(service) for _ in range(4)]
        self.refused(service, "too many connections are waiting")
        call_from(self, service, "127.0.0.2").login("alice")
        expect(crowd[0].until_closed(), r"\? too many connections from your address")
        crowd[1].ask("help", "this list")

    def test_guesses_from_one_address_do_not_go_before_a_login_from_another(self):
        service = self.serve(DIRECTORY)
        guessers = [greeted(service) for _ in range(200)]
        user = call_from(self, service, "127.0.0.2")
        user.ask("login alice", "PASSWORD:")
        for guesser in guessers:
            guesser.ask("login alice\r\nwrong", "PASSWORD:")
        user.ask(PASSWORD, CP, "READY AT")
        self.assertLess(service.log().partition("ALICE LOGGED IN")[0].count("REFUSED"), 150)
        for guesser in guessers:
            guesser.close()
        service.login("bob")

    def test_the_time_to_log_in_does_not_bind_a_user(self):
        service = self.serve(DIRECTORY, settings="login_seconds = 2\n")
        user = service.connect()
        user.ask(f"login alice\r\n{PASSWORD}", CP)
        expect(service.connect().until_closed(), r"\? the time to log in is up")
        user.ask("query storage", CP, "768K")

    def test_a_line_too_long_ends_the_call_but_keeps_the_machine(self):
        service = self.serve(DIRECTORY, settings="line_length = 80\n")
        user = service.login("alice")
        user.ask("store 400 12345678".ljust(80), CP)
        user.type("x" * 81)
        expect(user.until_closed(), r"\? line too long: the limit is 80")
        service.login("alice").ask("display 400", CP, "12345678")

    def test_sighup_brings_new_limits(self):
        service = self.serve(DIRECTORY)
        greeted(service)
        self.write("site/espion.conf", "most_connections = 1\n")
        service.process.send_signal(signal.SIGHUP)
        service.server.until("reloaded")
        self.refused(service, "too many connections")

    def test_a_slow_line_gets_its_text_a_character_at_a_time(self):
        terminal = self.serve(DIRECTORY, settings="line_speed = 98.5\n").connect()
        pieces = 0
        while "HELP." not in terminal.text():
            terminal.take_in(terminal.socket.recv(4096))
            pieces += 1
        self.assertGreater(pieces, 5)

    def test_attention_is_not_kept_waiting_behind_a_slow_line(self):
        terminal = self.serve(DIRECTORY, settings="line_speed = 0.1\n").connect()
        terminal.type("help")
        terminal.attention()
        terminal.until("this list")

    def test_a_class_logs_in_at_once_from_one_address(self):
        service = self.serve("".join(f"USER U{n} {PASSWORD}\n" for n in range(300)))
        students = [service.connect() for _ in range(300)]
        for number, student in enumerate(students):
            student.type(f"login u{number}", PASSWORD, "logout")
        for student in students:
            expect(student.until_closed(), "READY AT", "LOGOUT AT")

    def test_running_out_of_descriptors_turns_callers_away_and_passes(self):
        service = self.serve(DIRECTORY)
        user = service.login("alice")
        pid = service.process.pid
        limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
        used = {int(name) for name in os.listdir(f"/proc/{pid}/fd")}
        first_free = min(set(range(len(used) + 1)) - used)
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (first_free, limits[1]))
        for _ in range(3):
            self.refused(service, "the service has no room")
        resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
        user.ask("query storage", CP, "768K")
        service.login("bob")

    def test_connections_leave_descriptors_for_users_files(self):
        def few_descriptors():
            resource.setrlimit(resource.RLIMIT_NOFILE, (32, 96))

        service = self.serve(entry("ALICE"), preexec_fn=few_descriptors)
        user = service.login("alice")
        replies = [service.connect().until(r"HELP\.\n|no room") for _ in range(96)]
        self.assertIn("HELP", replies[32])
        self.assertIn("no room", replies[-1])
        user.ask("dump 0-10", CP)
        user.ask("close e", CP)
        user.ask("query files", CP, "001 PRT")


class BadManners(Case):
    def test_a_user_is_unharmed_beside_rubbish_floods_and_the_deaf(self):
        service = self.serve(DIRECTORY, settings="output_backlog = 128K\n")
        user = service.login("alice")
        floods = [
            (b"", b"\xff\xfb\x63" * 1000),
            (b"", b"help\r\n" * 1000),
            (b"", b"x" * 4096),
            (XTERM + b"x" * 1000 + b"\r", b"\x1b[A" * 1000),
            (b"", random.Random(1).randbytes(65536)),
            (f"login bob\n{PASSWORD}\n".encode(), b"\xff\xf6" * 4096),
        ]
        cut = []

        def flood(first, piece):
            cut.append(send_until_closed(service.port, first, piece))

        threads = [threading.Thread(target=flood, args=each) for each in floods]
        for thread in threads:
            thread.start()
        for thread in threads:
            user.ask("query storage", CP, "768K")
            thread.join()
        self.assertEqual(cut, [True] * len(floods))
        self.assertLess(peak_megabytes(service), 64)
        user.ask("query storage", CP, "768K")

    def test_the_loop_rests_while_a_user_types_on_and_reads_nothing(self):
        service = self.serve(DIRECTORY)
        with deaf_line(service.port) as line:
            line.sendall(f"login bob\n{PASSWORD}\n".encode())
            line.setblocking(False)
            deadline, rests = time.monotonic() + HUNG, 0
            while rests < 1000:
                self.assertLess(time.monotonic(), deadline)
                try:
                    line.send(b"help\n" * 10000)
                    rests = 0
                except BlockingIOError:
                    rests = rests + 1 if loop_sleeps(service) else 0
            service.login("alice")

    def test_a_script_that_ends_its_input_after_the_login_is_answered(self):
        user = self.serve(DIRECTORY).login("alice")
        user.type(*["query storage"] * 500, "logout")
        user.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(expect(user.until_closed(), "LOGOUT AT").count("768K"), 500)

    def test_a_line_that_drops_with_input_unread_does_not_keep_its_user_out(self):
        service = self.serve(DIRECTORY)
        user = service.login("alice")
        for line in SPINNER:
            user.ask(line, CP)
        user.type("begin 400", "never read")
        user.socket.shutdown(socket.SHUT_WR)
        service.login("alice", "RECONNECTED")

    def test_long_output_waits_for_a_slow_reader_and_all_of_it_comes(self):
        user = self.serve(DIRECTORY, settings="output_backlog = 128K\n").login("alice")
        user.type(*["help"] * 300, "query storage")
        self.assertEqual(user.until(r"768K\nCP> $").count("IPLSAVE"), 300)

    def test_lines_that_come_and_go_leave_no_descriptor_behind(self):
        service = self.serve(DIRECTORY, settings="most_connections = 1\n")
        user = service.login("alice")
        before = len(os.listdir(f"/proc/{service.process.pid}/fd"))
        refused = [Terminal(service.port) for _ in range(400)]
        for terminal in refused:
            terminal.until("too many")
        self.assertLessEqual(len(os.listdir(f"/proc/{service.process.pid}/fd")), before + 257)
        for terminal in refused:
            terminal.close()
        while len(os.listdir(f"/proc/{service.process.pid}/fd")) > before:
            user.ask("query storage", CP)
