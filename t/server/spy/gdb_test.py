"""The remote stub, driven by the real gdb and by hand."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time

from dialogue import CP, HUNG, PASSWORD, SOURCE, SPY, Case, Reader, entry, expect
from nucleus import NUCLEUS
from travellers import COUNTER, SPINNER, WILD

NOBODY = 65534

LONG = """\
LONG     CSECT
         USING LONG,15
         BAL   8,OUTER
         BR    14
SLOW     L     3,=F'5100000'
SPIN     BCT   3,SPIN
         SR    3,3
         BR    9
OUTER    LA    3,1
         BAL   9,SLOW
*
RESUME   BR    8
         END
"""


class Wire(Reader):
    """The protocol, by hand."""

    def __init__(self, port):
        super().__init__()
        self.socket = socket.create_connection(("127.0.0.1", port), HUNG)

    def fileno(self):
        return self.socket.fileno()

    def type(self, packet):
        self.socket.sendall(f"${packet}#{sum(packet.encode()) % 256:02x}".encode())

    def query(self, packet):
        return re.findall(r"\$(.*?)#..", self.ask(packet, r"\$(OK|[^O].*?|)#..$"))[-1]


class Gdb(Case):
    def held(self, *arguments):
        run = self.start("run", "--gdb", "127.0.0.1:0", *arguments)
        run.process.stdin.close()
        return run, int(re.search(r"127\.0\.0\.1:(\d+)", run.until(r"listening for gdb on .*\n"))[1])

    def held_deck(self, source):
        return self.held("--device", f"00C:2540R:{self.assemble(source)}", "--ipl", "00C")

    def wire(self, port):
        wire = Wire(port)
        self.addCleanup(wire.socket.close)
        return wire

    def gdb(self, port, *steps):
        """Each step is a command, or a command and a pattern that its reply must match."""
        if not shutil.which("gdb-multiarch"):
            self.skipTest("gdb-multiarch is not installed")
        steps = [(step, "") if isinstance(step, str) else step
                 for step in ("set architecture s390:31-bit", f"set remotetimeout {int(HUNG)}",
                              f"target remote 127.0.0.1:{port}", *steps)]
        commands = [word for command, _ in steps for word in ("-ex", command, "-ex", r"echo \f")]
        said = subprocess.run(["gdb-multiarch", "-nx", "-batch", *commands], cwd=self.folder, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=HUNG).stdout
        replies = said.split("\f")
        self.assertGreater(len(replies), len(steps), said)
        for (_, pattern), reply in zip(steps, replies):
            expect(reply, pattern)

    def test_gdb_drives_a_machine_forwards_and_backwards(self):
        run, port = self.held_deck(COUNTER)
        self.gdb(port, ("x/i $pc", "0x400 <BEGIN>: sr %r3,%r3"), ("stepi", "6 LA 4,1000"), "break *0x40e",
                 "continue", "continue", "continue", ("print $r3", "= 3"),
                 ("reverse-continue", "Breakpoint 1"), ("print $r3", "= 2"),
                 ("reverse-stepi", "8 ST 3"), ("x/dw 0x500", ": 1"), "delete",
                 "watch *(int *) 0x500", ("continue", "Old value = 1 New value = 2 .*:9"),
                 ("reverse-continue", "Old value = 2 New value = 1 .*:8"),
                 ("continue", "New value = 2"), ("monitor who 500", "LAST STORE AT 00040A"), "delete",
                 ("reverse-continue", "No more reverse-execution history"), "stepi 2",
                 "set $r4 = 7", "set {int} 0x504 = 0x01020304", ("monitor x 504", "01020304"),
                 ("continue", "DISABLED WAIT"), ("print $r3", "= 7"), "detach")
        expect(run.until_closed(), "DISABLED WAIT, PSW = 00020000 8000600D")
        self.assertEqual(run.end(None), 0)

    def test_gdb_knows_the_names_and_lines_of_a_program(self):
        self.write("wild.asm", WILD.read_text())
        run, port = self.held("wild.asm")
        self.gdb(port, ("next", "4 LA 4,11"), "break WORK", ("continue", "WORK .* at wild.asm:9"),
                 ("print TABLE", "{11, 10, 9, 8, 7, 6, 5, 4, 3, 2}"), "delete",
                 ("continue", "FAILED(?s:.*)10 AP"), "watch TOTAL", ("reverse-continue", "5 FILL ST"),
                 ("print $r4", "= 1"), "kill")
        self.assertEqual(run.until_closed().count("DATA EXCEPTION"), 1)

    def in_calls(self, *steps):
        self.write("calls.asm", (SOURCE / "t/server/spy/calls.asm").read_text())
        self.gdb(self.held("calls.asm")[1], *steps, "kill")

    def test_backtrace_and_finish_follow_the_chain_of_calls(self):
        self.in_calls(("backtrace", r"\A#0 MAIN \(\) at calls.asm:4\n\Z"), "tbreak SPOT", "continue",
                      ("backtrace", r"#0 SPOT .*\n#1 0x000010f4 in OUTER .*:45\n#2 0x0000101e in MAIN .*:13\n\Z"),
                      ("up", "45 BAL 9,INNER"), ("print $r5", "not saved"), "down", ("finish", "46 RESUME"),
                      ("backtrace", r"#0 OUTER .*\n#1 .* MAIN .*\n\Z"), ("finish", "14 BACK"), ("print $r5", "= 3"),
                      "reverse-stepi", ("backtrace", r"#0 .*:48\n#1 .* MAIN"))

    def test_next_and_finish_tell_the_calls_of_a_recursion_apart(self):
        self.in_calls("next 8", ("next", r"\A14 BACK"), "tbreak DEEPER", "continue", ("print $r3", "= 3"),
                      ("next", "32 DONE"), ("print $r11 == &STACK[1]", "= 1"), "tbreak BOTTOM", "reverse-continue",
                      ("backtrace", "#3 .* DOWN .*\n#4 .* MAIN"), "finish", "finish", ("print $r11 == &STACK[2]", "= 1"))

    def test_next_passes_over_a_call_that_is_too_long_to_study(self):
        self.write("long.asm", LONG)
        self.gdb(self.held("long.asm")[1], "step", "next", ("next", "12 RESUME"), ("print $r3", "= 0"), "kill")

    def test_a_backtrace_crosses_an_interruption_and_ends_plainly(self):
        self.gdb(self.held_deck(NUCLEUS)[1], "next 2", ("next", "SVC 35"), "break LEAVE", "continue",
                 ("backtrace", r"#0 LEAVE .*\n#1 0x0000040c in .*\n#2 .* no_caller_known \(\)\n\Z"), "delete",
                 ("finish", "KEEP ST"), "kill")

    def test_an_address_with_the_flags_of_a_link_stops_the_machine(self):
        self.in_calls("tbreak INNER", "continue", "tbreak *$r9", ("continue", "STOPPED AT THE BREAKPOINT 0x.00010f4"),
                      ("print $pc", "<RESUME>"), "delete", "awatch *(int *) (0x80000000 + (int) &TOTAL)",
                      ("continue", "Value = (?s:.*)51 BR 9"), "delete")

    def test_an_interrupt_stops_the_machine_and_a_request(self):
        wire = self.wire(self.held_deck(SPINNER)[1])
        for packet, reply in ("c", r"\$T02"), ("qRcmd," + b"go".hex(), r"\$OK"):
            wire.ask(packet, r"\+")
            wire.socket.sendall(b"\x03")
            wire.until(reply)
        self.assertRegex(wire.query("p1"), "000004[01][048c]")

    def test_a_long_reply_to_monitor_comes_whole(self):
        wire = self.wire(self.held("--storage", "1M", "--ipl", "turns")[1])
        wire.type("qRcmd," + b"x 0 xl320000".hex())
        while not wire.unread.endswith(b"$OK#9a"):
            self.assertTrue(wire.receive(time.monotonic() + HUNG))
        said = bytes.fromhex("".join(re.findall(r"\$O([0-9a-f]+)#", wire.take()))).decode()
        self.assertEqual(said.count("ADDR ="), 20000)
        self.assertIn("BEGIN", said)

    def test_a_malformed_packet_gets_an_error_and_the_next_an_answer(self):
        wire = self.wire(self.held_deck(COUNTER)[1])
        for packet in ("m", "m400", "mzz,4", "m400,4,", "M400,2:1", "M400,1:zz", "p99", "P2=1", "G12",
                       "Z0", "Z9,400,2", "Z2,400,0", "cx", "qRcmd,6", "m" + "1" * 17 + ",1", "mf00000,4"):
            self.assertRegex(wire.query(packet), "^E..$", packet)
        for rubbish in b"$g#00", b"$" + b"m" * 20000 + b"#00":
            wire.socket.sendall(rubbish)
            wire.until("-")
        self.assertEqual(wire.query("vFile:open:" + b"/etc/hostname".hex() + ",0,0"), "F-1,2")
        self.assertEqual(len(wire.query("m0,fffff")), 0x4000)
        replies = [wire.query(f"Z0,{address:x},2") for address in range(0x1000, 0x1202, 2)]
        self.assertEqual(replies, ["OK"] * 256 + ["E1c"])
        self.assertEqual(wire.query("m400,2"), "1b33")

    def coupled(self, source=COUNTER):
        service = self.serve(entry("ALICE"))
        alice = self.load(service.login("alice"), source)
        alice.ask("spy", SPY)
        return service, alice, int(re.search(r"127\.0\.0\.1:(\d+)", alice.ask("gdb", "connect --gdb"))[1])

    def test_on_a_service_spy_prompts_again_when_gdb_has_gone(self):
        _, alice, port = self.coupled()
        wire = self.wire(port)
        for packet, reply in ("Z0,40e,2", "OK"), ("c", "T05"), ("bs", "T05"):
            self.assertEqual(wire.query(packet), reply)
        wire.socket.close()
        expect(alice.until(SPY), "GDB HAS LEFT")
        alice.ask("psw", SPY, "00040A")
        alice.ask("gdb", "connect --gdb")
        alice.attention()
        alice.until(SPY)
        alice.ask("logspy", CP, "DISABLED WAIT")

    def test_the_client_relays_gdb_through_the_users_own_connection(self):
        service = self.serve(entry("ALICE"))
        self.load(service.login("alice"), COUNTER).close()
        client = self.start("connect", "--host", f"127.0.0.1:{service.port}", "--gdb", "127.0.0.1:0")
        port = int(re.search(r"remote 127\.0\.0\.1:(\d+)", client.until("ESPION ONLINE"))[1])
        client.ask("login alice", "PASSWORD")
        client.ask(PASSWORD, CP)
        client.ask("spy", SPY)
        client.ask("gdb", "PORT OF YOUR CLIENT")
        self.gdb(port, "break *0x40e", "continue", "continue", ("reverse-continue", "Breakpoint 1"),
                 ("print $r3", "= 1"), ("detach", "detached"))
        expect(client.until(SPY), "GDB HAS LEFT")

    def test_a_gdb_that_floods_or_does_not_read_is_dropped(self):
        _, alice, port = self.coupled(SPINNER)
        for flood in b"$c#63" + b"$g#67" * 20000, b"$m0,fffff#c7" * 2000:
            with contextlib.suppress(ConnectionError):
                self.wire(port).socket.sendall(flood)
            expect(alice.until(SPY), "GDB HAS LEFT")
            port = int(re.search(r"127\.0\.0\.1:(\d+)", alice.ask("gdb", "connect --gdb"))[1])

    def test_another_account_does_not_get_in(self):
        if os.geteuid() != 0:
            self.skipTest("only root can be another account")
        service, _, port = self.coupled()
        knock = (f"import os, socket; os.setuid({NOBODY}); s = socket.socket(); "
                 f"s.connect((b'127.0.0.1', {port})); print(s.recv(99))")
        self.assertEqual(subprocess.check_output([sys.executable, "-c", knock], timeout=HUNG), b"b''\n")
        self.assertEqual(self.wire(port).query("m400,2"), "1b33")
        service.stop()
        self.assertIn("ANOTHER ACCOUNT IS REFUSED", service.log())

    def test_a_port_in_use_is_a_failure(self):
        _, port = self.held_deck(COUNTER)
        expect(self.espion("run", "--gdb", f"127.0.0.1:{port}", status=1), "in use")
