"""Cases for decimal arithmetic, conversion and editing."""

from builder import PLACES, Builder, instructions, second_byte

PLUS, MINUS = "CCCAEF", "DDB"


def number(b: Builder, digits: int) -> int:
    """One of at most so many digits."""
    alphabet = b.rng.choice(["0123456789"] * 4 + ["9", "09"])
    count = b.rng.choice([digits, b.rng.randint(0, digits)])
    return int("0" + "".join(b.rng.choices(alphabet, k=count)))


def room(length: int) -> int:
    return 2 * length - 1


def is_read_only(b: Builder) -> bool:
    """An exception in the data then competes with the protection exception."""
    return b.place == PLACES["store-protected"]


def encode(b: Builder, magnitude: int, length: int, name: str = "") -> bytes:
    """It has either sign. If it has a name, it is now and then invalid."""
    signs = b.rng.choice([PLUS, MINUS])
    text = list(f"{magnitude:0{room(length)}}"[-room(length):] + b.rng.choice(signs))
    if name:
        b.note("-" if signs == MINUS else "+")
    if name and b.chance(0.3 if is_read_only(b) else 0 if b.place else 0.04):
        places = {"first digit": 0, "last digit": -2, "sign": -1}
        where = b.rng.choice(list(places))
        text[places[where]] = b.rng.choice("0459" if where == "sign" else "ABCDEF")
        b.case.flaw = f"{name} has a bad {where}"
    return bytes.fromhex("".join(text))


def field_length(b: Builder) -> int:
    return b.rng.randint(2, 4) if b.place else b.rng.choice([b.rng.randint(1, 16), 1, 4, 8, 9, 16])


def two_fields(b: Builder, lengths: tuple[int, int], values: tuple[int, int]) -> bytes:
    first, second = map(b.locate, lengths)
    b.put(first, encode(b, values[0], lengths[0], "first"))
    b.put(second, encode(b, values[1], lengths[1], "second"))
    return second_byte(lengths[0] - 1, lengths[1] - 1) + b.based(first) + b.based(second)


def add(b: Builder) -> bytes:
    lengths = field_length(b), field_length(b)
    limit = 10**room(lengths[0])
    common = number(b, room(min(lengths)))
    kinds = {"any": (number(b, room(lengths[0])), number(b, room(lengths[1]))),
             "equal": (common, common), "next": (common + 1, common), "zeros": (0, 0),
             "full": (limit - 1 - common, common), "just over": (limit - common, common),
             "only the overflow": (0, limit)}
    rest = two_fields(b, lengths, (12, 34) if b.place else kinds[b.kind(*kinds)])
    if not b.place and b.chance(0.05):
        b.case.kind = "one field"
        return second_byte(lengths[0] - 1, lengths[0] - 1) + rest[1:3] * 2
    return rest


def factor_lengths(b: Builder) -> tuple[int, int]:
    if b.place:
        return 4, 2
    second = b.rng.randint(1, 8)
    if b.chance(0.05):
        return {"equal": (second, second), "nine": (16, 9)}[b.kind("equal", "nine")]
    return b.rng.choice([b.rng.randint(second + 1, 16), 16]), second


def multiply(b: Builder) -> bytes:
    lengths = factor_lengths(b)
    digits = max(1, room(lengths[0] - lengths[1]))
    kinds = {"any": number(b, digits), "zero": 0, "greatest": 10**digits - 1}
    if not b.place:
        kinds["too long"] = 10**digits
    if digits > 16 and b.chance(0.1):
        return two_fields(b, lengths, (10**16 + int(b.kind("-1", "0", "1")), 1))
    return two_fields(b, lengths, (kinds[b.kind(*kinds)], number(b, room(lengths[1]))))


def divide(b: Builder) -> bytes:
    lengths = factor_lengths(b)
    digits = max(1, room(lengths[0] - lengths[1]))
    divisor = number(b, room(lengths[1])) or 1
    kinds = {"any": (number(b, digits) * divisor + b.rng.randrange(divisor), divisor),
             "exact": (number(b, digits) * divisor, divisor), "zero": (0, divisor),
             "greatest": (10**digits * divisor - 1, divisor)}
    if not b.place or is_read_only(b):
        kinds |= {"too great": (10**digits * divisor, divisor), "by zero": (number(b, digits), 0)}
    return two_fields(b, lengths, kinds[b.kind(*kinds)])


def shift(b: Builder) -> bytes:
    length = field_length(b)
    amounts = {"none": 0, "left": b.rng.randint(1, 4), "right": -b.rng.randint(1, 4),
               "far left": 31, "far right": b.rng.choice([-31, -32]), "any": b.rng.randrange(64)}
    amount = 0 if b.place else amounts[b.kind(*amounts)]
    rounding = b.rng.choice([0, 5, 5, 9, b.rng.randrange(10)])
    if not b.place and b.chance(0.04):
        rounding = 10
        b.note("bad rounding digit")
    value = number(b, room(length))
    if amount == 31 and b.kind("any", "all lost") == "all lost":
        value -= value % 10
    address = b.locate(length)
    b.put(address, encode(b, value, length, "first"))
    return (second_byte(length - 1, rounding) + b.based(address)
            + b.based(amount % 64 + 64 * b.rng.choice([0, 1, b.rng.getrandbits(18)])))


def convert_to_binary(b: Builder) -> bytes:
    kinds = {"any": number(b, 9), "zero": 0, "below": 2**31 - 1, "at": 2**31, "above": 2**31 + 1,
             "long": number(b, 15)}
    address = b.locate(8, 8)
    b.put(address, encode(b, kinds["any" if b.place else b.kind(*kinds)], 8, "second"))
    index, operand = b.indexed(address)
    return second_byte(b.rng.randrange(16), index) + operand


def convert_to_decimal(b: Builder) -> bytes:
    kinds = {"any": b.word(), "zero": 0, "greatest": 2**31 - 1, "least": 2**31,
             "eight digits": 10**8 - 1, "nine digits": 10**8}
    index, operand = b.indexed(b.locate(8, 8))
    return second_byte(b.register(kinds[b.kind(*kinds)]), index) + operand


def repack(b: Builder) -> bytes:
    lengths = field_length(b), field_length(b)
    first, second = map(b.locate, lengths)
    if not b.place and b.kind("apart", "overlapping") == "overlapping":
        first += 16
        second = first + b.rng.randint(1 - lengths[1], lengths[0] - 1)
    return second_byte(lengths[0] - 1, lengths[1] - 1) + b.based(first) + b.based(second)


def edit(b: Builder) -> bytes:
    patterns = {"money": "5C20206B2021204B202040C3D9", "plain": "40202020", "started": "40212020",
                "two fields": "4020212060222020206040", "no digits": "40C14B",
                "selector as fill": "202020", "starter as fill": "212020",
                "any": "40" + "".join(b.rng.choices(["20"] * 5 + ["21", "22", "4B"], k=12))}
    kind = "plain" if b.place else b.kind(*patterns)
    pattern = bytes.fromhex(patterns[kind])
    length = 4 if kind == "money" else b.rng.randint(1, 5) if kind == "any" else 2
    count = 7 if kind == "any" else 2 if kind == "two fields" else 1
    source = b"".join(encode(b, number(b, room(length)), length, "" if n else "source")
                      for n in range(count))
    first, second = b.locate(len(pattern)), b.locate(len(source))
    b.put(first, pattern)
    b.put(second, source[:12])
    return bytes([len(pattern) - 1]) + b.based(first) + b.based(second)


INSTRUCTIONS = [
    *instructions(add, "ZAP F8 CP F9 AP FA SP FB", operands=2, depth=20),
    *instructions(multiply, "MP FC", operands=2, depth=30),
    *instructions(divide, "DP FD", operands=2, depth=30),
    *instructions(shift, "SRP* F0", operands=1, depth=30),
    *instructions(convert_to_binary, "CVB 4F", operands=1, depth=16),
    *instructions(convert_to_decimal, "CVD 4E", operands=1, depth=16),
    *instructions(repack, "MVO F1 PACK F2 UNPK F3", operands=2, depth=24),
    *instructions(edit, "ED DE EDMK DF", operands=2, depth=30),
]
