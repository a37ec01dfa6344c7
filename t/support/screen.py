"""A terminal with a full screen, for the tests of SPY's panel."""

import re
import struct
import time

from dialogue import DO, HUNG, IAC, WILL, Terminal

SB, SE, ECHO, GO_AHEAD, TYPE, SIZE = 250, 240, 1, 3, 24, 31


class Screen(Terminal):
    """An xterm in character mode, as far as the panel needs one."""

    def __init__(self, port):
        super().__init__(port)
        self.size = 80, 24

    def refuse(self, command):
        verb, option = command[0][1], command[0][2:3]
        if verb == DO and option[0] in (TYPE, SIZE):
            self.socket.sendall(bytes([IAC, WILL]) + option)
            if option[0] == SIZE:
                self.resize(*self.size)
        elif verb == WILL and option[0] in (ECHO, GO_AHEAD):
            self.socket.sendall(bytes([IAC, DO]) + option)
        elif verb == SB:
            self.socket.sendall(bytes([IAC, SB, TYPE, 0, *b"XTERM", IAC, SE]))
        else:
            super().refuse(command)
        return b""

    def resize(self, *size):
        self.socket.sendall(bytes([IAC, SB, SIZE, *struct.pack(">HH", *size), IAC, SE]))

    def picture(self):
        """The screen's text. What stands out in reverse video is put between braces."""
        cells, row, column, reverse = {}, 1, 1, False
        for numbers, command, character in re.findall(r"\x1b\[([?\d;]*)([A-Za-z])|(.)", self.text()):
            if command == "H":
                row, column = map(int, (numbers or "1;1").split(";"))
            elif command == "m":
                reverse = "7" in numbers.split(";")
            elif command in ("J", "K"):
                cells = {at: cell for at, cell in cells.items()
                         if command == "K" and (at[0] != row or at[1] < column)}
            elif character:
                cells[row, column] = f"{{{character}}}" if reverse else character
                column += 1
        return "\n".join("".join(cells.get((row, column), " ") for column in range(1, 133))
                         .replace("}{", "").rstrip() for row in range(1, 51))

    def press(self, keys, *patterns):
        self.socket.sendall(keys.encode())
        deadline = time.monotonic() + HUNG
        while not all(re.search(pattern, self.picture()) for pattern in patterns):
            try:
                assert self.receive(deadline)
            except AssertionError:
                raise AssertionError(f"no {patterns} in:\n{self.picture()}") from None
