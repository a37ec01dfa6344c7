"""Talking to ASA, and reading its disk without its help."""

import re
import struct
import time
from dataclasses import dataclass

from dialogue import HUNG, PASSWORD, REFUSAL, Case, entry, expect

ASA = r"(?:^|\n)ASA> $"
CARD = r"\d+\| $"
PAGE, FIRST_SECTOR, SECTOR = 4096, 16, 512


def machine(name="ANN", storage="64K", lines=3, sectors=4000, drive="3310"):
    statements = ["OPTION MODEL DEBRAINE", "IPL ASA"]
    statements += [f"SPECIAL {0x30 + line:03X} 2703 IBM" for line in range(lines)]
    if sectors:
        statements.append(f"MDISK 130 {drive} {FIRST_SECTOR} {sectors} {name} W")
    return entry(name, *statements, storage=storage, most="2M")


def do(user, line, *expected):
    """A command that must succeed."""
    user.type(line)
    reply = user.until(ASA)
    if re.search(REFUSAL, reply):
        raise AssertionError(f"{line!r} was refused:\n{reply}")
    return expect(reply, *expected)


def refused(user, line, *expected):
    user.type(line)
    return expect(user.until(ASA), REFUSAL, *expected)


def enter(user, source, *expected):
    """Types a program after INPUT, and returns what follows its END."""
    user.ask("input", CARD)
    user.type(*(line for line in source.splitlines() if line))
    return expect(re.split(r"\d\| ", user.until(ASA))[-1], *expected)


def keep(user, *sources):
    for source in sources:
        enter(user, source, r"is file \d+")


def program(name, *lines):
    """Lines with no label, unless they start with one and a colon."""
    lines = [line.replace(":", "", 1) if re.match(r"\w+:", line) else f" {line}" for line in lines]
    return "\n".join([f"{name} START", *lines, " END\n"])


def numbers(text):
    """Those that stand alone on their lines."""
    return [int(number) for number in re.findall(r"(?m)^ *(-?\d+)$", text)]


def counts(user):
    """What BLOCKS says at its end."""
    found = re.search(r"Loaded (\d+), of them ahead (\d+); written back (\d+); dropped unchanged (\d+)",
                      do(user, "blocks"))
    return dict(zip(("loaded", "ahead", "written", "dropped"), map(int, found.groups())))


def until_shown(user, line, pattern):
    """Repeats a command until its reply has the pattern."""
    deadline = time.monotonic() + HUNG
    while time.monotonic() < deadline:
        if re.search(pattern, reply := do(user, line)):
            return reply
    raise AssertionError(f"{line!r} never showed {pattern!r}:\n{reply}")


class AsaCase(Case):
    def asa(self, *others, settings="", files=None, prompt=ASA, **options):
        """The console of Ann's machine."""
        self.service = self.serve(machine(**options) + "".join(others), settings=settings, files=files)
        return self.service.login("ann", prompt)

    def call(self):
        """A terminal at which ASA asks for a name."""
        terminal = self.service.connect()
        terminal.until("ESPION ONLINE")
        terminal.ask("dial ann", "Your name: $")
        return terminal

    def dial(self, name):
        terminal = self.call()
        terminal.greeting = do(terminal, name)
        return terminal

    def send(self, source):
        """Puts a deck in Ann's reader."""
        self.espion("send", self.write("deck.asm", source), "--user", "ann", "--host",
                    f"127.0.0.1:{self.service.port}", env={"ESPION_PASSWORD": PASSWORD})

    def image(self):
        return self.site / "volumes/ANN.fba"

    def disk(self):
        """Ann's disk, once the service has stopped."""
        self.service.stop()
        return Disk(self.image().read_bytes()[FIRST_SECTOR * SECTOR:])


@dataclass
class File:
    number: int
    owner: str
    first: int
    text: bytes
    missing: int
    entries: dict
    externals: dict
    users: set


def name_at(data, offset):
    return data[offset:offset + 8].decode("cp037").rstrip()


class Disk:
    """As docs/formats/asa.md describes it."""

    def __init__(self, data):
        self.data = data
        label = self.pages(1, 1)
        assert label[:8] == "ASAD".encode("cp037") + b"\0\0\0\1", label[:8]
        self.editing = label[8]
        self.users = {name_at(label, 32 * user): struct.unpack_from(">III", label, 32 * user + 16)
                      for user in range(1, 64) if label[32 * user]}
        slots = [self.pages(2, 2)[64 * slot:64 * slot + 64] for slot in range(128)]
        self.files = {name_at(slot, 0): self.file(slot, slots) for slot in slots if any(slot)}

    def pages(self, first, count):
        return self.data[first * PAGE:(first + count) * PAGE]

    def file(self, slot, slots):
        number, first, text, tables, missing, owner = struct.unpack_from(">IHHHHH", slot, 8)
        table = self.pages(first + text, tables)
        entries, externals = struct.unpack_from(">II", table, 20)
        rows = 32 + 12 * entries
        return File(number, name_at(self.pages(1, 1), 32 * owner), first, self.pages(first, text), missing,
                    {name_at(table, at): int.from_bytes(table[at + 8:at + 12], "big") for at in range(32, rows, 12)},
                    {name_at(table, at): (table[at + 24], int.from_bytes(table[at + 25:at + 28], "big"))
                     for at in range(rows, rows + 28 * externals, 28)},
                    {name_at(slots[user], 0) for user in range(128) if slot[48 + user // 8] & 0x80 >> user % 8})
