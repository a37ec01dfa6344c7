"""Cases for the later instructions on strings and fields."""

from builder import Builder, second_byte
from case import DATA
from extensions import rre
from later_fixed import later, number

TABLE = DATA + 0x800


def pointer(b: Builder, address: int) -> int:
    """With bits on the left that a 24-bit address ignores."""
    return address | b.rng.choice([0, b.rng.randrange(256)]) << 24


def point(b: Builder, address: int) -> int:
    register = b.free_register()
    b.set(f"r{register}", pointer(b, address))
    return register


def text(b: Builder, length: int, without: int) -> bytes:
    return bytes(b.rng.choice([n for n in range(256) if n != without]) for _ in range(length))


def ending(b: Builder) -> int:
    value = b.rng.choice([0, 0x40, 0xFF])
    spoilt = not b.place and b.chance(0.05)
    b.load(0, value | spoilt << b.rng.randrange(8, 32))
    return value


def string(b: Builder) -> bytes:
    end = ending(b)
    first = text(b, b.rng.randint(3, 9) if b.place else b.rng.choice([0, 1, 20]), end)
    kinds = {"same": first, "longer": first + text(b, 1, end), "shorter": first[:-1],
             "other": first[:-1] + text(b, 1, end)}
    second = first if b.place or b.mnemonic != "CLST" else kinds[b.kind(*kinds)]
    one, two = b.locate(len(first) + 1), b.locate(len(second) + 1)
    b.put(two, second + bytes([end]))
    if b.mnemonic == "CLST":
        b.put(one, first + bytes([end]))
    return rre(point(b, one), point(b, two))


def search(b: Builder) -> bytes:
    end, length = ending(b), b.rng.randint(3, 20)
    start = b.locate(length + 1)
    b.put(start, text(b, length, end) + bytes([end]))
    limits = {"inside": length + 5, "last": length + 1, "just past": length, "empty": 0}
    return rre(point(b, start + limits["last" if b.place else b.kind(*limits)]), point(b, start))


def field(b: Builder, address: int, length: int) -> int:
    return b.pair(pointer(b, address) << 32 | length)


def long_operands(b: Builder) -> bytes:
    pad, length = b.rng.randrange(256), b.rng.randint(3, 12)
    kinds = {"same": (length, length), "first longer": (length + 3, length), "none": (0, 0),
             "second longer": (length, length + 3), "no first": (0, length),
             "no second": (length, 0)}
    lengths = kinds["same" if b.place else b.kind(*kinds)]
    addresses = [b.locate(each) for each in lengths]
    common = b.rng.randbytes(min(lengths))
    for address, each in zip(addresses, lengths):
        data = bytearray(common + bytes([pad]) * (each - len(common)))
        if data and not b.place and b.chance(0.4):
            data[b.rng.randrange(each)] = b.rng.randrange(256)
        if b.mnemonic == "CLCLE":
            b.put(address, data)
    # Where nothing is moved, the bits to the left of an address may be kept or cleared.
    r1, r3 = (field(b, address, each) if lengths[0] else b.pair(address << 32 | each)
              for address, each in zip(addresses, lengths))
    return second_byte(r1, r3) + b.based(pad | b.rng.choice([0, b.rng.getrandbits(16)]) << 8)


def checksum(b: Builder) -> bytes:
    length = b.rng.randint(2, 9) if b.place else int(b.kind("0", "1", "2", "3", "4", "7", "41"))
    address = b.locate(length)
    if b.chance(0.3):
        b.put(address, b"\xff" * length)
    r2 = field(b, address, length)
    r1 = b.free_register()
    b.set(f"r{r1}", b.word())
    return rre(r1, r2)


def translate_extended(b: Builder) -> bytes:
    length = b.rng.randint(2, 9) if b.place else b.rng.choice([0, 1, 9])
    address, stop = b.locate(length), b.rng.randrange(256)
    b.load(0, b.word() & ~0xFF | stop)
    b.put(address, text(b, length, stop))
    if length and not b.place and b.kind("stops", "goes on") == "stops":
        b.put(address + b.rng.randrange(length), bytes([stop]))
    r1 = field(b, address, length)
    return rre(r1, point(b, TABLE + b.rng.randrange(256)))


def translate_characters(b: Builder) -> bytes:
    from_size, to_size = ({"O": 1, "T": 2}[letter] for letter in b.mnemonic[2:])
    count = b.rng.randint(2, 5) if b.place else b.rng.choice([0, 1, 5])
    arguments = [b.rng.randrange(256 * from_size) for _ in range(count)]
    to, source = b.locate(count * to_size), b.locate(count * from_size)
    b.put(source, b"".join(number(each, from_size) for each in arguments))
    test = b.word()
    kind = "any" if b.place or not count else b.kind("any", "stops", "ignores", "odd length")
    if kind in ("stops", "ignores"):
        b.put(TABLE + to_size * b.rng.choice(arguments), number(test, to_size))
    b.load(0, test)
    b.load(1, pointer(b, TABLE + b.rng.randrange(8)))
    r1 = field(b, to, count * from_size - (kind == "odd length"))
    return second_byte(kind == "ignores", 0) + second_byte(r1, point(b, source))


def translate_and_test_reverse(b: Builder) -> bytes:
    length = b.rng.randint(3, 12)
    address = b.locate(length)
    b.put(address, bytes(range(length)))
    table = b.locate(length)
    kinds = {"none": length, "last": 0, "first": length - 1, "between": 1}
    hit = kinds["last" if b.place else b.kind(*kinds)]
    b.put(table, bytes(b.rng.randint(1, 255) if n == hit else 0 for n in range(length)))
    return bytes([length - 1]) + b.based(address + length - 1) + b.based(table)


def test_decimal(b: Builder) -> bytes:
    length = b.rng.randint(2 if b.place else 1, 16)
    halves = [b.rng.randrange(10) for _ in range(2 * length - 1)] + [b.rng.randint(10, 15)]
    kind = b.kind("good", "sign", "digit", "last digit", "both")
    if kind in ("sign", "both"):
        halves[-1] = b.rng.randrange(10)
    if "digit" in kind or kind == "both":
        where = -2 if kind == "last digit" else b.rng.randrange(len(halves) - 1)
        halves[where] = b.rng.randint(10, 15)
    address = b.locate(length)
    b.put(address, bytes(left << 4 | right for left, right in zip(halves[::2], halves[1::2])))
    return second_byte(length - 1, 0) + b.based(address) + bytes(2)


def ascii_digits(b: Builder) -> bytes:
    length = 6 if b.place else int(b.kind("1", "2", "15", "31", "32", "33"))
    first, second = map(b.locate, (16, length) if b.mnemonic == "PKA" else (length, 16))
    if b.mnemonic == "UNPKA":
        b.put(second, b.rng.randbytes(16))
    return bytes([length - 1]) + b.based(first) + b.based(second)


INSTRUCTIONS = [
    *later(string, "MVST B255 CLST B25D", operands=2, depth=6),
    *later(search, "SRST B25E", operands=1, depth=6),
    *later(long_operands, "MVCLE A8 CLCLE A9", operands=2, depth=6),
    *later(checksum, "CKSM B241", operands=1, depth=6),
    *later(translate_extended, "TRE B2A5", operands=1, depth=6),
    *later(translate_characters, "TRTT B990 TRTO B991 TROT B992 TROO B993", operands=2),
    *later(translate_and_test_reverse, "TRTR D0", operands=2),
    *later(test_decimal, "TP EB-C0", operands=1, depth=6),
    *later(ascii_digits, "PKA E9 UNPKA EA", operands=2),
]
