"""What SPY's dialogues share: a disk that loads the thesis's loader, and programs put in by STORE."""

import struct

from dialogue import CP, REFUSAL, SOURCE, SPY, Case, entry

LINE = r"-> ?$"
LOADED = "DISABLED WAIT, PSW = 0002.... ..00600D"
LOADER = "MDISK 190 2314 0 1 LOADER RR"
HEADS, TRACK_SIZE, ORIGIN = 20, 7680, 0x12000


def track(head, records):
    body = b"".join(struct.pack(">HHBBH", 0, head, number, 0, len(data)) + data
                    for number, data in enumerate([bytes(8), *records]))
    return (struct.pack(">BHH", 0, 0, head) + body + b"\xff" * 8).ljust(TRACK_SIZE, b"\0")


def one_cylinder(records):
    header = struct.pack("<8sIIB", b"CKD_P370", HEADS, TRACK_SIZE, 0x14).ljust(512, b"\0")
    return header + track(0, records) + b"".join(track(head, []) for head in range(1, HEADS))


def converse(user, *steps):
    """Each step is a request, or a request and the patterns of its reply. None may be refused."""
    reply = ""
    for step in steps:
        line, *expected = [step] if isinstance(step, str) else step
        reply = user.ask(line, SPY, *expected)
        if reply.startswith("?") or "\n?" in reply:
            raise AssertionError(f"{line!r} was refused: {reply}")
    return reply


def compose(user, heading, *lines):
    """Types an AT or a DEFINE with its lines."""
    for line in (heading, *lines):
        user.ask(line, LINE)
    return user.ask("", SPY)


class SpyCase(Case):
    def image(self, source):
        self.espion("asm", self.write("program.asm", source), "--image", "-o", "image")
        return (self.folder / "image").read_bytes()

    def serve_loader(self, directory=None, **options):
        program = self.image((SOURCE / "t/server/spy/loader.asm").read_text())
        ipl = struct.pack(">IIIBBH", 0, ORIGIN + 8, 0x06000000 | ORIGIN, 0x20, 0, len(program))
        records = [ipl + bytes(8), program, *(bytes([0xF0 + n]) * 80 for n in range(1, 5))]
        self.write("site/volumes/LOADER.ckd", one_cylinder(records))
        self.service = self.serve(directory or entry("ARCHIVES", LOADER), **options)
        return self.service

    def on_loader(self, *steps):
        """A user in SPY, before the loader's first instruction."""
        user = self.serve_loader().login("archives")
        converse(user, "spy", "iplspy 190", *steps)
        return user

    def on_turns(self, *steps):
        """A user in SPY, before the first instruction of TURNS, which has symbols."""
        self.service = self.serve(entry("ALICE"))
        user = self.service.login("alice")
        converse(user, "spy", "iplspy turns", *steps)
        return user

    def on_program(self, source, *statements, storage="768K"):
        """A user in SPY, before a program that starts at 0 with its PSW."""
        image = self.image(source)
        self.service = self.serve(entry("ALICE", *statements, storage=storage))
        user = self.service.login("alice")
        user.ask("spy", SPY)
        for at in range(0, len(image), 64):
            if any(image[at:at + 64]):
                converse(user, f"store {at:x} {image[at:at + 64].hex()}")
        converse(user, f"set psw {image[:8].hex()}")
        return user

    def refused(self, user, line, *expected, prompt=SPY):
        reply = user.ask(line, prompt, REFUSAL, *expected)
        self.assertEqual(len(reply.strip().splitlines()), 2, f"one line and the prompt: {reply}")

    def leave(self, user, *expected):
        return user.ask("logspy", CP, *expected)
