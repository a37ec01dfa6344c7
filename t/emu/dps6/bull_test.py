"""Bull's own code for the DPS 6, taken from the listings of CP-6 in $ESPION_GUESTS/CP-6.

The listings are not linked, so each test places the sections and supplies the external names.
"""

import random
import re
import struct

from dialogue import Case, expect
from emulators import guest_file

BOOTS, ROOT, TRAP, RINGER, HARDWARE, MONITOR_LIBRARY, USER_LIBRARY = 1246, 816, 799, 855, 792, 2338, 2339
DISKETTE, SECTOR = 655360, 256
HLT = 0


def listing(number):
    return guest_file(f"CP-6/AR5_0{number // 1000}/{number:04}.txt").read_text(errors="replace")


class Module:
    """`words` and `labels` are by address. An external that is not given stays zero."""

    def __init__(self, number, *sections, **externals):
        self.words, self.labels, section = {}, {}, 0
        for line in listing(number).splitlines():
            label, operands = line[40:].split(" ")[0], line[40:]
            if place := re.match(r" {9}(\w{6})\((\d)\)", line):
                section = int(place[2])
                self.labels[label] = sections[section] + int(place[1], 16)
            elif re.match(r" [0-9A-F]{5}   [0-9A-F]", line):
                address = self.labels[label] = sections[section] + int(line[1:6], 16)
                external = sum(value for name, value in externals.items() if name in operands.replace("$", "_"))
                self.words.update(enumerate(self.code(line[9:34], sections, external), address))

    @staticmethod
    def code(fields, sections, external):
        data = b""
        for digits, section, outside in re.findall(r"([0-9A-F]+)(?:\((\d+)\)([se]?))?", fields):
            value = int(digits, 16) + (external if outside else sections[int(section)] if section else 0)
            data += value.to_bytes(4 if len(digits) > 4 else len(digits) // 2, "big")
        return struct.unpack(f">{len(data) // 2}H", data[:len(data) // 2 * 2])

    def stores(self):
        return [f"store {address:04X} {word:04X}" for address, word in self.words.items() if word]


def store(address, *words):
    return f"store {address:04X} " + " ".join(f"{word:04X}" for word in words)


def long(address):
    return divmod(address, 0x10000)


def registers(**values):
    return [f"store {name} {value:X}" for name, value in values.items()]


def words_shown(text):
    return [int(word, 16) for line in re.findall(r"(?m)^\w{5} = (.*)", text) for word in line.split()]


def shown(name, text):
    return int(re.search(rf"\b{name}=(\w+)", text)[1], 16)


class Bull(Case):
    def session(self, lines, *flags):
        """What was shown after each halt."""
        said = self.espion("run", "--model", "dps6", "--storage", "128K", *flags, typed="\n".join([*lines, ""]))
        self.assertNotRegex(said, r"(?m)^\?|CANNOT BE")
        return said.split("DISABLED WAIT")[1:]

    def boot(self, payload, *lines):
        """The first two sectors go to their places, and the third behind 8K words from sector 10 on."""
        sectors = [bytes.fromhex("".join(re.findall(r"'(\w\w)'X", text)))
                   for text in re.findall(r"(?s)\(0:255\)[^(]*SYMDEF.*?BIT\(8\) UNAL INIT\((.*?'X)\);", listing(BOOTS))[:3]]
        self.assertEqual([len(sector) for sector in sectors], [SECTOR] * 3)
        image = (sectors[0] + sectors[1]).ljust(10 * SECTOR, b"\0") + struct.pack(">8192H", *payload) + sectors[2]
        self.write("boot.img", image.ljust(DISKETTE, b"\0"))
        return self.session(lines, "--device", "0480:diskette:boot.img", "--ipl", "0480")

    def test_the_three_boot_sectors_load_their_payload(self):
        dice = random.Random(1)
        payload = [dice.randrange(65536) for _ in range(8192)]
        payload[1] = payload[0x100] = 0  # the third sector takes word 1 for a function's code
        reply, = self.boot(payload, "display r1 p 0-1FFF")
        payload[0x18:0x1B] = 0, 0, 0  # it keeps these three as they were
        self.assertEqual(words_shown(reply), payload)
        expect(reply, "R1=0480", "P=00101")

    def test_page_zero_boots_and_its_handler_takes_trap_15_and_returns(self):
        """What it then calls is ours: it allows the trap, and reads memory that is not there."""
        root = Module(ROOT, 0, GIT_TOP=0x1000, GI_OFFSETS_=0x0FF0, GIB_BIGFOOT=0x0F00)
        ours = [0x2C0F, 0xAF00, *long(root.labels["GI_TRAPOK"]), 0x3C2A, 0xBB80, 1, 0x2345, 0xC800, 7, 0x1234, 0x5C01, 0x83C6, 1]
        words = {**root.words, **dict(enumerate(ours, 0x0F00))}
        first, second = root.labels["GI@TSA"], root.labels["TSA2"]
        reply, = self.boot([words.get(address, 0) for address in range(8192)], "display registers",
                           f"display {root.labels['GI_BOOTCHAN']:04X} {root.labels['GI_LASTTRAP']:04X} 10-11 {first:04X}-{first + 11:04X}")
        expect(reply, "R3=002A R4=0480 R5=0001", "B3=12345", "P=0012A", "T=013E8")
        self.assertEqual(words_shown(reply), [0x480 >> 6, 15, *long(first), *long(second), (64 - 15) << 8 | 8, 0x2A, 0xC800, 0x00C3,
                                              7, 0x1234, 0, 0x0F0B, 1, 0x2345])

    def test_its_multiplication_of_32_bits_is_right(self):
        library, dice = Module(USER_LIBRARY, 0x1000), random.Random(2)
        edges = (0, 1, 0x7FFF, 0x8000, 0xFFFF, 0x10000, 0x7FFFFFFF, 0x80000000, 0xFFFF8000, 0xFFFFFFFF)
        pairs = [(a, b) for a in edges for b in edges] + [(dice.getrandbits(32), dice.getrandbits(32)) for _ in range(100)]
        lines = library.stores()
        for a, b in pairs:
            lines += [store(0x300, *long(b)), *registers(r6=a >> 16, r7=a & 0xFFFF, b1=0x300, b5=0x200),
                      f"begin {library.labels['X6D_MID']:X}", "display r6-7"]
        self.assertEqual([shown("R6", reply) << 16 | shown("R7", reply) for reply in self.session(lines)],
                         [a * b % 2 ** 32 for a, b in pairs])

    def bit_strings(self, routine, alike):
        """Pairs each case with its reply. A case is the source and the destination's area, as digits, and its place there."""
        library, dice, cases = Module(MONITOR_LIBRARY, 0x1000), random.Random(3), []
        lines = library.stores()
        for _ in range(120):
            source, area = (f"{dice.getrandbits(128):0128b}" for _ in range(2))
            (at, length), (to, room) = ((dice.randrange(64), dice.randrange(48)) for _ in range(2))
            if dice.random() < alike:
                area = area[:to] + source[at:at + length].ljust(room, "0")[:room] + area[to + room:]
            cases.append((source[at:at + length], area, to, room))
            lines += [store(0x300, *struct.unpack(">16H", int(source + area, 2).to_bytes(32, "big"))),
                      *registers(b2=0x302, r2=(at - 32) % 65536, r6=length, b3=0x308, r3=to, r7=room, b5=0x200),
                      f"begin {library.labels[routine]:X}", "display i 0308-030F"]
        replies = self.session(lines)
        self.assertEqual(len(replies), len(cases))
        return zip(cases, replies)

    def test_its_move_of_bit_strings_is_right(self):
        for (source, area, to, room), reply in self.bit_strings("X6B_BLR", 0):
            self.assertEqual("".join(f"{word:016b}" for word in words_shown(reply)),
                             area[:to] + source.ljust(room, "0")[:room] + area[to + room:])

    def test_its_comparison_of_bit_strings_is_right(self):
        seen = set()
        for (source, area, to, room), reply in self.bit_strings("X6B_BCM", 0.5):
            a, b = source.ljust(48, "0"), area[to:to + room].ljust(48, "0")
            seen.add(shown("I", reply))
            self.assertEqual(shown("I", reply), 4 * (a > b) + 2 * (a < b))
        self.assertEqual(seen, {0, 2, 4})

    # The operating system, LCP-6, sees low memory at 3000. Here it runs at level 20.

    ISA, TSA, SPARE_TSA, PROGRAM = 0x4005, 0x4100, 0x4200, 0x4800

    def as_lcp6(self):
        return [store(0x10, *long(self.TSA)), store(self.TSA, *long(self.SPARE_TSA)), store(0x80 + 2 * 20, *long(self.ISA)),
                store(self.ISA + 1, 0xFFFF, 0x0003), store(self.TSA + 19, 0xFFFF, 0x0003), store(0x21, 0x0800),
                *registers(b5=0x3000, r6=0x8000, r7=0, s=0x6000 | 20), store(self.PROGRAM, 0x000A, HLT), f"begin {self.PROGRAM:X}"]

    def test_its_trap_handler_passes_over_io_to_an_absent_channel(self):
        """It saves and restores every register by LEVs between swapped vectors, and itself corrects P after an IOLD."""
        handler = Module(TRAP, 0x2000, 0x2800)
        values = dict(r1=1, r2=2, r3=3, r4=0x0F09, r5=5, r6=6, r7=7, b1=0x11, b2=0x22, b3=0x33, b4=0x44, b5=0x55,
                      b6=0x66, b7=0x77, m1=0x41, m5=0x55, t=0x1234, i=0x24)
        lines = [*handler.stores(), store(0x80 - 2 * 15, *long(handler.labels["GHT$TRAP"])), store(0x11A4, 0x8000), *self.as_lcp6()]
        for instruction in ((0x8055, 0x0054), (0x8182, 0x0054, 0x0055)):
            lines += [store(self.PROGRAM, *instruction, HLT), *registers(**values), f"begin {self.PROGRAM:X}",
                      f"display registers 10-11 20-23 {self.ISA - 2:X}-{self.ISA + 2:X}"]
        for reply, length in zip(self.session(lines)[1:], (2, 3), strict=True):
            self.assertEqual({name: shown(name.upper(), reply) for name in (*values, "p", "s")},
                             {**values, "i": 0xA4, "p": self.PROGRAM + length + 1, "s": 0x6000 | 20})
            self.assertEqual(words_shown(reply), [*long(self.TSA), 0, 0x0800, 0, 0, 0, 0, 0, 0xFFFF, 0x0003])

    def test_its_routines_change_the_ring_and_load_the_map(self):
        ringer = Module(RINGER, 0x2000, 0x2800, G_LOW_MEM_=0x2900, GHT_L6_9X=0x2902)
        table = [word for n in range(31) for word in (0x8000 | (0 if n == 3 else 0x70 if n == 6 else n * 16), 0x000F)]
        calls = [word for name in ("GUD$RING1", "GUD$ASD", "GUD$RING0")
                 for word in (0xBB80, 0, 0x2904, 0xE380, *long(ringer.labels[name]), 1, 0x8C77)]
        replies = self.session([*ringer.stores(), store(0x2900, 0, 0x3000, 0, 0, 0, 0x2A00), store(0x2A00, *table[:32]),
                                store(0x2A20, *table[32:]), store(0x7000, 0xCAFE), *self.as_lcp6(), store(self.ISA + 2, 0x8003),
                                store(self.PROGRAM, *calls, 0x9800, 0, 0x6000, HLT), *registers(b7=0x2B00),
                                f"begin {self.PROGRAM:X}", "display r1 2B00-2B02 10-11"])
        expect(replies[1], "R1=CAFE")
        self.assertEqual(words_shown(replies[1]), [0x4000 | 20, 0x4000 | 20, 0x6000 | 20, *long(self.TSA)])

    def test_its_validation_tells_the_rights_of_a_segment_that_it_has_set(self):
        hardware = Module(HARDWARE, 0x2000)
        lines = [*hardware.stores(), store(0x300, 0, 0x310, 0, 0x312), store(0x310, 0, 0x5000, 0x8060, 0x7001),
                 *registers(b3=0x300, b6=0x200), f"begin {hardware.labels['GHH$ASD']:X}"]
        cases = [(0x5000, 1024, 3, 2), (0x5000, 1025, 3, -1), (0x5000, 2, 2, 0), (0x5000, 2, 1, 0), (0x5000, 2, 0, -2), (0x4FFF, 4, 1, 0)]
        for address, length, ring, _ in cases:
            lines += [store(0x310, 0, address, length, ring), f"begin {hardware.labels['GHH$VLD']:X}", "display 0314"]
        self.assertEqual([words_shown(reply) for reply in self.session(lines)[1:]], [[result % 65536] for *_, result in cases])
