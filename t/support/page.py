"""The workbench's side of its channel, for tests that have no browser."""

import re
import time

from dialogue import HUNG, Terminal

OPTION, CHANNEL, PIECE = 168, 2, 254
SUBNEGOTIATION = re.compile(rb"\xff\xfa\xa8((?:[^\xff]|\xff\xff)*)\xff\xf0")


class Page(Terminal):
    """A line terminal that also has the workbench's channel."""

    def __init__(self, port):
        super().__init__(port)
        self.pending, self.partial, self.messages = b"", b"", []
        self.socket.sendall(bytes([255, 251, OPTION]))

    def refuse(self, command):
        return b"" if command[0][2:3] == bytes([OPTION]) else super().refuse(command)

    def join(self, found):
        piece = found[1].replace(b"\xff\xff", b"\xff")
        self.partial += piece[2:]
        if not piece[1]:
            head, _, body = self.partial.partition(b"\n")
            self.messages.append((head.decode(), body))
            self.partial = b""
        return b""

    def take_in(self, more):
        rest = SUBNEGOTIATION.sub(self.join, self.pending + more)
        whole = re.search(rb"\xff(\xfa(\xa8.*)?)?\Z|\Z", rest, re.DOTALL).start()
        self.pending = rest[whole:]
        super().take_in(rest[:whole])

    def tell(self, line, body=b""):
        message = line.encode() + b"\n" + (body.encode() if isinstance(body, str) else body)
        self.socket.sendall(b"".join(
            b"\xff\xfa\xa8" + bytes([CHANNEL, at + PIECE < len(message)])
            + message[at:at + PIECE].replace(b"\xff", b"\xff\xff") + b"\xff\xf0"
            for at in range(0, len(message), PIECE)))

    def next(self, pattern):
        """Takes the first message whose first line matches, and leaves the others."""
        deadline = time.monotonic() + HUNG
        while True:
            for message in self.messages:
                if re.match(pattern, message[0]):
                    self.messages.remove(message)
                    return message
            assert self.receive(deadline), f"closed while {pattern} was awaited"

    def request(self, line, body=b"", answer="DONE"):
        """The words and the body of an answer, whose first line must start so."""
        self.tell(line, body)
        first, whole = head, _ = self.next("DONE|PART|REFUSED")
        while head.startswith("PART"):
            self.tell("MORE")
            head, more = self.next("DONE|PART")
            whole += more
        assert head.startswith(answer), (head, whole[:200])
        return first.split()[1:], whole

    def text_of(self, *request):
        return self.request(*request)[1].decode()

    def output(self):
        texts = [body for head, body in self.messages if head == "OUTPUT"]
        self.messages = [message for message in self.messages if message[0] != "OUTPUT"]
        return b"".join(texts)
