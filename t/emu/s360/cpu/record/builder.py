"""What every family builds its cases with: registers, values, and places for operands."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from case import (BLOCK, DATA, DEFAULTS, EC_MODE, OFFSETS, PROBLEM_STATE, STORAGE_SIZE, Case,
                  background)

WORD = 0xFFFFFFFF
TRANSLATING = 0x0400 | EC_MODE
USER_KEY = 0x0030
EDGES = [0, 1, 2, 0x7FFF, 0x8000, 0xFFFF, 0xFFFFFF, 0x40000000, 0x7FFFFFFE, 0x7FFFFFFF,
         0x80000000, 0x80000001, 0xC0000000, 0xFFFF8000, 0xFFFFFFFE, 0xFFFFFFFF]


@dataclass(frozen=True)
class Place:
    """Where one operand of a case lies. It starts at or soon after `address`, or it crosses it."""
    address: int
    crossing: bool = False
    key: int | None = None  # of the block at `address`; the PSW then has the user's key
    paged: bool = False
    unaligned: bool = False


# No other place overlaps these, even by way of translation.
ORDINARY_PLACES = (DATA + 0x100, DATA + 0x400)
PLACES = {
    "with no base": Place(0xF00),
    "unaligned": Place(DATA + 0x600, unaligned=True),
    "across blocks": Place(0x3800, crossing=True),
    "across pages": Place(0x4000, crossing=True),
    "under its own key": Place(0x4800, key=0x38),
    "store-protected": Place(0x4800, key=0x50),
    "fetch-protected": Place(0x4800, key=0x58),
    "partly protected": Place(0x4800, crossing=True, key=0x58),
    "beyond storage": Place(0x700000),
    "partly beyond storage": Place(STORAGE_SIZE, crossing=True),
    "translated": Place(0x8400, paged=True),
    "across frames": Place(0x9000, crossing=True, paged=True),
    "in an invalid page": Place(0xA000, paged=True),
    "partly in an invalid page": Place(0xA000, crossing=True, paged=True),
    "in an invalid segment": Place(0x10000, paged=True),
    "in a malformed segment": Place(0x20000, paged=True),
}
# For z/Architecture, whose keys are for 4K and whose tables of pages are unlike the 370's.
Z_PLACES = {name: place for name, place in PLACES.items()
            if not place.paged and name not in ("under its own key", "partly protected")}
Z_PLACES["partly in a protected page"] = Place(0x4000, crossing=True, key=0x58)
FRAMES = {0x8: 0x4, 0x9: 0x3}  # of the pages that case.PAGED moves


class Builder:
    """Builds one case. If `place` is given, operand number `subject` lies there."""

    def __init__(self, rng: random.Random, mnemonic: str, place: str = "", subject: int = 0):
        self.rng = rng
        self.mnemonic = mnemonic
        self.case = Case(mnemonic, situation=f"{subject} {place}" if place else "")
        self.fields = self.case.settings.fields
        self.place = (PLACES | Z_PLACES).get(place)
        self.subject = subject
        self.operands = 0
        self.taken: set[int] = set()
        self.set("cc", rng.randrange(4))
        self.set("mask", rng.choice([0, 15, rng.randrange(16)]))

    def set(self, name: str, value: int) -> None:
        if value != DEFAULTS[name] or name in self.fields:
            self.fields[name] = value

    def get(self, name: str) -> int:
        return self.fields.get(name, DEFAULTS[name])

    def add_psw_bits(self, bits: int) -> None:
        self.set("psw", self.get("psw") | bits)
        self.case.only_370 |= bool(bits & EC_MODE)

    def enter_problem_state(self) -> None:
        self.add_psw_bits(PROBLEM_STATE)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def kind(self, *kinds: str) -> str:
        """Picks one. The cases that are kept have every kind, with each outcome that it gave."""
        return self.note(self.rng.choice(kinds))

    def note(self, kind: str) -> str:
        self.case.kind += f" {kind}"
        return kind

    def word(self) -> int:
        rng = self.rng
        return rng.choice([rng.choice(EDGES), rng.randint(-300, 300) & WORD, rng.getrandbits(32),
                           rng.getrandbits(32)])

    # Registers

    def free_register(self) -> int:
        number = self.rng.choice([n for n in range(1, 16) if n not in self.taken])
        self.taken.add(number)
        return number

    def load(self, number: int, value: int) -> int:
        """A register that is already in use keeps its value, so operands sometimes coincide."""
        if number not in self.taken:
            self.taken.add(number)
            self.set(f"r{number}", value & WORD)
        return number

    def register(self, value: int) -> int:
        return self.load(self.rng.randrange(16), value)

    def pair(self, value: int) -> int:
        """Now and then an odd register, which is a specification exception."""
        if not self.place and self.chance(0.04):
            return self.rng.randrange(1, 16, 2)
        number = self.rng.choice([n for n in range(0, 16, 2) if not {n, n + 1} & self.taken])
        self.load(number + 1, value)
        return self.load(number, value >> 32)

    # Storage

    def real(self, address: int) -> int:
        page = address >> 12
        return (FRAMES.get(page, page) if self.case.paged else page) << 12 | address & 0xFFF

    def put(self, address: int, data: bytes) -> None:
        """Leaves out the bytes that have no place in storage."""
        stores = self.case.settings.stores
        for offset, byte in enumerate(data):
            real = self.real(address + offset)
            if real not in OFFSETS:
                continue
            if stores and stores[-1][0] + len(stores[-1][1]) == real:
                stores[-1] = (stores[-1][0], stores[-1][1] + bytes([byte]))
            else:
                stores.append((real, bytes([byte])))

    def background(self, address: int, length: int) -> bytes:
        return bytes(background(self.real(address + offset)) for offset in range(length))

    def locate(self, length: int, boundary: int = 1) -> int:
        """The address of the next operand. The 360 wants it on the boundary."""
        self.operands += 1
        address = ORDINARY_PLACES[self.operands - 1] + self.rng.randrange(0, 256, boundary)
        if self.place and self.operands == self.subject:
            address = self.locate_in(self.place, length, boundary)
        self.case.only_370 |= address % boundary != 0
        return address

    def locate_in(self, place: Place, length: int, boundary: int) -> int:
        if place.paged:
            self.case.paged = True
            self.add_psw_bits(TRANSLATING)
        if place.key:
            self.add_psw_bits(USER_KEY)
            self.set(f"key{DATA:X}", USER_KEY)
            self.set(f"key{place.address:X}", place.key)
            if place.crossing:
                self.set(f"key{place.address - BLOCK:X}", USER_KEY)
        if place.crossing:
            return place.address - self.rng.randint(1, max(1, length - 1))
        if place.unaligned:
            offset = self.rng.choice([1, *(bit for bit in (2, 4) if bit < boundary)])
            self.case.situation += f" by {offset}"
            return place.address + offset
        return place.address + self.rng.randrange(0, max(1, 256 - length), boundary)

    def based(self, address: int) -> bytes:
        """B and D for an address."""
        if address < 0x1000:
            return address.to_bytes(2, "big")
        base = self.free_register()
        displacement = self.rng.choice([0, address & 0xFFF, self.rng.randrange(0x1000)])
        ignored = self.rng.randrange(256) << 24 if self.chance(0.25) else 0
        self.set(f"r{base}", address - displacement & 0xFFFFFF | ignored)
        return (base << 12 | displacement).to_bytes(2, "big")

    def indexed(self, address: int) -> tuple[int, bytes]:
        """X, and B and D, for an address."""
        if self.chance(0.5):
            return 0, self.based(address)
        index = self.free_register()
        self.set(f"r{index}", self.rng.choice([self.word(), address - 8 & WORD]))
        return index, self.based(address - self.get(f"r{index}") & 0xFFFFFF)


def second_byte(left: int, right: int) -> bytes:
    return bytes([left << 4 | right])


@dataclass(frozen=True)
class Instruction:
    mnemonic: str
    opcode: bytes
    make: Callable[[Builder], bytes]  # returns what follows the opcode
    operands: int  # in storage
    only_370: bool
    not_360: bool
    depth: int  # how many ordinary cases are kept beyond one of each kind and outcome


def instructions(make: Callable[[Builder], bytes], table: str, operands: int = 0,
                 depth: int = 8) -> list[Instruction]:
    """The table has mnemonics and opcodes. A * marks the 370's own, a + what the 67 has too."""
    words = table.split()
    return [Instruction(name.rstrip("*+"), bytes.fromhex(opcode), make, operands,
                        name.endswith("*"), name.endswith("+"), depth)
            for name, opcode in zip(words[::2], words[1::2])]
