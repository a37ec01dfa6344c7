"""Cases for fields of characters, short and long."""

from builder import Builder, instructions, second_byte

# Each is a length, or the ends of a range, that the processor may treat in a way of its own.
LENGTHS = {"1": (1, 1), "2-3": (2, 3), "4-7": (4, 7), "8": (8, 8), "9-15": (9, 15),
           "16": (16, 16), "17": (17, 17), "18-40": (18, 40)}


def field_length(b: Builder) -> int:
    if b.place:
        return b.rng.randint(2, 10)
    if b.chance(0.01):
        return int(b.note("256"))
    return b.rng.randint(*LENGTHS[b.kind(*LENGTHS)])


def ss(b: Builder, length: int, first: int, second: int) -> bytes:
    return bytes([length - 1]) + b.based(first) + b.based(second)


def with_difference(b: Builder, data: bytes) -> bytes:
    """A copy that differs nowhere, or in its first or last byte, or from some byte on."""
    kind = b.kind("equal", "first", "last", "rest")
    if kind == "equal" or not data:
        return data
    at = {"first": 0, "last": len(data) - 1, "rest": b.rng.randrange(len(data))}[kind]
    rest = b.rng.randbytes(len(data) - at - 1) if kind == "rest" else data[at + 1:]
    return data[:at] + bytes([data[at] ^ 1 << b.rng.randrange(8)]) + rest


def combine(b: Builder) -> bytes:
    length = field_length(b)
    first, second = b.locate(length), b.locate(length)
    kind = "apart" if length == 256 else b.kind("apart", "apart", "zeros", "overlap")
    if kind == "zeros":
        b.put(first, bytes(length))
        b.put(second, bytes(length))
    elif kind == "overlap" and not b.place:
        distances = {"same": 0, "one on": 1, "one back": -1, "a few on": b.rng.randint(2, 8),
                     "last byte": length - 1}
        first = second + 64 + distances[b.kind(*distances)]
        second += 64
    elif kind == "overlap" and b.subject == 1 and b.place.crossing:
        second = first + b.rng.choice([-3, -1, 1])
        b.case.situation += " and overlapping"
    return ss(b, length, first, second)


def compare(b: Builder) -> bytes:
    length = field_length(b)
    first, second = b.locate(length), b.locate(length)
    data = b.background(second, length)
    b.put(first, data if b.place else with_difference(b, data))
    return ss(b, length, first, second)


def translate(b: Builder) -> bytes:
    length = field_length(b)
    first, table = b.locate(length), b.locate(256)
    if b.place:
        b.put(first, bytes([0, *b.rng.randbytes(length - 2), 255]))
    elif b.chance(0.1):
        b.note("within its table")
        first = table + b.rng.randrange(257 - length)
    return ss(b, length, first, table)


def translate_and_test(b: Builder) -> bytes:
    """Arguments 0 and 1 select zeros. Argument FF ends the scan."""
    length = field_length(b)
    first, table = b.locate(length), b.locate(256)
    arguments = [b.rng.randrange(2) for _ in range(length)]
    stop = length - 1 if b.place else b.rng.choice([length, length - 1, b.rng.randrange(length)])
    arguments[stop:] = [255] * (length - stop)
    b.put(first, bytes(arguments))
    b.put(table, bytes(2))
    return ss(b, length, first, table)


def long_lengths(b: Builder) -> tuple[int, int]:
    short, long = sorted(b.rng.sample(range(2, 20), 2))
    kinds = {"equal": (long, long), "padded": (long, short), "cut": (short, long),
             "first empty": (0, long), "second empty": (long, 0), "empty": (0, 0)}
    return kinds[b.kind(*list(kinds)[:2 if b.place else None])]


def long_operands(b: Builder, pad: int, *operands: tuple[int, int]) -> bytes:
    ignored = [b.rng.choice([0, b.rng.randrange(256)]) << 24 for _ in range(3)]
    (first, first_length), (second, second_length) = operands
    r1 = b.pair((ignored[0] | first) << 32 | ignored[1] | first_length)
    r2 = b.pair((ignored[2] | second) << 32 | pad << 24 | second_length)
    b.note(f"odd {r1 % 2} {r2 % 2}")
    if not b.place and b.chance(0.05):
        b.case.kind = "one pair"
        r2 = r1
    return second_byte(r1, r2)


def move_long(b: Builder) -> bytes:
    lengths = long_lengths(b)
    first, second = map(b.locate, lengths)
    if not b.place and min(lengths) and b.chance(0.6):
        distances = {"same": 0, "one on": 1, "one back": -1, "last byte": min(lengths) - 1,
                     "just clear": min(lengths)}
        first = second + distances[b.kind(*distances)]
    return long_operands(b, b.rng.randrange(256), *zip((first, second), lengths))


def compare_long(b: Builder) -> bytes:
    lengths = long_lengths(b)
    first, second = map(b.locate, lengths)
    pad = b.rng.randrange(256)
    data = b.rng.randbytes(min(lengths)).ljust(max(lengths), bytes([pad]))
    b.put(first, (data if b.place else with_difference(b, data))[:lengths[0]])
    b.put(second, data[:lengths[1]])
    return long_operands(b, pad, *zip((first, second), lengths))


INSTRUCTIONS = [
    *instructions(combine, "MVN D1 MVC D2 MVZ D3 NC D4 OC D6 XC D7", operands=2),
    *instructions(compare, "CLC D5", operands=2),
    *instructions(translate, "TR DC", operands=2),
    *instructions(translate_and_test, "TRT DD", operands=2),
    *instructions(move_long, "MVCL* 0E", operands=2),
    *instructions(compare_long, "CLCL* 0F", operands=2),
]
