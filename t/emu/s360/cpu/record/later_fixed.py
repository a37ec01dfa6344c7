"""Cases for the later instructions on binary numbers, and for those with long displacements."""

from collections.abc import Callable

import fixed
import packed
from builder import WORD, Builder, Instruction, instructions, second_byte
from extensions import rre
from fixed import signed, two_values

Maker = Callable[[Builder], bytes]


def number(value: int, size: int) -> bytes:
    return (value % 256**size).to_bytes(size, "big")


def later(make: Maker, table: str, operands: int = 0, depth: int = 1) -> list[Instruction]:
    """A code with a dot goes on in the right half of the second byte; one with a dash, in the last.

    For those, `make` returns all that follows the first byte, with zeros for the rest of the code.
    """
    def completed(code: str) -> Maker:
        def complete(b: Builder) -> bytes:
            rest = bytearray(make(b))
            rest[0 if code[2] == "." else -1] |= int(code[3:], 16)
            return bytes(rest)
        return complete

    words = table.split()
    return [row for name, code in zip(words[::2], words[1::2])
            for row in (instructions(make, f"{name} {code}", operands, depth) if code.isalnum() else
                        instructions(completed(code), f"{name} {code[:2]}", operands, depth))]


def like(mnemonic: str, make: Maker) -> Maker:
    """The maker of an older instruction, which goes by the name. An empty one drops a last Y."""
    def renamed(b: Builder) -> bytes:
        b.mnemonic = mnemonic or b.mnemonic.removesuffix("Y")
        return make(b)
    return renamed


def far(make: Maker) -> Maker:
    """Gives an RX, RS or SI instruction a long displacement, and moves its base to match."""
    def lengthened(b: Builder) -> bytes:
        rest = make(b)
        base = f"r{rest[1] >> 4}"
        high = 0 if base == "r0" else b.rng.choice([0, -1, 1, -128, 127, b.rng.randint(-128, 127)])
        if high:
            b.set(base, b.get(base) - (high << 12) & WORD)
        return rest + number(high, 1) + bytes(1)
    return lengthened


def distance(b: Builder, address: int, size: int) -> bytes:
    return number((address - b.get("ia")) // 2, size)


# Immediates

def immediate(size: int) -> Maker:
    def make(b: Builder) -> bytes:
        first, second = two_values(b, 8 * size)
        if b.mnemonic.endswith("LH"):
            first = first << 16 | b.rng.getrandbits(16)
        return second_byte(b.register(first), 0) + number(second, size)
    return make


def distinct_immediate(b: Builder) -> bytes:
    first, second = two_values(b, 16)
    return second_byte(b.rng.randrange(16), b.register(first)) + number(second, 2) + bytes(2)


def stored_and_immediate(size: int, immediate_size: int) -> Maker:
    def make(b: Builder) -> bytes:
        first, second = two_values(b, 8 * immediate_size)
        address = b.locate(size, size)
        first = first % 0x10000 if b.mnemonic == "CLFHSI" and b.chance(0.7) else first
        b.put(address, number(first, size))
        parts = [b.based(address), number(second, immediate_size)]
        return b"".join(parts if immediate_size == 2 else reversed(parts))
    return make


# Registers

def two_registers(b: Builder) -> bytes:
    return bytes(1) + fixed.registers(b)


def three_registers(b: Builder) -> bytes:
    first, second = two_values(b)
    r2, r3 = b.register(first), b.register(second)
    return second_byte(r3, 0) + second_byte(b.rng.choice([r2, r3, b.rng.randrange(16)]), r2)


def logical_division(b: Builder) -> tuple[int, int]:
    divisor = b.word()
    quotients = {"any": b.word(), "greatest": WORD, "too great": WORD + 1, "by zero": 1}
    kind = b.kind(*quotients)
    dividend = quotients[kind] * divisor + b.rng.randrange(divisor or 1)
    return dividend, 0 if kind == "by zero" else divisor


def logical_values(b: Builder) -> tuple[int, int]:
    return logical_division(b) if b.mnemonic[0] == "D" else fixed.pair_and_value(b)


def pair_and_register(b: Builder) -> bytes:
    first, second = logical_values(b)
    return rre(b.pair(first), b.register(second))


def pair_and_storage(b: Builder) -> bytes:
    first, second = logical_values(b)
    index, operand = fixed.stored_operand(b, 4, second)
    return second_byte(b.pair(first), index) + operand


def distinct_shift(b: Builder) -> bytes:
    rest = fixed.shift(b)
    r1 = b.rng.choice([rest[0] >> 4, rest[1] >> 4, b.rng.randrange(16)])
    return second_byte(r1, rest[0] >> 4) + rest[1:]


def on_condition(b: Builder) -> bytes:
    mask = b.rng.randrange(16)
    b.note(f"selected {mask << b.get('cc') & 8}")
    if b.mnemonic == "LOCR":
        return second_byte(mask, 0) + fixed.registers(b)
    operand = b.based(b.locate(4, 4))
    return second_byte(b.register(b.word()), 15 if b.place else mask) + operand


def comparison_mask(b: Builder) -> int:
    return b.rng.randrange(0, 16, 2)


def trap(b: Builder) -> bytes:
    if b.mnemonic.endswith("RT"):
        return second_byte(comparison_mask(b), 0) + fixed.registers(b)
    first, second = two_values(b, 16)
    first = first % 0x10000 if b.mnemonic == "CLFIT" and b.chance(0.7) else first
    return (second_byte(b.register(first), 0) + number(second, 2)
            + second_byte(comparison_mask(b), 0) + bytes(1))


# Storage

def interlocked(b: Builder) -> bytes:
    first, second = two_values(b)
    address = b.locate(4, 4)
    b.put(address, number(second, 4))
    operand, r3 = b.based(address), b.register(first)
    return second_byte(b.rng.choice([r3, operand[0] >> 4, b.rng.randrange(16)]), r3) + operand


def relative(size: int) -> Maker:
    def make(b: Builder) -> bytes:
        first, second = two_values(b, 8 * size)
        address = b.locate(size, size) & ~1
        b.put(address, number(second, size))
        first = first % 0x10000 if b.mnemonic == "CLHRL" and b.chance(0.7) else first
        return second_byte(b.register(first), 0) + distance(b, address, 4)
    return make


def relative_address(b: Builder) -> bytes:
    return second_byte(b.rng.randrange(16), 0) + number(signed(b.word()), 4)


def floating(b: Builder) -> bytes:
    size = 8 if "D" in b.mnemonic else 4
    index, operand = b.indexed(b.locate(size, size))
    return second_byte(b.rng.randrange(0, 8, 2), index) + operand


def older(make: Maker, table: str, name: str = "") -> list[Instruction]:
    return later(far(like(name, make)), table, operands=1)


INSTRUCTIONS = [
    *later(immediate(2), "IILH A5.2 IILL A5.3 NILH A5.6 NILL A5.7 OILH A5.A OILL A5.B LLILH A5.E "
                         "LLILL A5.F TMLH A7.0 TMLL A7.1 LHI A7.8 AHI A7.A MHI A7.C CHI A7.E"),
    *later(immediate(4), "XILF C0.7 IILF C0.9 NILF C0.B OILF C0.D LLILF C0.F MSFI C2.1 SLFI C2.5 "
                         "AFI C2.9 ALFI C2.B CFI C2.D CLFI C2.F"),
    *later(distinct_immediate, "AHIK EC-D8 ALHSIK EC-DA"),
    *later(stored_and_immediate(2, 2), "MVHHI E544 CHHSI E554 CLHHSI E555", operands=1),
    *later(stored_and_immediate(4, 2), "MVHI E54C CHSI E55C CLFHSI E55D", operands=1),
    *older(stored_and_immediate(4, 1), "ASI EB-6A ALSI EB-6E"),
    *later(two_registers, "MSR B252 LRVR B91F LBR B926 LHR B927 LLCR B994 LLHR B995 ALCR B998 "
                          "SLBR B999 POPCNT B9E1"),
    *later(three_registers, "NRK B9F4 ORK B9F6 XRK B9F7 ARK B9F8 SRK B9F9 ALRK B9FA SLRK B9FB"),
    *later(pair_and_register, "MLR B996 DLR B997"),
    *older(pair_and_storage, "MFY E3-5C ML E3-96 DL E3-97"),
    *later(far(distinct_shift), "RLL EB-1D SRAK EB-DC SLAK EB-DD SRLK EB-DE SLLK EB-DF"),
    *later(on_condition, "LOCR B9F2"),
    *older(on_condition, "LOC EB-F2 STOC EB-F3"),
    *later(trap, "CRT B972 CLRT B973 CIT EC-72 CLFIT EC-73"),
    *older(interlocked, "LAN EB-F4 LAO EB-F6 LAX EB-F7 LAA EB-F8 LAAL EB-FA"),
    *later(relative(2), "LLHRL C4.2 LHRL C4.5 STHRL C4.7 CHRL C6.5 CLHRL C6.7", operands=1),
    *later(relative(4), "LRL C4.D STRL C4.F CRL C6.D CLRL C6.F", operands=1),
    *later(relative_address, "LARL C0.0 PFDRL C6.2", depth=6),
    *later(fixed.register_and_storage, "MS 71", operands=1),
    *older(fixed.register_and_storage,
           "LT E3-12 LRV E3-1E LRVH E3-1F MSY E3-51 NY E3-54 CLY E3-55 OY E3-56 XY E3-57 LY E3-58 "
           "CY E3-59 AY E3-5A SY E3-5B ALY E3-5E SLY E3-5F ICY E3-73 LHY E3-78 CHY E3-79 AHY E3-7A "
           "SHY E3-7B MHY E3-7C LLH E3-95 ALC E3-98 SLB E3-99"),
    *older(fixed.register_and_storage, "LB E3-76 LLC E3-94", "IC"),
    *older(fixed.store, "STY E3-50 STHY E3-70 STCY E3-72"),
    *older(fixed.store, "STRV E3-3E", "ST"),
    *older(fixed.store, "STRVH E3-3F", "STH"),
    *later(fixed.load_address, "LAE 51", depth=6),
    *later(far(fixed.load_address), "LAY E3-71 LAEY E3-75 PFD E3-36", depth=10),
    *older(fixed.multiple, "STMY EB-90 LMY EB-98"),
    *older(fixed.immediate, "TMY EB-51 MVIY EB-52 NIY EB-54 CLIY EB-55 OIY EB-56 XIY EB-57"),
    *older(fixed.swap, "CSY EB-14 CDSY EB-31"),
    *older(fixed.masked, "CLMY EB-21 STCMY EB-2D ICMY EB-81"),
    *older(packed.convert_to_binary, "CVBY E3-06"),
    *older(packed.convert_to_decimal, "CVDY E3-26"),
    *older(floating, "LEY ED-64 LDY ED-65 STEY ED-66 STDY ED-67"),
]
