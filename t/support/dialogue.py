"""Start `espion serve` on a scratch site and talk to it as a plain telnet client; or `espion run`.

    class Example(Case):
        def test_the_psw_is_shown(self):
            user = self.serve(entry("ALICE")).login("alice")
            user.ask("display psw", CP, "PSW = 00000000 00000000")
"""

import os
import re
import select
import signal
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from programs import store_lines

ESPION = os.path.abspath(os.environ.get("ESPION", "build/espion"))
SANITIZED = os.path.exists(ESPION) and b"__sanitizer" in Path(ESPION).read_bytes()
SOURCE = Path(os.environ.get("ESPION_SOURCE", Path(__file__).parents[2])).resolve()

CP, SPY, REFUSAL = r"CP> $", r"(?:^|\n)_ ?$", r"(?:^|\n)\?"
PASSWORD = "SESAME"
HUNG = int(os.environ.get("ESPION_TEST_PATIENCE", 120))  # seconds; no test is timed, and this only ends one that hangs

IAC, WILL, WONT, DO, DONT, INTERRUPT = 255, 251, 252, 253, 254, 244
NEGOTIATION = re.compile(rb"\xff(?:[\xfb-\xfe].|\xfa.*?\xff\xf0|[\xef-\xf9])", re.DOTALL)
SANITIZER = re.compile(r"Sanitizer|runtime error")


def entry(name, *statements, storage="768K", most=None, classes="G"):
    """A directory entry with a console, a reader, a punch and a printer."""
    early = [s for s in statements if s.startswith(("OPTION", "IPL", "ACCOUNT"))]
    usual = ["CONSOLE 009 1052", "SPOOL 00C 2540 READER", "SPOOL 00D 2540 PUNCH", "SPOOL 00E 1403"]
    lines = [*early, *usual, *(s for s in statements if s not in early)]
    return (f"USER {name} {PASSWORD} {storage} {most or storage} {classes}\n"
            + "".join(f" {line}\n" for line in lines))


def matches(text, pattern):
    """A blank in the pattern matches any spacing."""
    return re.search(pattern.replace(" ", r"\s+"), text)


def expect(text, *patterns):
    for pattern in patterns:
        if not matches(text, pattern):
            raise AssertionError(f"expected {pattern!r} in:\n{text[-1500:]}")
    return text


class Reader:
    """Text that arrives on a descriptor."""

    def __init__(self):
        self.unread = b""

    def take_in(self, more):
        self.unread += more

    def text(self):
        return self.unread.decode(errors="replace").replace("\r", "")

    def receive(self, deadline):
        waiting = select.poll()
        waiting.register(self, select.POLLIN)
        if not waiting.poll(max(deadline - time.monotonic(), 0) * 1000):
            raise AssertionError(f"nothing more came after:\n{self.text()[-1500:]}")
        try:
            more = os.read(self.fileno(), 1 << 16)
        except ConnectionError:
            more = b""
        self.take_in(more)
        return bool(more)

    def take(self):
        text, self.unread = self.text(), b""
        return text

    def until(self, pattern):
        """All text that arrives until it holds the pattern."""
        deadline = time.monotonic() + HUNG
        while not re.search(pattern, self.text()):
            if not self.receive(deadline):
                raise AssertionError(f"waited for {pattern!r}; closed after:\n{self.text()[-1500:]}")
        return self.take()

    def until_closed(self):
        deadline = time.monotonic() + HUNG
        while self.receive(deadline):
            pass
        return self.take()

    def ask(self, line, prompt, *expected):
        """Type a line. The reply, up to a prompt, must match each pattern.

        A message that comes unasked brings a prompt of its own, so the first may not be the reply's.
        """
        self.type(line)
        reply = self.until(prompt)
        while missing := [pattern for pattern in expected if not matches(reply, pattern)]:
            try:
                reply += self.until(prompt)
            except AssertionError:
                expect(reply, *missing)
        return reply


class Terminal(Reader):
    """A line terminal that refuses every telnet option."""

    def __init__(self, port, source=None):
        super().__init__()
        self.socket = socket.create_connection(("127.0.0.1", port), HUNG, source and (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.greeting = ""

    def fileno(self):
        return self.socket.fileno()

    def refuse(self, command):
        if answer := {WILL: DONT, DO: WONT}.get(command[0][1]):
            try:
                self.socket.sendall(bytes([IAC, answer, command[0][2]]))
            except ConnectionError:
                pass
        return b""

    def take_in(self, more):
        self.unread = NEGOTIATION.sub(self.refuse, self.unread + more)

    def type(self, *lines):
        self.socket.sendall("".join(line + "\r\n" for line in lines).encode())

    def attention(self):
        self.socket.sendall(bytes([IAC, INTERRUPT]))

    def login(self, name, prompt=CP, password=PASSWORD):
        self.until("ESPION ONLINE")
        self.ask(f"login {name}", "ENTER PASSWORD:")
        self.greeting = self.ask(password, prompt, r"READY AT \d\d\.\d\d\.\d\d ON \d\d/\d\d/\d\d")
        return self

    def close(self):
        self.socket.close()


class Process(Reader):
    """A running espion, with both its outputs on one pipe."""

    def __init__(self, *arguments, **options):
        super().__init__()
        self.process = subprocess.Popen([ESPION, *map(str, arguments)], stdin=subprocess.PIPE,
                                        stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                        bufsize=0, **options)

    def fileno(self):
        return self.process.stdout.fileno()

    def type(self, *lines):
        self.process.stdin.write("".join(line + "\n" for line in lines).encode())

    def attention(self):
        self.process.send_signal(signal.SIGINT)

    def end(self, how=signal.SIGTERM):
        """Send the signal, unless it is None, and return the exit status."""
        if self.process.stdout.closed:
            return self.process.returncode
        self.process.stdin.close()
        if how:
            self.process.send_signal(how)
        try:
            self.last_words = self.until_closed()
        except AssertionError:
            self.process.kill()
            raise
        finally:
            self.process.wait()
            self.process.stdout.close()
        if SANITIZER.search(self.last_words):
            raise AssertionError(self.last_words[:6000])
        return self.process.returncode


class Service:
    """`espion serve` on a site. When a test ends, it must shut down cleanly."""

    def __init__(self, site, *flags, **options):
        self.site, self.flags, self.options, self.terminals = site, flags, options, []
        self.start()

    def start(self):
        self.server = Process("serve", "--site", self.site, "--listen", "127.0.0.1:0", *self.flags,
                              **self.options)
        self.process = self.server.process
        self.banner = self.server.until(r"Next, in another terminal.*\n")
        self.port = int(re.search(r"listening on 127\.0\.0\.1:(\d+)", self.banner)[1])

    def stop(self, how=signal.SIGTERM):
        """With None, wait for a SHUTDOWN that was typed."""
        ended = self.process.stdout.closed
        status = self.server.end(how)
        if not ended and status != (-signal.SIGKILL if how == signal.SIGKILL else 0):
            raise AssertionError(f"the service ended with {status}:\n{self.server.last_words}")

    def restart(self, how=signal.SIGTERM):
        self.stop(how)
        self.start()

    def connect(self):
        self.terminals.append(Terminal(self.port))
        return self.terminals[-1]

    def login(self, name, prompt=CP, password=PASSWORD):
        return self.connect().login(name, prompt, password)

    def log(self):
        return (self.site / "logs/operator.log").read_text()

    def close(self):
        for terminal in self.terminals:
            terminal.close()
        self.stop()


class Case(unittest.TestCase):
    """Has a scratch folder, and ends whatever it started."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="espion-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.site = self.folder / "site"

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def serve(self, directory, *flags, settings="", files=None, **options):
        """With no directory, the site is a new one. `files` maps names in the site to content."""
        for name, content in {"directory": directory, "espion.conf": settings, **(files or {})}.items():
            if content:
                self.write(f"site/{name}", content)
        service = Service(self.site, *flags, **options)
        self.addCleanup(service.close)
        return service

    def espion(self, *arguments, typed="", status=0, env=None):
        """Run a command to its end in the scratch folder, and return all that it printed."""
        done = subprocess.run([ESPION, *map(str, arguments)], cwd=self.folder, timeout=HUNG,
                              input=typed.encode(), stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, env={**os.environ, **(env or {})})
        said = done.stdout.decode(errors="replace")
        self.assertNotRegex(said, SANITIZER)
        self.assertEqual(done.returncode, status, said[-3000:])
        return said

    def start(self, *arguments):
        """A command to converse with, such as `run`."""
        process = Process(*arguments, cwd=self.folder)
        self.addCleanup(process.end)
        return process

    def assemble(self, source, name="deck"):
        """An IPL deck, from the text of a program that starts at 0 with its PSW."""
        self.espion("asm", self.write(f"{name}.asm", source), "--ipl", "-o", name)
        return self.folder / name

    def load(self, terminal, source):
        """Put such a program in a user's machine with STORE, ready for BEGIN."""
        self.espion("asm", self.write("image.asm", source), "--image", "-o", "image")
        for line in store_lines((self.folder / "image").read_bytes()):
            self.assertNotRegex(terminal.ask(line, CP), REFUSAL)
        return terminal
