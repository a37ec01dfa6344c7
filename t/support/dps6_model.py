"""A second DPS 6, for one instruction at a time, written from docs/dps6.md and not from the emulator.

It has no levels, traps' save areas, MMU or devices. It computes with Python's unbounded integers, and
takes each word of an instruction only when it comes to need it.
"""

import copy

OVERFLOW, CARRY, BIT, ACCEPTED, GREATER, LESS, UNLIKE = 0x80, 0x20, 0x10, 8, 4, 2, 1


def rows(text):
    """Names for the codes 8000, 8080, 8100 and so on; or for any other such run."""
    return [None if name == "-" else name for name in text.split()]


SINGLE = rows("""IO - IOH IOLD NEG LB - JMP AID SID - - CPL - CL CLH
                 LBF DEC LBT CMZ LBS INC LBC ENT STS LDI SDI CMN LEV CAD SAVE RSTR""")
DOUBLE = rows("""MTM LDH - CMH SUB LLH DIV LNJ OR ORH AND ANH XOR XOH STM STH
                 LDR SIP CMR SIP ADD SRM MUL LAB SIP LDB SIP CMB SWR SWB STR STB""")
ON_INDICATORS = rows("""- - - - BL BGE BG BLE BOV BNOV BBT BBF BCT BCF BIOT BIOF
                        BAL BAGE BE BNE BAG BALE BSU BSE - - - - - - NOP B""")
ON_REGISTER = rows("- " * 14 + "BDEC BINC BLZ BGEZ BEZ BNEZ BGZ BLEZ BEVN BODD")
SHIFTS = rows("SOL SCL SAL DCL SOR SCR SAR DCR DOL DOL DAL DAL DOR DOR DAR DAR")
VALUES = rows("LDV CMV ADV MLV")
GENERIC = {1: "MCL", 2: "BRK", 8: "MMM", 0xC: "LRDB", 0xD: "SRDB", 0x10: "STACK"}

BITS = {"LB", "LBF", "LBT", "LBS", "LBC"}
BYTES = {"LDH", "CMH", "LLH", "ORH", "ANH", "XOH", "STH", "CLH"}
DOUBLES = {"AID", "SID", "LDI", "SDI"}
POINTERS = {"LDB", "CMB", "SWB", "STB", "CMN"}
IN_MEMORY = {"JMP", "ENT", "LNJ", "SAVE", "RSTR"}


def signed(value, bits=16):
    value %= 1 << bits
    return value - (1 << bits) if value >> bits - 1 else value


def name_of(word):
    """None for what the model does not know."""
    r, code = word >> 12 & 7, word >> 7 & 31
    if word >> 15:
        return (DOUBLE if r else SINGLE)[code]
    if not r:
        return ON_INDICATORS[code] if code else GENERIC.get(word)
    return SHIFTS[word >> 4 & 15] if code < 2 else VALUES[code // 2 - 12] if code >= 24 else ON_REGISTER[code]


class Trap(Exception):
    pass


class Model:
    def __init__(self, pointer_words, memory_words):
        self.form, self.size, self.reach = pointer_words, memory_words, 1 << 12 + 4 * pointer_words
        self.memory = {}
        self.reg = {name: 0 for name in ("P", "S", "I", "T", "RDBR", *(k + n for k in "RBM" for n in "1234567"))}

    def step(self):
        """Returns the trap's number, or 0. The words that it stored are then in `stored`."""
        before = copy.copy(self.reg)
        self.at = self.next = self.reg["P"]
        self.stored, self.after, self.target = {}, 0, None
        try:
            self.execute(self.take())
        except Trap as trap:
            self.reg, self.stored, self.after, self.target = before, {}, trap.args[0], None
        self.memory.update(self.stored)
        self.reg["P"] = self.next if self.target is None else self.target
        return self.after

    # Memory and indicators.

    def load(self, address, words=1):
        value = 0
        for at in range(address, address + words):
            if at % self.reach >= self.size:
                raise Trap(15)
            value = value << 16 | self.stored.get(at % self.reach, self.memory.get(at % self.reach, 0))
        return value

    def store(self, address, value, words=1):
        self.load(address, words)
        for n in range(words):
            self.stored[(address + n) % self.reach] = value >> 16 * (words - 1 - n) & 0xFFFF

    def take(self, words=1):
        self.next += words
        return self.load(self.next - words, words)

    def indicate(self, indicator, on):
        self.reg["I"] = self.reg["I"] & ~indicator | (indicator if on else 0)

    def overflow(self, r, on):
        self.indicate(OVERFLOW, on)
        if on and r and self.reg["M1"] & 0x80 >> r:
            self.after = 6

    def jump(self, target):
        self.target = target % self.reach
        if self.reg["M1"] & 0x80:
            self.after = 2

    def pair(self, r):
        return self.reg[f"R{r - 1}"] << 16 | self.reg[f"R{r}"]

    def set_pair(self, r, value):
        self.reg[f"R{r - 1}"], self.reg[f"R{r}"] = divmod(value % (1 << 32), 1 << 16)

    # The address syllable.

    def read_syllable(self, name, syllable):
        """Takes the instruction's remaining words, and refuses what is not allowed."""
        m, marked, n = syllable >> 4, syllable & 8, syllable & 7
        self.bits = 1 if name in BITS else 8 if name in BYTES else 32 if name in DOUBLES else 16
        self.bits *= self.form if name in POINTERS else 1
        self.name, self.words, self.own = name, max(1, self.bits // 16), self.next
        self.in_register, self.immediate = 0x51 <= syllable <= 0x57, syllable == 0x70
        self.indexed = 1 <= m <= 3 or (m >= 5 and marked and n & 3 != 0)
        following = self.words if self.immediate else 1 if m == 4 or syllable == 0x78 else 0
        self.following = self.take(self.form if m < 4 and n == 0 else following)
        if name in ("SRM", "SAVE", "RSTR") or (name in BITS and not self.indexed):
            self.mask = self.take()
        if (syllable in (0x50, 0x58, 0x5C, 0x60, 0x68, 0x6C, 0x7C) or (self.immediate and name in IN_MEMORY) or
                (self.in_register and (name in IN_MEMORY or name == "LAB" or (name in DOUBLES and n not in (3, 5, 7))))):
            raise Trap(16)

    def locate(self, syllable, size):
        """Sets `address`, and `offset` to the operand's first bit in that word."""
        m, marked, n = syllable >> 4, syllable & 8, syllable & 7
        self.number, index = n, 0
        if m < 4:
            base = self.reg[f"B{n}"] if n else self.following
            index = signed(self.reg[f"R{m}"]) if m else 0
        elif m == 4:
            base = (self.reg[f"B{n}"] if n else self.own) + signed(self.following)
        elif n == 0:
            base = self.own if self.immediate else self.load(0x80, self.form) + signed(self.following)
        elif marked:
            base, x = self.reg[f"B{n & 3}"], f"R{m - 4}"
            was, self.reg[x] = self.reg[x], (self.reg[x] + (1 if n > 4 else -1)) % 65536
            index = signed(was if n > 4 else self.reg[x])
        else:
            was = self.reg[f"B{n}"]
            self.reg[f"B{n}"] = (was + {5: 0, 6: -size, 7: size}[m]) % self.reach
            base = was if m == 7 else self.reg[f"B{n}"]
        if marked and m <= 4:
            base = self.load(base, self.form)
        word, self.offset = divmod(index * self.bits, 16)
        self.address = (base + word) % self.reach

    def get(self):
        if self.in_register and self.name in POINTERS:
            return self.reg[f"B{self.number}"]
        if self.in_register:
            return self.pair(self.number) if self.bits == 32 else self.reg[f"R{self.number}"] % (256 if self.bits == 8 else 65536)
        value = self.load(self.address, self.words)
        return value >> 8 - self.offset & 255 if self.bits == 8 else value % self.reach if self.name in POINTERS else value

    def put(self, value):
        if self.bits == 8:
            word, shift = (self.reg[f"R{self.number}"], 0) if self.in_register else (self.load(self.address), 8 - self.offset)
            value = word & ~(255 << shift) | (value & 255) << shift
        if not self.in_register:
            self.store(self.address, value, self.words)
        elif self.name in POINTERS:
            self.reg[f"B{self.number}"] = value
        elif self.bits == 32:
            self.set_pair(self.number, value)
        else:
            self.reg[f"R{self.number}"] = value % 65536

    # Instructions.

    def execute(self, word):
        name, r = name_of(word), word >> 12 & 7
        if word >> 15:
            self.with_operand(name, r, word & 0x7F)
        elif name in VALUES:
            self.with_value({"LDV": "LDR", "CMV": "CMR", "ADV": "ADD", "MLV": "MUL"}[name], r, signed(word, 8) % 65536)
        elif name in SHIFTS:
            self.shift(name, r, word)
        elif word >> 7:
            self.branch(name, r, signed(word, 7))
        else:
            getattr(self, name.lower())()

    def add(self, a, b, r, bits=16, subtract=False):
        exact = signed(a, bits) - signed(b, bits) if subtract else signed(a, bits) + signed(b, bits)
        self.indicate(CARRY, a >= b if subtract else a + b >= 1 << bits)
        self.overflow(r, exact != signed(exact, bits))
        return exact % (1 << bits)

    def compare(self, a, b, with_signs=True):
        self.indicate(GREATER, a > b)
        self.indicate(LESS, a < b)
        self.indicate(UNLIKE, with_signs and (signed(a) < 0) != (signed(b) < 0))

    def with_value(self, name, r, value):
        own = self.reg[f"R{r}"]
        if name == "CMR":
            self.compare(own, value)
        elif name == "MUL":
            product = signed(own) * signed(value)
            self.overflow(r, r != 7 and product != signed(product))
            if r == 7:
                self.set_pair(7, product)
            own = product % 65536
        elif name == "DIV":
            own = self.divide(r, signed(value))
        elif name in ("ADD", "SUB"):
            own = self.add(own, value, r, subtract=name == "SUB")
        else:
            own = {"LDR": value, "OR": own | value, "AND": own & value, "XOR": own ^ value}[name]
        self.reg[f"R{r}"] = own

    def divide(self, r, divisor):
        dividend = signed(self.pair(7), 32) if r == 7 else signed(self.reg[f"R{r}"])
        quotient = abs(dividend) // abs(divisor) * (1 if dividend * divisor >= 0 else -1) if divisor else 1 << 16
        self.overflow(r, quotient != signed(quotient))
        if quotient != signed(quotient):
            return self.reg[f"R{r}"]
        if r == 7:
            self.reg["R6"] = (dividend - quotient * divisor) % 65536
        else:
            self.indicate(CARRY, dividend != quotient * divisor)
        return quotient % 65536

    def shift(self, name, r, word):
        width = 32 if name[0] == "D" else 16
        most = 32 if word & 0x80 else 16
        if width == 32 and r not in (3, 5, 7):
            raise Trap(16)
        bits = f"{self.pair(r) if width == 32 else self.reg[f'R{r}']:0{width}b}"
        out, signs = "0", {bits[0]}
        for _ in range(word % most or self.reg["R1"] % most):
            out = bits[0] if name[2] == "L" else bits[-1]
            fill = out if name[1] == "C" else bits[0] if name[1:] == "AR" else "0"
            bits = bits[1:] + fill if name[2] == "L" else fill + bits[:-1]
            signs.add(bits[0])
        if name[1:] == "AL":
            self.overflow(r, len(signs) > 1)
        elif name[1] != "C":
            self.indicate(CARRY, out == "1")
        if width == 32:
            self.set_pair(r, int(bits, 2))
        self.reg[f"R{r}"] = int(bits[-16:], 2)

    def branch(self, name, r, near):
        target = self.take(self.form) if near == 0 else self.at + 1 + signed(self.take()) if near == 1 else self.at + near
        i = {bit: bool(self.reg["I"] & bit) for bit in (OVERFLOW, CARRY, BIT, ACCEPTED, GREATER, LESS, UNLIKE)}
        if name in ("BDEC", "BINC"):
            self.reg[f"R{r}"] = (self.reg[f"R{r}"] + (1 if name == "BINC" else -1)) % 65536
        v = signed(self.reg[f"R{r}"]) if r else 0
        true = {"BL": i[LESS], "BG": i[GREATER], "BOV": i[OVERFLOW], "BBT": i[BIT], "BCT": i[CARRY], "BIOT": i[ACCEPTED],
                "BAL": i[LESS] ^ i[UNLIKE], "BAG": i[GREATER] ^ i[UNLIKE], "BE": not i[LESS] and not i[GREATER],
                "BSU": i[UNLIKE], "NOP": False, "BDEC": v != -1, "BINC": v != 0, "BLZ": v < 0, "BEZ": v == 0, "BGZ": v > 0,
                "BEVN": v % 2 == 0}
        table = ON_REGISTER if r else ON_INDICATORS
        if true[name] if name in true else not true[table[table.index(name) - 1]]:
            self.jump(target)

    def with_operand(self, name, r, syllable):
        self.read_syllable(name, syllable)
        if name in ("SAVE", "RSTR"):
            return self.context(name, syllable)
        self.locate(syllable, self.words)
        R, B, M = f"R{r}", f"B{r}", f"M{r}"
        as_word = {"LDH": "LDR", "CMH": "CMR", "ORH": "OR", "ANH": "AND", "XOH": "XOR"}
        sources = {"CL": 0, "CLH": 0, "STS": self.reg["S"], "SDI": self.pair(7), "STR": self.reg.get(R),
                   "STH": self.reg.get(R), "STB": self.reg.get(B), "STM": 0xFF00 | self.reg.get(M, 0)}
        if name in as_word:
            self.with_value(as_word[name], r, signed(self.get(), 8) % 65536)
        elif name in ("LDR", "LLH", "CMR", "ADD", "SUB", "MUL", "DIV", "OR", "AND", "XOR"):
            self.with_value("LDR" if name == "LLH" else name, r, self.get())
        elif name in sources:
            self.put(sources[name])
        elif name in ("SWR", "SWB"):
            own, was = R if name == "SWR" else B, self.get()
            self.put(self.reg[own])
            self.reg[own] = was
        elif name in ("LDB", "LAB", "LNJ"):
            self.reg[B] = self.get() if name == "LDB" else self.address if name == "LAB" else self.next
        elif name in ("CMB", "CMN", "CMZ"):
            self.compare(*((self.reg[B], self.get()) if r else (self.get(), 0)), with_signs=name == "CMZ")
        elif name in DOUBLES:
            self.set_pair(7, self.get() if name == "LDI" else self.add(self.pair(7), self.get(), 7, 32, name == "SID"))
        elif name in BITS:
            self.on_bits(name)
        elif name == "MTM":
            self.mode(M, *divmod(self.get(), 256))
        elif name not in ("JMP", "ENT"):
            self.update(name, self.get(), self.reg.get(R))
        if name in ("JMP", "ENT", "LNJ"):
            self.reg["S"] &= 0x3F if name == "ENT" else 0xFFFF
            self.jump(self.address)

    def update(self, name, value, own):
        r = self.number if self.in_register else 0
        if name == "SRM":
            mask = self.mask or self.reg["R1"]
            value = value & ~mask | own & mask
        elif name == "CPL":
            value = 65535 - value
        elif name == "NEG":
            value = self.add(0, value, r, subtract=True)
        else:
            value = self.add(value, {"INC": 1, "DEC": 65535, "CAD": bool(self.reg["I"] & CARRY)}[name], r)
        if name in ("INC", "DEC"):
            self.indicate(BIT, signed(value) < 0)
        self.put(value)

    def on_bits(self, name):
        word, mask = self.get(), 0x8000 >> self.offset if self.indexed else self.mask or self.reg["R1"]
        results = {"LBF": word & ~mask, "LBT": word | mask, "LBC": word ^ mask}
        if name != "LB":
            self.put(results[name if name != "LBS" else "LBT" if self.reg["I"] & BIT else "LBF"])
        self.indicate(BIT, word & mask)

    def mode(self, name, selected, values):
        if values & ~selected:
            self.indicate(BIT, self.reg[name] & values & ~selected)
        self.reg[name] = self.reg[name] & ~selected | values & selected

    def context(self, name, syllable):
        order = "B7 B6 B5 B4 B3 B2 B1 I R7 R6 R5 R4 R3 R2 R1 M1".split()
        mask = self.mask or self.reg["R1"]
        chosen = [(each, self.form if each[0] == "B" else 1) for bit, each in enumerate(order) if mask >> bit & 1]
        self.locate(syllable, sum(words for _, words in chosen))
        at = self.address
        for each, words in chosen:
            if name == "SAVE":
                self.store(at, self.reg[each] | (0xFF00 if each == "M1" else 0), words)
            else:
                self.reg[each] = self.load(at, words) & {"B": self.reach - 1, "I": 0xBF, "R": 0xFFFF, "M": 0xFF}[each[0]]
            at += words

    def mcl(self):
        self.after = 1

    def brk(self):
        self.after = 2

    def lrdb(self):
        self.reg["RDBR"] = self.reg["B3"]

    def srdb(self):
        self.reg["B3"] = self.reg["RDBR"]

    def mmm(self):
        source, target = (2 * self.reg[f"B{n}"] + signed(self.reg[f"R{n}"]) for n in (2, 3))
        for n in range(self.reg["R6"]):
            byte = self.load((source + n) // 2).to_bytes(2, "big")[(source + n) % 2]
            word = bytearray(self.load((target + n) // 2).to_bytes(2, "big"))
            word[(target + n) % 2] = byte
            self.store((target + n) // 2, int.from_bytes(word, "big"))
        for each in ("R2", "R3"):
            self.reg[each] = (self.reg[each] + self.reg["R6"]) % 65536
        self.reg["R6"] = 0

    def stack(self):
        second, t = self.take(), self.reg["T"]
        high, low = divmod(second, 16)
        if high > 7 or low > 7:
            raise Trap(5)
        if low == 0:
            self.reg["T" if high else "B7"] = self.reg[f"B{high}"] if high else t
            return
        if t == 0:
            raise Trap(16)
        used = self.load(t)
        used += self.reg[f"R{high}"] + 1 if high else -self.load(t - used) - 1
        if used < 0 or (high and used > self.load(t + 1)):
            raise Trap(10 if high else 9)
        if high:
            self.store(t - used, self.reg[f"R{high}"])
        self.store(t, used)
        self.reg[f"B{low}"] = (t - used + 1) % self.reach if used else 0
