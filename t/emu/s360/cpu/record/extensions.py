"""Cases for what the 370x adds, dual address spaces aside."""

import floating
from builder import TRANSLATING, WORD, Builder, instructions, second_byte
from case import CODE, DATA, EC_MODE, PAGED, TABLES

PROTECT_LOW = 0x10000000
EXTRACTION = 0x08000000
PAGES_4K = PAGED.fields["c0"]
LOW_FIELD = 0x98  # the only bytes under low-address protection that a case may use


def rre(r1: int, r2: int) -> bytes:
    return bytes(1) + second_byte(r1, r2)


def put_word(b: Builder, address: int, *words: int) -> None:
    b.put(address, b"".join(word.to_bytes(4, "big") for word in words))


def page(b: Builder) -> None:
    b.case.paged = True
    b.add_psw_bits(TRANSLATING)


def add_control_bits(b: Builder, bits: int) -> None:
    b.set("c0", b.get("c0") | bits | (PAGES_4K if b.case.paged else 0))


def maybe_in_problem_state(b: Builder, bit: int = 0) -> None:
    """`bit` is the one in CR0 that grants the instruction."""
    if b.kind("supervisor", "supervisor", "problem") == "problem":
        b.enter_problem_state()
        if bit and b.kind("granted", "refused") == "granted":
            add_control_bits(b, bit)


def frame_address(b: Builder) -> int:
    frame = TABLES
    kinds = {"start": frame, "second half": frame + 0xFFF, "bit 0": 0x80000000 | frame,
             "beyond": 0x200000, "bit 7": 0x01000000 | frame}
    return kinds[b.kind(*kinds)]


def extended_key(b: Builder) -> bytes:
    for half in "key5000", "key5800":
        b.set(half, b.rng.getrandbits(8) & b.rng.getrandbits(8) & 0xFE)
    if b.kind("BC", "EC") == "EC":
        b.add_psw_bits(EC_MODE)
    r2 = b.register(frame_address(b))
    return rre(b.register(b.rng.getrandbits(32)), r2)


def test_block(b: Builder) -> bytes:
    """A case sees only the start of the block, which is as well: Hercules clears 2K of it."""
    address = frame_address(b)
    if b.chance(0.1):
        b.case.kind, address = "low", b.rng.randrange(0x1000)
        add_control_bits(b, PROTECT_LOW)
    b.add_psw_bits(b.rng.choice([0, 0x30]))
    return rre(b.rng.randrange(16), b.register(address))


def invalidate_page(b: Builder) -> bytes:
    """With key 0, since Hercules lets keys protect the table."""
    page_bits, segment_bits = int(b.kind("11", "12")), int(b.kind("16", "20"))
    fault = b.kind("none", "none", "format", "beyond storage")
    sizes = 1 << page_bits + 11 | (segment_bits == 20) << 20
    b.set("c0", b.rng.choice([0, sizes | 0xC00000]) if fault == "format" else sizes)
    table = 0x700000 if fault == "beyond storage" else DATA + b.rng.randrange(0, 0x800, 8)
    r1, r2 = b.free_register(), b.free_register()
    b.set(f"r{r1}", table | b.rng.getrandbits(32) & 0xFF000007)
    b.set(f"r{r2}", b.rng.getrandbits(32))
    return rre(r1, r2)


def protect_segment(b: Builder) -> None:
    """Segment 1 becomes a second view of the first, perhaps common, and perhaps protected."""
    page(b)
    bits = {"plain": 0, "common": 2, "protected": 4, "both": 6}
    put_word(b, TABLES + 4, 0xF0005040 | bits[b.kind(*bits)])


def guarded_address(b: Builder) -> int:
    """Of an operand that something other than a key may guard."""
    kind = b.kind("low", "low, translated", "segment", "segment", "above 16M")
    if kind == "segment":
        protect_segment(b)
        return b.rng.choice([0x13000, 0x13000, 0x10000 + LOW_FIELD]) + b.rng.choice([0, 4])
    if kind == "above 16M":
        page(b)
        b.put(TABLES + 0x50, (0x0040 | b.rng.choice([2, 4, 6])).to_bytes(2, "big"))
        return 0x8100
    if kind != "low":
        page(b)
    if b.kind("on", "on", "off") == "on":
        add_control_bits(b, PROTECT_LOW)
    return b.rng.choice([LOW_FIELD, LOW_FIELD, 0xF00])


def guarded_register(b: Builder) -> bytes:
    index, operand = b.indexed(guarded_address(b))
    return second_byte(b.rng.randrange(16), index) + operand


def guarded_byte(b: Builder) -> bytes:
    return b.rng.randbytes(1) + b.based(guarded_address(b))


def guarded_fields(b: Builder) -> bytes:
    fields = [b.based(guarded_address(b)), b.based(DATA + 0x200)]
    return bytes([b.rng.randrange(4)]) + b"".join(fields[::int(b.kind("1", "-1"))])


def test_protection(b: Builder) -> bytes:
    key = b.rng.randrange(16) << 4
    lock = b.rng.choice([key, b.rng.randrange(16) << 4]) | b.rng.choice([0, 8])
    address = b.locate(1) if b.place or b.chance(0.5) else guarded_address(b)
    if not b.place:
        b.set(f"key{DATA:X}", lock)
    return b.based(address) + b.based(b.rng.getrandbits(24) & ~0xF0 | key)


def virtual_key(b: Builder) -> bytes:
    if b.chance(0.9):
        page(b)
    maybe_in_problem_state(b, EXTRACTION)
    for block in range(DATA, DATA + 0x2000, 0x800):
        b.set(f"key{block:X}", b.rng.randrange(0, 256, 2))
    address = int(b.kind("3000", "8000", "9000", "A000", "B000", "10000", "20000"), 16)
    r2 = b.register(address | b.rng.getrandbits(32) & 0xFF000FFF)
    return rre(b.register(b.word()), r2)


def granted_key(b: Builder) -> bytes:
    b.add_psw_bits(b.rng.randrange(16) << 4)
    maybe_in_problem_state(b, EXTRACTION)
    b.set("c3", b.rng.getrandbits(32))
    return b.based(b.rng.getrandbits(24))


def move_inverse(b: Builder) -> bytes:
    length = int(b.kind("1", "2", "9", "256")) if not b.place else 9
    first, second = b.locate(length), b.locate(length)
    return bytes([length - 1]) + b.based(first) + b.based(second + length - 1)


def insert_mask(b: Builder) -> bytes:
    return rre(b.register(b.word()), 0)


def divide_extended(b: Builder) -> bytes:
    return bytes(1) + floating.registers(b)


def channel_set(b: Builder) -> bytes:
    """The monitor's tapes stay connected."""
    numbers = ["4", "FFFF"] + ["0"] * (b.mnemonic == "CONCS")
    return b.based(int(b.kind(*numbers), 16) | b.rng.randrange(256) << 16)


def any_address(b: Builder) -> bytes:
    return b.based(b.rng.getrandbits(24))


def two_words(b: Builder) -> tuple[int, int]:
    """The second operand has a word on either side, and a place applies to all three."""
    first, second = b.locate(4, 4), b.locate(12, 4) + 4
    if not b.place and b.chance(0.1):
        odd = b.kind("first odd", "second odd") == "first odd"
        first, second = first + odd * 2, second + (not odd)
    return first, second


def idle_assist(b: Builder) -> bytes:
    return b"".join(map(b.based, two_words(b)))


def lock_assist(b: Builder) -> bytes:
    first, second = two_words(b)
    ascb, cms_lock, routines, processor = DATA + 0x900, DATA + 0xA00, DATA + 0xB10, 0x40
    local, obtains = b.mnemonic[2] == "L", b.mnemonic[0] == "O"
    ours = processor if local else ascb
    fault = "none" if b.place else b.kind("none", "none", "holder", "queue", "bits")
    holder = 0x41 if fault == "holder" else 0 if obtains else ours
    held = {"OBLL": 0, "RELL": 1, "OBCL": 1, "RECL": 3}[b.mnemonic]
    if fault == "bits":
        held = int(b.kind("0", "1", "2", "3"))
    b.load(11, cms_lock)
    put_word(b, first, ascb)
    put_word(b, second - 4, processor, b.rng.getrandbits(32) & ~3 & WORD | held, routines)
    put_word(b, ascb + 0x80 if local else cms_lock, holder, fault == "queue")
    put_word(b, routines - 16, *(CODE + 0x100 + 0x10 * n for n in range(4)))
    if b.place and b.place.key:
        b.set("key3800", 0x30)
    return b.based(first) + b.based(second)


INSTRUCTIONS = [
    *instructions(extended_key, "ISKE B229 RRBE B22A SSKE B22B"),
    *instructions(test_block, "TB B22C", depth=0),
    *instructions(invalidate_page, "IPTE B221"),
    *instructions(test_protection, "TPROT E501", operands=1),
    *instructions(virtual_key, "IVSK B223", depth=2),
    *instructions(granted_key, "SPKA B20A IPK B20B"),
    *instructions(guarded_register, "ST 50 L 58 LRA B1", depth=2),
    *instructions(guarded_byte, "OI 96", depth=2),
    *instructions(guarded_fields, "MVC D2", depth=2),
    *instructions(move_inverse, "MVCIN E8", operands=2),
    *instructions(insert_mask, "IPM B222"),
    *instructions(divide_extended, "DXR B22D", depth=16),
    *instructions(channel_set, "CONCS B200 DISCS B201", depth=0),
    *instructions(any_address, "IUCV B2F0", depth=0),
    *instructions(lock_assist, "OBLL E504 RELL E505 OBCL E506 RECL E507", operands=2, depth=2),
    *instructions(idle_assist, "FIXPG E502 SVCAS E503 TRSVC E508 TRPGM E509 TRSRB E50A TRIO E50B "
                               "TRTSK E50C TRRTN E50D", depth=0),
]
