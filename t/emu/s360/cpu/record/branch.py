"""Cases for branches and EXECUTE."""

import character
import fixed
import floating
import packed
from builder import Builder, instructions, second_byte
from case import CODE, EC_MODE

TARGET = CODE + 0x100
SUBJECT = CODE + 0x200


def target(b: Builder) -> int:
    return b.rng.choice([TARGET, TARGET + 0x800]) + b.rng.randrange(0, 16, 2)


def first_field(b: Builder) -> int:
    """The mask, or the register for the count or the link."""
    if b.mnemonic in ("BC", "BCR"):
        mask = b.rng.randrange(16)
        b.note(f"mask {mask}")
        return mask
    if b.mnemonic.startswith("BCT"):
        return b.register(int(b.kind("0", "1", "2", "80000000", "1000001"), 16))
    if b.taken and b.chance(0.3):
        b.note("link in a register of the address")
        return b.rng.choice(sorted(b.taken))
    return b.rng.randrange(16)


def to_register(b: Builder) -> bytes:
    r2 = b.load(b.rng.randrange(16), target(b) | b.rng.choice([0, b.rng.randrange(256)]) << 24)
    r1 = first_field(b)
    if r2 == 0:
        b.case.kind = "nowhere"
    return second_byte(r1, r2)


def to_address(b: Builder) -> bytes:
    index, operand = b.indexed(target(b))
    r1 = first_field(b)
    if index and b.mnemonic == "BC":
        b.case.kind = f"indexed {r1 % 5}"
    return second_byte(r1, index) + operand


def on_index(b: Builder) -> bytes:
    operand = b.based(target(b))
    step, r3 = b.word(), b.rng.randrange(16)
    b.load(r3, step)
    limit = b.get(f"r{b.load(r3 | 1, b.word())}")
    sums = {"below": limit - 1, "at": limit, "above": limit + 1, "other sign": limit ^ 1 << 31}
    kind = b.kind(*sums, "index is limit", "index is base")
    b.note(f"odd {r3 % 2}")
    if kind not in sums:
        return second_byte(r3 | 1 if kind == "index is limit" else operand[0] >> 4, r3) + operand
    return second_byte(b.register(sums[kind] - step), r3) + operand


def execute(b: Builder) -> bytes:
    """Part of the subject's second byte comes from a register."""
    if b.chance(0.3) and not b.place:
        b.add_psw_bits(EC_MODE)
    if b.place:
        address, subject = b.locate(4, 2), bytes.fromhex("41100123")
    elif b.chance(0.03):
        address, subject = SUBJECT, bytes.fromhex(b.kind("44000000", "0A10", "0000"))
    else:
        inner = b.rng.choice(SUBJECTS)
        b.mnemonic = inner.mnemonic
        address, subject = SUBJECT, inner.opcode + inner.make(b)
        b.case.kind = inner.make.__name__
    r1, moved = 0, 0
    if b.chance(0.8):
        r1, moved = b.free_register(), subject[1] & b.rng.randrange(256)
        b.set(f"r{r1}", b.word() & ~0xFF | moved)
    kept = subject[1] & ~(moved & b.rng.randrange(256))
    b.put(address, bytes([subject[0], kept]) + subject[2:])
    index, operand = b.indexed(address)
    return second_byte(r1, index) + operand


BRANCHES = [
    *instructions(to_register, "BALR 05 BCTR 06 BCR 07 BASR+ 0D"),
    *instructions(to_address, "BAL 45 BCT 46 BC 47 BAS+ 4D"),
    *instructions(on_index, "BXH 86 BXLE 87"),
]
SUBJECTS = [inner for inner in (BRANCHES + character.INSTRUCTIONS + fixed.INSTRUCTIONS
                                + floating.INSTRUCTIONS + packed.INSTRUCTIONS)
            if not inner.only_370 and not inner.not_360]
INSTRUCTIONS = [*BRANCHES, *instructions(execute, "EX 44", operands=1)]
