"""LOAD of decks whose symbols no assembler made."""

import struct
import zlib

from dialogue import CP, PASSWORD, Case, entry

OWN_SYMBOLS = b"\x02" + "SYMESPN".encode("cp037")
FORM = b"S\4U" + struct.pack(">III", 2, 1, 1) + b"$AF\0"


def section(name):
    return b"S\0U" + struct.pack(">III", 0, 2, 1) + name + b"\0"


def line(address, text=b""):
    return b"L" + struct.pack(">III", 1, address, 1) + b"\1" + text + b"\0"


def symbol_cards(records):
    table = b"ESPNSYMS" + struct.pack(">II", 1, len(records)) + zlib.compress(records, 1)
    table += struct.pack(">I", zlib.crc32(table))
    parts = (table[at:at + 56] for at in range(0, len(table), 56))
    return b"".join((OWN_SYMBOLS + b"@@" + struct.pack(">H", len(part)) + b"@@@@" + part).ljust(80, b"@")
                    for part in parts)


class Load(Case):
    def ann(self, settings=""):
        self.service = self.serve(entry("ANN", "OPTION MODEL DPS6"), settings=settings)
        return self.service.login("ann")

    def send(self, name, records):
        """A program of that name, with these records after its own."""
        self.espion("asm", "--model", "dps6", self.write("p.asm", f"{name} START\n DC 1,2\n END\n"))
        deck = (self.folder / "p.obj").read_bytes()
        cards = [deck[at:at + 80] for at in range(0, len(deck), 80) if not deck.startswith(OWN_SYMBOLS, at)]
        records = b"P" + name.encode() + b"\0" + section(name.encode()) + records + FORM
        self.espion("send", self.write(f"{name}.obj", b"".join([*cards[:-1], symbol_cards(records), cards[-1]])),
                    "--user", "ann", "--host", f"127.0.0.1:{self.service.port}", env={"ESPION_PASSWORD": PASSWORD})

    def test_a_search_for_each_of_many_sections_would_never_end(self):
        user = self.ann()
        self.send("MANY", section(b"S") * 300000)
        user.ask("load many", CP, "LOADED")

    def test_symbols_that_the_user_has_no_memory_for_are_refused(self):
        user = self.ann("user_memory = 8M\n")
        self.send("LARGE", b"Fp.asm\0" + line(0, b"X" * 1000) * 2000)
        user.ask("load large", CP, r"\? .*user_memory")

    def test_keep_gathers_no_more_symbols_than_a_table_may_have(self):
        user = self.ann("user_memory = 1G\nmemory = 2G\n")
        for name in "P", "Q":
            self.send(name, b"Fp.asm\0" + line(0, b"X" * 60000) * 570)
        user.ask("load p", CP, "LOADED")
        user.ask("load q keep", CP, r"\? symbols may take 64 MB in all")
        user.ask("load q", CP, "LOADED")
