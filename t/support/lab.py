"""Talking to LAB, and reading a minidisk in CMS's format without its help."""

import struct

from dialogue import Case, entry

READY = r"(?:^|\n)R;[^\n]*\n$"
FINE = r"(?:^|\n)R; T="
EDIT, QUESTION = r"EDIT> $", r"YES or NO\.\n$"


def student(name="ANN", model="360", disk="2314 1 5", storage="256K", **options):
    statements = ["IPL LAB", f"OPTION MODEL {model}"]
    if disk:
        statements.append(f"MDISK 191 {disk} {name[:6]} W")
    return entry(name, *statements, storage=storage, **options)


def do(user, line, *expected):
    """A command that must succeed."""
    return user.ask(line, READY, FINE, *expected)


def refused(user, line, *expected):
    return user.ask(line, READY, r"(?:^|\n)\? ", r"R; RC=\d+", *expected)


def enter(user, name, text):
    """Leaves the editor with these lines in a file, but not yet saved."""
    user.ask(f"edit {name}", EDIT)
    user.ask("input", "INPUT:.*\n")
    user.type(*(line for line in text.splitlines() if line))
    user.ask(".", EDIT)


def keep(user, name, text):
    enter(user, name, text)
    do(user, "file")


def typed(user, name):
    return [line.rstrip() for line in do(user, f"type {name}").splitlines()[:-1]]


class LabCase(Case):
    def lab(self, **options):
        """A user of LAB whose disk, if there is one, is formatted."""
        self.service = self.serve(student(**options))
        user = self.service.login("ann", READY)
        if options.get("disk", True):
            do(user, "format")
        return user

    def minidisk(self):
        """Ann's disk, once the service has stopped."""
        self.service.stop()
        return Minidisk(self.site / "volumes/ANN.ckd")


class Minidisk:
    """From cylinder 1 of a volume on. It checks that the map has just the blocks in use."""

    SHAPES = {0x11: (4, 1), 0x14: (15, 2), 0x30: (14, 1), 0x40: (8, 1), 0x50: (19, 1)}

    def __init__(self, path):
        self.path = path
        with path.open("rb") as image:
            self.heads, self.track_size, code = struct.unpack("<8xIIB", image.read(17))
        self.group, self.tracks = self.SHAPES[code]
        self.used = [1, 2]
        assert self.block(3)[:4].decode("cp037") == "CMS="
        master = self.block(4)
        total, used, left = struct.unpack_from(">III", master, 364)
        numbers = struct.unpack_from(">182H", master)
        end = next(at for at, number in enumerate(numbers) if number >= 0xFFFD)
        entries = b"".join(map(self.block, numbers[:end]))
        self.files = dict(self.file(entries[at:at + 40]) for at in range(0, len(entries), 40)
                          if entries[at])
        bits = master[384:599]
        while len(bits) * 8 < total:
            end += 1
            bits += self.block(numbers[end])
        marked = [n + 1 for n in range(len(bits) * 8) if bits[n // 8] & 0x80 >> n % 8]
        assert marked == sorted(self.used), (marked, sorted(self.used))
        assert (used, left) == (len(marked), total - len(marked))

    def block(self, number):
        self.used.append(number)
        group, record = divmod(number - 1, self.group)
        data = b""
        with self.path.open("rb") as image:
            for track in range(group * self.tracks, (group + 1) * self.tracks):
                image.seek(512 + (self.heads + track) * self.track_size + 5)
                while (count := image.read(8)) != b"\xff" * 8:
                    content = image.read(count[5] + int.from_bytes(count[6:], "big"))
                    data += content if count[4] == record + 1 else b""
        assert len(data) == 800
        return data

    def file(self, fst):
        records, chain, form, length, blocks = struct.unpack_from(">HHcxIH", fst, 26)
        first = struct.unpack_from(">100H", self.block(chain))
        numbers = list(first[40:])
        for link in filter(None, first[:40]):
            numbers += struct.unpack(">400H", self.block(link))
        data = b"".join(map(self.block, numbers[:blocks]))
        lines, at = [], 0
        for _ in range(records):
            if form.decode("cp037") == "V":
                length, at = int.from_bytes(data[at:at + 2], "big"), at + 2
            lines.append(data[at:at + length].decode("cp037").rstrip())
            at += length
        return " ".join(fst[:16].decode("cp037").split()), lines
