"""Cases for the instructions on the PSW, keys, control registers and translation."""

from builder import Builder, instructions, second_byte
from case import CODE, EC_MODE, SPARE_BLOCK, TABLES

SUPPRESS_SSM = 0x40000000
EC_MASKS = [0x00, 0x01, 0x02, 0x03, 0x40]  # the valid ones that do not translate


def either_mode(b: Builder) -> bool:
    """True for EC mode."""
    if not b.place and b.kind("BC", "EC") == "EC":
        b.add_psw_bits(EC_MODE)
    return bool(b.get("psw") & EC_MODE)


def set_program_mask(b: Builder) -> bytes:
    return second_byte(b.register(b.rng.getrandbits(32)), b.rng.randrange(16))


def supervisor_call(b: Builder) -> bytes:
    either_mode(b)
    return bytes([b.rng.randrange(255)])


def block_address(b: Builder) -> int:
    kinds = {"start": SPARE_BLOCK, "end": SPARE_BLOCK + 0x7F0, "beyond": 0x200000,
             "high bits": 0xFF000000 | SPARE_BLOCK, "bit 31": SPARE_BLOCK + 1,
             "bit 28": SPARE_BLOCK + 8}
    b.set(f"key{SPARE_BLOCK:X}", b.rng.randrange(0, 256, 2))
    return kinds[b.kind(*kinds)]


def storage_key(b: Builder) -> bytes:
    either_mode(b)
    r2 = b.register(block_address(b))
    return second_byte(b.register(b.rng.getrandbits(32)), r2)


def reset_reference_bit(b: Builder) -> bytes:
    return b.based(block_address(b) & 0xFFFFFF)


def new_mask(b: Builder) -> int:
    if not either_mode(b):
        return b.rng.randrange(256)
    if b.place or b.kind("valid", "invalid") == "valid":
        return b.rng.choice(EC_MASKS)
    return int(b.kind("80", "20", "10", "08"), 16)


def set_system_mask(b: Builder) -> bytes:
    address = b.locate(1)
    b.put(address, bytes([new_mask(b)]))
    if not b.place and b.chance(0.1):
        b.case.kind = "suppressed"
        b.case.only_370 = True
        b.set("c0", SUPPRESS_SSM)
    return bytes(1) + b.based(address)


def store_system_mask(b: Builder) -> bytes:
    address = b.locate(1)
    b.add_psw_bits(b.rng.choice(EC_MASKS) << 8)
    return bytes([new_mask(b)]) + b.based(address)


def load_psw(b: Builder) -> bytes:
    address = b.locate(8, 8)
    states = b.rng.randrange(16) << 4 | b.rng.choice([0, 1, 4, 5])
    psw = states << 48 | CODE + 0x100
    if b.place or b.kind("BC", "EC") == "BC":
        psw |= b.rng.randrange(256) << 56 | b.rng.getrandbits(24) << 24
    else:
        b.case.only_370 = True
        psw |= b.rng.choice(EC_MASKS) << 56 | EC_MODE << 48 | b.rng.randrange(64) << 40
        if b.chance(0.5):
            psw |= 1 << 63 - int(b.kind("0", "2", "4", "17", "24", "31", "32", "39"))
    b.put(address, psw.to_bytes(8, "big"))
    return bytes(1) + b.based(address)


def psw_key(b: Builder) -> bytes:
    b.add_psw_bits(b.rng.randrange(16) << 4)
    return b.based(b.rng.getrandbits(24))


def monitor_call(b: Builder) -> bytes:
    """In EC mode, since in BC mode Hercules stores no class and code."""
    b.add_psw_bits(EC_MODE)
    monitor_class = b.rng.choice([0, 15, b.rng.randrange(16)])
    bit = 0x8000 >> monitor_class
    b.set("c8", bit if b.kind("selected", "not selected") == "selected" else 0xFFFF ^ bit)
    return bytes([monitor_class | int(b.kind("0", "0", "10", "80"), 16)]) + b.based(
        b.rng.getrandbits(24))


def control_registers(b: Builder) -> bytes:
    """With translation on, registers 0 and 1 are left alone."""
    count = 2 if b.place else int(b.kind("1", "2", "5", "16"))
    r1 = b.rng.randint(2, 4) if b.place else b.rng.randrange(16)
    if b.mnemonic == "STCTL":
        for n in range(r1, r1 + count):
            b.set(f"c{n % 16}", b.rng.getrandbits(28))
    return second_byte(r1, (r1 + count - 1) % 16) + b.based(b.locate(4 * count, 4))


def load_real_address(b: Builder) -> bytes:
    """No page table is too short, since Hercules does not notice that."""
    page_bits, segment_bits = int(b.kind("11", "12")), int(b.kind("16", "20"))
    fault = b.kind("none", "none", "segment invalid", "page invalid", "segment table short",
                   "segment malformed", "format", "table beyond storage")
    pages = 1 << segment_bits - page_bits
    segment = b.rng.randrange(16) + 16 * (fault == "segment table short" and segment_bits == 16)
    page = b.rng.randrange(min(pages, 64))
    length = page * 16 // pages
    page_table = 0x700000 if fault == "table beyond storage" else TABLES + 0x80
    entry = (length << 28 | page_table | (fault == "segment invalid")
             | (fault == "segment malformed") << b.rng.randint(24, 27))
    frame = b.rng.getrandbits(24 - page_bits) << 1 | (fault == "page invalid")
    b.put(TABLES + 4 * segment, entry.to_bytes(4, "big"))
    b.put(page_table + 2 * page, (frame << page_bits - 9).to_bytes(2, "big"))
    sizes = 1 << page_bits + 11 | (segment_bits == 20) << 20
    bad_sizes = b.rng.choice([0, sizes | 0xC00000, sizes | 0x80000])
    b.set("c0", bad_sizes if fault == "format" else sizes)
    b.set("c1", TABLES)
    index, operand = b.indexed(segment << segment_bits | page << page_bits | b.rng.getrandbits(11))
    return second_byte(b.rng.randrange(16), index) + operand


def no_operand(b: Builder) -> bytes:
    return bytes(2)


INSTRUCTIONS = [
    *instructions(set_program_mask, "SPM 04"),
    *instructions(supervisor_call, "SVC 0A"),
    *instructions(storage_key, "SSK 08 ISK 09"),
    *instructions(reset_reference_bit, "RRB* B213"),
    *instructions(set_system_mask, "SSM 80", operands=1),
    *instructions(store_system_mask, "STNSM* AC STOSM* AD", operands=1),
    *instructions(load_psw, "LPSW 82", operands=1),
    *instructions(psw_key, "SPKA* B20A IPK* B20B"),
    *instructions(monitor_call, "MC* AF"),
    *instructions(control_registers, "STCTL* B6 LCTL* B7", operands=1),
    *instructions(load_real_address, "LRA* B1"),
    *instructions(no_operand, "PTLB* B20D", depth=1),
]
