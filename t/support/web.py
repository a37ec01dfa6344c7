"""Clients of the door for browsers, which can also misbehave: HTTP, and a terminal on /line."""

import http.client
import re
import socket
import struct
import time

from dialogue import HUNG, IAC, PASSWORD, WILL, Terminal

WEB = ("--web-listen", "127.0.0.1:0")
CONTINUATION, TEXT, BINARY, CLOSE, PING, PONG = 0, 1, 2, 8, 9, 10
CHANNELS = 168

# The example of RFC 6455.
KEY, ACCEPT = "dGhlIHNhbXBsZSBub25jZQ==", "s3pPLMBiTxaQ9kYGzzhZRbK+xOo="
UPGRADE = {"Upgrade": "websocket", "Connection": "keep-alive, Upgrade", "Sec-WebSocket-Key": KEY,
           "Sec-WebSocket-Version": "13"}


def web_port(service):
    return int(re.search(r"listening for browsers on \S+:(\d+)\n", service.banner)[1])


def fetch(port, path="/", headers=None, method="GET", source=None, tls=None):
    """The reply, with its body as `content`."""
    options = {"timeout": HUNG, "source_address": source and (source, 0)}
    client = (http.client.HTTPSConnection("127.0.0.1", port, context=tls, **options) if tls
              else http.client.HTTPConnection("127.0.0.1", port, **options))
    try:
        client.request(method, path, headers=headers or {})
        reply = client.getresponse()
        reply.content = reply.read()
        return reply
    finally:
        client.close()


def frame(opcode, payload=b"", final=True, mask=b"\x12\x34\x56\x78"):
    size, flag = len(payload), 0x80 if mask else 0
    length = (bytes([flag | size]) if size < 126 else struct.pack(">BH", flag | 126, size)
              if size < 1 << 16 else struct.pack(">BQ", flag | 127, size))
    masked = bytes(byte ^ mask[at % 4] for at, byte in enumerate(payload)) if mask else payload
    return bytes([final << 7 | opcode]) + length + mask + masked


class Framed:
    """As much of a socket as a Terminal uses."""

    def __init__(self, raw):
        self.raw, self.fileno, self.close = raw, raw.fileno, raw.close

    def sendall(self, data):
        self.raw.sendall(frame(BINARY, data))


class WebTerminal(Terminal):
    """A line terminal inside a WebSocket. `controls` gathers the control frames that come, and
    `messages` what comes on the page's channel."""

    def __init__(self, port, headers=None, tls=None):
        super().__init__(port)
        self.raw = tls.wrap_socket(self.socket) if tls else self.socket
        self.socket = Framed(self.raw)
        self.controls, self.messages, self.frames, self.telnet = [], [], b"", b""
        self.begun = b""
        fields = {"Host": f"127.0.0.1:{port}", **UPGRADE, **(headers or {})}
        self.raw.sendall("".join(["GET /line HTTP/1.1\r\n",
                                  *(f"{name}: {value}\r\n" for name, value in fields.items()),
                                  "\r\n"]).encode())
        while b"\r\n\r\n" not in self.frames and (more := self.raw.recv(1)):
            self.frames += more
        head, self.frames = self.frames.decode(), b""
        assert head.startswith("HTTP/1.1 101") and f"Accept: {ACCEPT}\r\n" in head, head

    def receive(self, deadline):
        self.raw.settimeout(max(deadline - time.monotonic(), 0.01))
        try:
            more = self.raw.recv(1 << 16)
        except ConnectionError:
            more = b""
        except socket.timeout:
            raise AssertionError(f"nothing more came after:\n{self.text()[-1500:]}") from None
        self.frames += more
        while self.take_frame():
            pass
        return bool(more)

    def take_frame(self):
        start = 4 if self.frames[1:2] == b"\x7e" else 2
        size = int.from_bytes(self.frames[start // 2:start], "big")
        if len(self.frames) < start + size:
            return False
        opcode, payload = self.frames[0] & 15, self.frames[start:start + size]
        self.frames = self.frames[start + size:]
        if opcode != BINARY:
            self.controls.append((opcode, payload))
            return True
        self.telnet = re.sub(rb"\xff\xfa\xa8(.)(.)(.*?)\xff\xf0|\xff\xfd\xa8", self.take_piece,
                             self.telnet + payload, flags=re.DOTALL)
        whole, mark, rest = self.telnet.partition(b"\xff\xfa\xa8")
        self.telnet = mark + rest
        self.take_in(whole)
        return True

    def take_piece(self, piece):
        if piece[1] == b"\0":
            self.begun += piece[3]
            if piece[2] == b"\0":
                self.messages.append(self.begun.decode())
                self.begun = b""
        return b""

    def close_code(self):
        self.until_closed()
        return next(int.from_bytes(payload[:2], "big") for opcode, payload in self.controls
                    if opcode == CLOSE)

    def send_message(self, text, channel=0):
        data = text.encode()
        self.socket.sendall(b"".join(
            bytes([IAC, 250, CHANNELS, channel, at + 254 < len(data)]) + data[at:at + 254]
            + b"\xff\xf0" for at in range(0, len(data), 254)))

    def request(self, text, answer):
        """Send a message on the page's channel. Return all that come, to one that matches."""
        self.messages.clear()
        self.send_message(text)
        deadline = time.monotonic() + HUNG
        while not any(re.match(answer, message) for message in self.messages):
            assert self.receive(deadline), f"closed after {self.messages}"
        return list(self.messages)

    def hello(self):
        self.until("ESPION ONLINE")
        self.socket.sendall(bytes([IAC, WILL, CHANNELS]))
        self.greeting = self.request("HELLO", "READY")
        return self

    def enter(self, name, password=PASSWORD):
        """Log in as the page does, and return the name and ticket to come back with."""
        said = self.request(f"LOGIN {name}\n{password}", "USER|NOBODY")
        assert said[-1].startswith("USER "), said
        return said[-1][len("USER "):]

    def come_back(self, ticket):
        return self.request(f"RETURN {ticket}", "USER|NOBODY")[-1].startswith("USER")
