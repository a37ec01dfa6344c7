"""Cases for the 370x's dual address spaces.

Each case has at most one thing wrong with it. Left out is what Hercules takes from later
architectures: 31-bit addresses, and the home space.
"""

from builder import Builder, instructions, second_byte
from case import CODE, DATA, TABLES
from extensions import EXTRACTION, add_control_bits, maybe_in_problem_state, page, put_word, rre

SECONDARY_SPACE = 0x04000000
ASN_TRANSLATION = 0x00080000
INVALID = LINKAGE_ALLOWED = SWITCH_EVENT = 0x80000000
BEYOND_STORAGE = 0x700000
FIRST_TABLE, SECOND_TABLE, AUTHORITY_TABLE = 0x4000, 0x3800, 0x3C00
LINKAGE_TABLE, ENTRY_TABLE, OTHER_TABLE = 0x3D00, 0x3E00, TABLES + 0x80
OTHER_CODE = 0x6000
ASN_FAULTS = ["first invalid", "first malformed", "first beyond storage", "second invalid",
              "second beyond storage", "bit 30", "bit 31", "bits 60-63", "event on leaving",
              "event on entering"]
AUTHORITY_FAULTS = ["no authority", "index too great", "authority beyond storage"]


def other_space(b: Builder) -> None:
    """Its page 6 is the code, and its page 2 is data. Pages 8 and 9 are the data in order, A is
    the first page of it again, 3 is invalid, and B lies beyond storage. Segment 1 is protected,
    segment 2 malformed and segment 3 invalid."""
    put_word(b, OTHER_TABLE, 0xF00050C0, 0xF00050C4, 0xF10050C0, 1)
    b.put(OTHER_TABLE + 0x40, bytes.fromhex("0000 0008 0040 0008 0040 0050 0020 0008 0030 0040"
                                            "0030 7000"))


def start(b: Builder, *faults: str) -> str:
    """Returns what is wrong with the case."""
    fault = b.kind("none", *faults) if b.chance(0.7) else b.note("none")
    page(b)
    if fault == "no translation":
        b.set("psw", b.get("psw") & ~0x400)
    add_control_bits(b, 0 if fault == "no secondary space" else SECONDARY_SPACE)
    b.set("c3", b.rng.getrandbits(32))
    b.set("c4", b.rng.randrange(1024) << 16 | b.rng.randrange(1, 0x10000))
    b.set("c7", OTHER_TABLE)
    if fault == "event on leaving":
        b.set("c1", TABLES | SWITCH_EVENT)
    other_space(b)
    return fault


def in_secondary_mode(b: Builder) -> None:
    b.set("spare", 0x8000 << 32)


def either_mode(b: Builder) -> None:
    if b.kind("primary", "secondary") == "secondary":
        in_secondary_mode(b)


def describe_space(b: Builder, asn: int, fault: str, index: int, authority: int) -> int:
    """`index` is to have, or to lack, that authority. Returns the space's own index."""
    first = BEYOND_STORAGE if fault == "first beyond storage" else FIRST_TABLE
    b.set("c14", first >> 12 | (0 if fault == "no ASN translation" else ASN_TRANSLATION))
    second = {"first invalid": SECOND_TABLE | INVALID, "second beyond storage": BEYOND_STORAGE,
              "first malformed": SECOND_TABLE | 1 << b.rng.randrange(4)}
    put_word(b, FIRST_TABLE + asn // 64 * 4, second.get(fault, SECOND_TABLE))
    origin = {"second invalid": AUTHORITY_TABLE | INVALID, "bit 30": AUTHORITY_TABLE | 2,
              "bit 31": AUTHORITY_TABLE | 1, "authority beyond storage": BEYOND_STORAGE}
    length = max(index // 16 - 1, 0) if fault == "index too great" else index // 16
    own = b.rng.randrange(1024)
    put_word(b, SECOND_TABLE + asn % 64 * 16, origin.get(fault, AUTHORITY_TABLE),
             own << 16 | length << 4 | (fault == "bits 60-63") << b.rng.randrange(4),
             OTHER_TABLE | (fault == "event on entering") * SWITCH_EVENT,
             b.rng.getrandbits(32) & 0x80FFFFFF)
    bit = authority >> index % 4 * 2
    b.put(AUTHORITY_TABLE + index // 4, bytes([0xFF ^ bit if fault == "no authority" else bit]))
    return own


def some_asn(b: Builder, fault: str) -> int:
    if fault in ("none", "no ASN translation") and b.kind("own", "other", "other") == "own":
        return b.get("c4") & 0xFFFF
    return b.rng.randrange(1, 0x10000)


def set_mode(b: Builder) -> bytes:
    fault = start(b, "no translation", "no secondary space", "code")
    either_mode(b)
    code = b.rng.randint(4, 15) if fault == "code" else int(b.kind("0", "1"))
    return b.based(b.rng.getrandbits(24) & ~0xF00 | code << 8)


def extract(b: Builder) -> bytes:
    start(b, "no translation", "no secondary space")
    either_mode(b)
    maybe_in_problem_state(b, EXTRACTION)
    return rre(b.register(b.word()), 0)


def set_secondary(b: Builder) -> bytes:
    fault = start(b, "no translation", "no ASN translation", *ASN_FAULTS, *AUTHORITY_FAULTS)
    b.set("c7", 0x777700)
    asn = some_asn(b, fault)
    describe_space(b, asn, fault, b.get("c4") >> 16, 0x40)
    return rre(b.register(b.rng.getrandbits(16) << 16 | asn), 0)


def load_parameters(b: Builder) -> bytes:
    """The other space has the code at page 2 as well, so that the fence is found there."""
    fault = "none" if b.place else start(b, "no ASN translation", *ASN_FAULTS, *AUTHORITY_FAULTS)
    other_space(b)
    b.put(OTHER_TABLE + 0x44, bytes.fromhex("0020"))
    options, index = b.rng.randrange(8), b.rng.randrange(1024)
    primary = b.rng.choice([b.get("c4") & 0xFFFF, b.rng.randrange(0x10000)])
    secondary = b.rng.choice([primary, b.get("c3") & 0xFFFF, b.rng.randrange(0x10000)])
    faulty = b.kind("primary", "secondary") if fault != "none" else ""
    own = describe_space(b, primary, fault if faulty == "primary" else "none", index, 0x40)
    translated = options & 4 or primary != b.get("c4") & 0xFFFF
    used = index if options & 2 else own if translated else b.get("c4") >> 16
    if secondary != primary:
        tables = b.get("c14")
        describe_space(b, secondary, fault if faulty == "secondary" else "none", used, 0x40)
        if faulty == "primary":
            b.set("c14", tables)
    if fault == "none" and not b.place:
        b.note(f"options {options}")
    address = b.locate(8, 8)
    put_word(b, address, b.rng.getrandbits(16) << 16 | secondary, index << 16 | primary)
    return b.based(address) + b.based(b.rng.getrandbits(21) << 3 | options)


def start_linkage(b: Builder, *faults: str) -> str:
    fault = start(b, "no translation", "secondary mode", "no linkage", "no ASN translation",
                  *ASN_FAULTS, *faults)
    if fault == "secondary mode":
        in_secondary_mode(b)
    b.set("c7", 0x777700)
    b.set("c5", LINKAGE_TABLE | (0 if fault == "no linkage" else LINKAGE_ALLOWED))
    if fault in ("none", "not allowed") and b.kind("supervisor", "problem") == "problem":
        b.enter_problem_state()
    return fault


def program_call(b: Builder) -> bytes:
    fault = start_linkage(b, "linkage short", "linkage invalid", "linkage beyond storage",
                          "entries short", "entries beyond storage", "address", "not allowed")
    lx, ex = b.rng.randrange(32, 64), b.rng.randrange(4, 32)
    b.set("c5", b.get("c5") | (0 if fault == "linkage short" else b.rng.randint(1, 127)))
    if fault == "linkage beyond storage":
        b.set("c5", b.get("c5") | BEYOND_STORAGE)
    entries = {"linkage invalid": ENTRY_TABLE | INVALID, "entries beyond storage": BEYOND_STORAGE}
    put_word(b, LINKAGE_TABLE + 4 * lx,
             entries.get(fault, ENTRY_TABLE) | ex // 4 - (fault == "entries short"))
    asn = 0 if fault == "none" and b.kind("same", "other") == "same" else b.rng.randrange(1, 0x10000)
    describe_space(b, asn, fault, 0, 0)
    keys = b.get("c3") >> 16
    address = (OTHER_CODE if asn else CODE) + b.rng.randrange(0x100, 0x200)
    put_word(b, ENTRY_TABLE + 16 * ex,
             (0xFFFF ^ keys if fault == "not allowed" else keys & -keys) << 16 | asn,
             address | (fault == "address") << b.rng.randint(24, 30), b.word(),
             b.rng.getrandbits(32))
    return b.based(b.rng.randrange(16) << 20 | lx << 8 | ex)


def program_transfer(b: Builder) -> bytes:
    fault = start_linkage(b, *AUTHORITY_FAULTS, "address", "not allowed")
    asn = some_asn(b, fault)
    describe_space(b, asn, fault, b.get("c4") >> 16, 0x80)
    address = (CODE if asn == b.get("c4") & 0xFFFF else OTHER_CODE) + b.rng.randrange(0x100, 0x200)
    if fault == "not allowed":
        address &= ~1
    r1, r2 = b.free_register(), b.free_register()
    b.set(f"r{r1}", b.rng.getrandbits(16) << 16 | asn)
    b.set(f"r{r2}", address | (fault == "address") << b.rng.randint(24, 30))
    return rre(r1, r2)


def some_address(b: Builder, troubled: bool, secondary: bool) -> int:
    """One that is not troubled lies in the data, in either space."""
    if not troubled:
        return b.rng.choice([0x8100, 0x8100, 0x9100, 0x8FF8, 0x87F8]) + b.rng.randrange(4)
    places = ["3000", "B000", "18000", "20000", "30000"] if secondary else [
        "A000", "9FFF", "B000", "10000", "20000"]
    return int(b.kind(*places), 16)


def move_with_keys(b: Builder) -> bytes:
    fault = start(b, "no translation", "no secondary space", "first", "second", "keys", "keys")
    secondary = b.chance(0.3)
    if secondary:
        in_secondary_mode(b)
    key = b.rng.randrange(16)
    if fault == "keys":
        own = b.rng.choice([0, key, b.rng.randrange(16)])
        b.add_psw_bits(own << 4)
        for block in range(DATA, DATA + 0x2000, 0x1000):
            lock = b.rng.choice([own, key]) << 4 | b.rng.choice([0, 8])
            b.set(f"key{block:X}", lock)
            b.set(f"key{block + 0x800:X}", lock)
        maybe_in_problem_state(b)
    elif fault != "none":
        key = 0
    length = int(b.kind("0", "1", "20", "256", "257", "2147483648")) if fault == "none" else 20
    spaces = {"MVCK": (secondary, secondary), "MVCP": (False, True), "MVCS": (True, False)}
    first, second = (some_address(b, fault == operand, space)
                     for operand, space in zip(("first", "second"), spaces[b.mnemonic]))
    if fault == "none":
        key = 0
    r1, r3 = b.free_register(), b.free_register()
    b.set(f"r{r1}", length)
    b.set(f"r{r3}", b.rng.getrandbits(32) & ~0xF0 | key << 4)
    return second_byte(r1, r3) + b.based(first) + b.based(second)


def secondary_operand(b: Builder) -> bytes:
    """Of an ordinary instruction, in secondary-space mode."""
    fault = start(b, "troubled")
    in_secondary_mode(b)
    address = some_address(b, fault == "troubled", True) if b.chance(0.8) else CODE + 0x100
    if b.mnemonic == "EX":
        address = CODE + 0x100
        b.put(address, bytes.fromhex("41100123"))
    index, operand = b.indexed(address)
    return second_byte(0 if b.mnemonic == "EX" else b.rng.randrange(16), index) + operand


INSTRUCTIONS = [
    *instructions(set_mode, "SAC B219", depth=2),
    *instructions(extract, "IAC B224 EPAR B226 ESAR B227", depth=2),
    *instructions(set_secondary, "SSAR B225"),
    *instructions(load_parameters, "LASP E500", operands=1, depth=24),
    *instructions(program_call, "PC B218"),
    *instructions(program_transfer, "PT B228"),
    *instructions(move_with_keys, "MVCK D9 MVCP DA MVCS DB", depth=16),
    *instructions(secondary_operand, "L 58 ST 50 LRA B1 EX 44", depth=2),
]
