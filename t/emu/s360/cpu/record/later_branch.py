"""Cases for the later branches, EXRL, the linkage stack and the access registers."""

import branch
import fixed
import later_fixed
from builder import Builder, Instruction, instructions, second_byte
from case import CODE, DATA
from extensions import rre
from later_fixed import comparison_mask, distance, far, later, like, number

BAKR = bytes.fromhex("B240")
MSTA = bytes.fromhex("B247")
SAR = bytes.fromhex("B24E")
CPYA = bytes.fromhex("B24D")
EAR = bytes.fromhex("B24F")
SPM = bytes.fromhex("04")
LM = bytes.fromhex("98")
LAM = bytes.fromhex("9A")
STAM = bytes.fromhex("9B")


def target(b: Builder) -> int:
    """Before the instruction, or after it."""
    if b.get("ia") == CODE and b.chance(0.4):
        b.set("ia", CODE + 0x400)
    return branch.target(b)


def relative(size: int) -> later_fixed.Maker:
    def make(b: Builder) -> bytes:
        b.mnemonic = {"BRC": "BC", "BRCL": "BC", "BRCT": "BCT"}.get(b.mnemonic, "BAS")
        return second_byte(branch.first_field(b), 0) + distance(b, target(b), size)
    return make


def on_index(b: Builder) -> bytes:
    return branch.on_index(b)[:1] + distance(b, target(b), 2)


def compare_and_branch(b: Builder) -> bytes:
    immediate = "I" in b.mnemonic
    first, second = fixed.two_values(b, 8 if immediate else 32)
    first = first % 0x100 if b.mnemonic.startswith("CLI") and b.chance(0.7) else first
    where = distance(b, target(b), 2) if b.mnemonic[-1] == "J" else b.based(target(b))
    r1, mask = b.register(first), comparison_mask(b)
    if immediate:
        return second_byte(r1, mask) + where + number(second, 1) + bytes(1)
    return second_byte(r1, b.register(second)) + where + second_byte(mask, 0) + bytes(1)


def set_mode(b: Builder) -> bytes:
    """Only to 24 bits, which is all that the 370x has."""
    r2 = b.load(b.rng.randrange(16), target(b) | b.rng.choice([0, b.rng.randrange(128)]) << 24)
    r1 = b.rng.choice([0, r2, b.rng.randrange(16)])
    b.note(f"{r1 == 0} {r2 == 0} {r1 == r2}")
    return second_byte(r1, r2)


def nothing(_: Builder) -> bytes:
    return b""


def execute(b: Builder) -> bytes:
    """The subject is an older instruction, or a later one that counts from its own address."""
    address, r1 = branch.SUBJECT, 0
    if b.place:
        address, subject = b.locate(4, 2) & ~1, bytes.fromhex("41100123")
    elif b.chance(0.2):
        subject = bytes.fromhex(b.kind("44000000", "C60000000000", "0A10", "0000"))
    else:
        inner, here = b.rng.choice(SUBJECTS), b.get("ia")
        name, b.mnemonic = b.mnemonic, inner.mnemonic
        b.set("ia", address)
        subject = inner.opcode + inner.make(b)
        b.set("ia", here)
        b.mnemonic, b.case.kind = name, inner.mnemonic
        r1 = b.free_register()
        b.set(f"r{r1}", b.word() & ~0xFF | subject[1] & 0xF0)
        subject = bytes([subject[0], subject[1] & 0x0F]) + subject[2:]
    b.put(address, subject)
    if b.mnemonic == "EX":
        return second_byte(r1, 0) + b.based(address)
    return second_byte(r1, 0) + distance(b, address, 4)


# Sequences, which end in the instruction under test.

def stack(b: Builder) -> bytes:
    r1, r2 = (b.rng.choice([0, b.load(b.free_register(), 0)]) for _ in range(2))
    for register in {r1, r2} - {0}:
        b.set(f"r{register}", branch.target(b) | b.rng.randrange(128) << 24)
    b.note(f"{r1 == 0} {r2 == 0}")
    return rre(r1, r2)


def after_stacking(make: later_fixed.Maker) -> later_fixed.Maker:
    """Between the BAKR and the instruction, the registers, the code and the mask all change."""
    def sequence(b: Builder) -> bytes:
        link = b.free_register()
        b.set(f"r{link}", branch.target(b) | b.rng.randrange(128) << 24)
        code = BAKR + rre(link, 0) + MSTA + rre(b.rng.randrange(0, 16, 2), 0)
        code += LM + second_byte(0, 15) + b.based(DATA + 4 * b.rng.randrange(64))
        return code + SPM + second_byte(b.rng.randrange(16), 0) + make(b)
    return sequence


def program_return(_: Builder) -> bytes:
    return bytes.fromhex("0101")


def extract_registers(b: Builder) -> bytes:
    return bytes.fromhex("B249") + rre(b.rng.randrange(16), b.rng.randrange(16))


def extract_state(b: Builder) -> bytes:
    """Not the PSW, whose first half is another in z/Architecture; nor code 4, which is its own."""
    r2, code = b.rng.randrange(16), int(b.kind("0", "2", "3", "9"))
    r1 = b.rng.randrange(0, 16, 2) + (b.kind("even", "even", "odd") == "odd")
    load = b"\xa5" + second_byte(r2, 3) + bytes([b.rng.randrange(256), code])
    return load + bytes.fromhex("B24A") + rre(r1, r2)


def modify_state(b: Builder) -> bytes:
    return MSTA + rre(b.rng.randrange(16), 0)


def access(b: Builder) -> bytes:
    """What an access register holds shows only when it comes out again."""
    first, last = b.rng.randrange(16), b.rng.randrange(16)
    source = b.register(b.word())
    if b.mnemonic == "EAR":
        way = {"SAR": SAR + rre(last, source),
               "CPYA": SAR + rre(first, source) + CPYA + rre(last, first),
               "LAE": SAR + rre(last, source) + b"\x51" + second_byte(last, 0) + bytes(2)}
        return way[b.kind(*way)] + EAR + rre(b.rng.randrange(16), last)
    count = b.rng.randint(2, 4)
    registers = second_byte(first, (first + count - 1) % 16)
    to = b.based(b.locate(4 * count, 4))
    start = LAM + registers + b.based(DATA + 0x700 + 4 * b.rng.randrange(16))
    if b.mnemonic == "STAM":
        return start + STAM + registers + to
    return start + b"\xeb" + far(lambda _: registers + to)(b)[:-1] + b"\x9b"


def sequence(make: later_fixed.Maker, names: str, operands: int = 0) -> list[Instruction]:
    return [Instruction(name, b"", make, operands, False, False, 6) for name in names.split()]


BRANCHES = [
    *later(relative(2), "BRC A7.4 BRAS A7.5 BRCT A7.6"),
    *later(relative(4), "BRCL C0.4 BRASL C0.5"),
    *later(on_index, "BRXH 84 BRXLE 85"),
    *later(compare_and_branch, "CRJ EC-76 CLRJ EC-77 CIJ EC-7E CLIJ EC-7F CRB EC-F6 CLRB EC-F7 "
                               "CIB EC-FE CLIB EC-FF", depth=8),
    *later(set_mode, "BSM 0B BASSM 0C"),
]
SUBJECTS = BRANCHES + [inner for inner in later_fixed.INSTRUCTIONS + fixed.INSTRUCTIONS
                       if inner.mnemonic in "LARL LRL STHRL LY AHI ARK L AR".split()]
INSTRUCTIONS = [
    *BRANCHES,
    *later(nothing, "TAM 010B SAM24 010C"),
    *later(execute, "EXRL C6.0", operands=1),
    *instructions(execute, "EX 44", depth=1),
    *later(stack, "BAKR B240"),
    *sequence(after_stacking(program_return), "PR"),
    *sequence(after_stacking(extract_registers), "EREG"),
    *sequence(after_stacking(extract_state), "ESTA"),
    *sequence(after_stacking(modify_state), "MSTA"),
    *sequence(access, "EAR"),
    *sequence(access, "STAM STAMY", operands=1),
    *later(later_fixed.two_registers, "SAR B24E CPYA B24D"),
    *later(fixed.multiple, "LAM 9A", operands=1),
    *later(far(like("", fixed.multiple)), "LAMY EB-9A", operands=1),
]
