"""Cases for binary arithmetic, loads, stores and shifts, and logic on words and bytes."""

from builder import EDGES, WORD, Builder, instructions, second_byte


def signed(value: int, bits: int = 32) -> int:
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def two_values(b: Builder, bits: int = 32) -> tuple[int, int]:
    second = signed(b.word(), bits)
    kind = b.kind("any", "edges", "same", "opposite", "inverse", "next", "zero", "least")
    if kind in ("edges", "least"):
        second = signed(b.rng.choice(EDGES) if kind == "edges" else 1 << bits - 1, bits)
        return b.rng.choice(EDGES), second
    if kind == "zero":
        return b.rng.choice([0, b.word()]), 0
    first = {"any": b.word(), "same": second, "opposite": -second, "inverse": ~second,
             "next": second + b.rng.choice([-1, 1])}[kind]
    return first, second


def division(b: Builder) -> tuple[int, int]:
    """A dividend and a divisor."""
    divisor = signed(b.word())
    quotients = {"any": signed(b.word()), "greatest": 2**31 - 1, "too great": 2**31,
                 "least": -2**31, "too little": -2**31 - 1}
    kind = b.kind(*quotients, "by zero", "least dividend")
    if kind == "by zero":
        return signed(b.word()), 0
    if kind == "least dividend":
        return -2**63, b.rng.choice([1, -2**31])  # not -1, which stops Hercules with a host error
    product = quotients[kind] * divisor
    remainder = b.rng.randrange(abs(divisor) or 1)
    return product + (-remainder if product < 0 else remainder), divisor


def pair_and_value(b: Builder) -> tuple[int, int]:
    first, second = division(b) if b.mnemonic[0] == "D" else two_values(b)
    return first if b.mnemonic[0] == "D" else b.word() << 32 | first & WORD, second


def registers(b: Builder) -> bytes:
    first, second = two_values(b)
    r2 = b.register(second)
    return second_byte(b.register(first), r2)


def pair_and_register(b: Builder) -> bytes:
    first, second = pair_and_value(b)
    return second_byte(b.pair(first), b.register(second))


def stored_operand(b: Builder, size: int, value: int) -> tuple[int, bytes]:
    address = b.locate(size, size)
    b.put(address, (value % 256**size).to_bytes(size, "big"))
    return b.indexed(address)


def register_and_storage(b: Builder) -> bytes:
    size = 1 if b.mnemonic == "IC" else 2 if b.mnemonic.endswith("H") else 4
    first, second = two_values(b, 8 * size)
    index, operand = stored_operand(b, size, second)
    return second_byte(b.register(first), index) + operand


def pair_and_storage(b: Builder) -> bytes:
    first, second = pair_and_value(b)
    index, operand = stored_operand(b, 4, second)
    return second_byte(b.pair(first), index) + operand


def store(b: Builder) -> bytes:
    size = {"STC": 1, "STH": 2, "ST": 4}[b.mnemonic]
    index, operand = b.indexed(b.locate(size, size))
    return second_byte(b.register(b.word()), index) + operand


def load_address(b: Builder) -> bytes:
    index, operand = b.indexed(b.rng.choice([b.word() & 0xFFFFFF, b.rng.randrange(0x1000)]))
    return second_byte(b.rng.randrange(16), index) + operand


def multiple(b: Builder) -> bytes:
    count = b.rng.randint(2, 4) if b.place else b.rng.randint(1, 16)
    b.note(str(count))
    r1 = b.rng.randrange(16)
    return second_byte(r1, (r1 + count - 1) % 16) + b.based(b.locate(4 * count, 4))


def shift(b: Builder) -> bytes:
    double = "D" in b.mnemonic
    bits = 64 if double else 32
    kind = b.kind("0", "1", "31", "32", "63", "any", "just fits", "just overflows")
    amount = int(kind) if kind.isdigit() else b.rng.randrange(bits - 1)
    value = b.rng.choice([b.word() << 32 | b.word(), signed(b.word()), 0, -1, (1 << bits - 1) - 1])
    if kind.startswith("just"):
        value = (1 << bits - 1 - amount) - (kind == "just fits")
        value = b.rng.choice([value, ~value])
    operand = b.based(amount + 64 * b.rng.choice([0, 1, b.rng.getrandbits(18)]))
    r1 = b.pair(value) if double else b.register(value)
    return second_byte(r1, b.rng.choice([0, b.rng.randrange(16)])) + operand


def immediate(b: Builder) -> bytes:
    first, second = two_values(b, 8)
    address = b.locate(1)
    b.put(address, bytes([first & 0xFF]))
    return bytes([second & 0xFF]) + b.based(address)


def masked(b: Builder) -> bytes:
    mask = b.rng.choice([3, 7, 11, 15]) if b.place else b.rng.randrange(16)
    b.note(str(mask))
    first, second = b.word(), b.word()
    if b.place or b.chance(0.3):  # CLM need not fetch the bytes after one that differs
        second = first
    data = bytes(byte for n, byte in enumerate(second.to_bytes(4, "big")) if mask << n & 8)
    address = b.locate(len(data))
    b.put(address, data)
    operand = b.based(address)
    r1 = b.rng.choice([n for n in range(16) if n not in b.taken or not b.place])
    return second_byte(b.load(r1, first), mask) + operand


def swap(b: Builder) -> bytes:
    size = 8 if b.mnemonic == "CDS" else 4
    value = b.rng.getrandbits(8 * size)
    flipped = {"equal": 0, "left": 1 << 8 * size - 1, "right": 1}[b.kind("equal", "left", "right")]
    address = b.locate(size, size)
    b.put(address, (value ^ flipped).to_bytes(size, "big"))
    operand = b.based(address)
    r1, r3 = map(b.pair if size == 8 else b.register, (value, b.rng.getrandbits(64)))
    b.note(f"odd {r1 % 2} {r3 % 2}" * (size == 8))
    return second_byte(r1, r3) + operand


INSTRUCTIONS = [
    *instructions(registers, "LPR 10 LNR 11 LTR 12 LCR 13 NR 14 CLR 15 OR 16 XR 17 LR 18 CR 19 "
                             "AR 1A SR 1B ALR 1E SLR 1F", depth=4),
    *instructions(pair_and_register, "MR 1C DR 1D"),
    *instructions(register_and_storage, "IC 43 LH 48 CH 49 AH 4A SH 4B MH 4C N 54 CL 55 O 56 X 57 "
                                        "L 58 C 59 A 5A S 5B AL 5E SL 5F", operands=1, depth=4),
    *instructions(pair_and_storage, "M 5C D 5D", operands=1),
    *instructions(store, "STH 40 STC 42 ST 50", operands=1),
    *instructions(load_address, "LA 41", depth=20),
    *instructions(multiple, "STM 90 LM 98", operands=1),
    *instructions(shift, "SRL 88 SLL 89 SRA 8A SLA 8B SRDL 8C SLDL 8D SRDA 8E SLDA 8F"),
    *instructions(immediate, "TM 91 MVI 92 TS 93 NI 94 CLI 95 OI 96 XI 97", operands=1, depth=4),
    *instructions(swap, "CS* BA CDS* BB", operands=1),
    *instructions(masked, "CLM* BD STCM* BE ICM* BF", operands=1),
]
