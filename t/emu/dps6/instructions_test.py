"""The DPS 6's instructions against a second model, on seeded inputs, stepped from the panel."""

import random
import re

from dialogue import Case
from dps6_model import BITS, DOUBLE, SINGLE, Model, name_of

MEMORY_WORDS = 0x2000
CODE, DATA, DATA_WORDS = 0x2FC, 0x7F0, 32  # both cross the end of a page
NOT_MODELLED = {None, "SIP", "IO", "IOH", "IOLD", "LEV"}
EDGES = (0, 1, 2, 15, 16, 0x7F, 0x80, 0xFF, 0x100, 0x4000, 0x7FFF, 0x8000, 0x8001, 0xC000, 0xFFFE, 0xFFFF)


def first_words(dice):
    """Every syllable with each kind of operand, and every instruction with many of them."""
    codes = [0x8000 | code << 7 for code in range(32)] + [0x9000 | code << 7 for code in range(32)]
    kinds = [0x8000 | SINGLE.index(name) << 7 for name in ("LBC", "SDI", "RSTR")]
    kinds += [0x9000 | DOUBLE.index(name) << 7 for name in ("STH", "SWR", "SWB")]
    words = [code | syllable for code in kinds for syllable in range(128)]
    words += [code | dice.choice((dice.randrange(128), dice.randrange(0x51, 0x58), 0x70)) for code in codes for _ in range(24)]
    words += [code << 7 | dice.choice((0, 1, dice.randrange(128))) for code in (*range(4, 32), *range(46, 64)) for _ in range(8)]
    words += [0x1000 | dice.randrange(256) for _ in range(300)] + [0x1C00 | dice.randrange(1024) for _ in range(60)]
    words += [1, 2, 0xC, 0xD] * 2 + [8] * 40 + [0x10] * 100
    words = [word & 0x8FFF | dice.choice((1, 2, 3, 4, 5, 6, 7, 7)) << 12 if word & 0x1000 else word for word in words]
    return [word for word in words if name_of(word) not in NOT_MODELLED]


class Trial:
    """Builds one session, and beside it what the model expects of each case."""

    def __init__(self, form, seed):
        self.dice, self.model = random.Random(seed), Model(form, MEMORY_WORDS)
        self.lines, self.expected = [], []

    def value(self):
        return self.dice.choice((self.dice.choice(EDGES), self.dice.randrange(65536), self.dice.randrange(-12, 12) % 65536))

    def pointer(self):
        stray = self.dice.choice((0, MEMORY_WORDS - 1, self.model.reach - 1, self.dice.randrange(self.model.reach)))
        return stray if self.dice.random() < 0.06 else DATA + self.dice.randrange(DATA_WORDS)

    def pointer_words(self):
        return list(divmod(self.pointer(), 65536))[-self.model.form:]

    def registers(self, word):
        reg, dice = self.model.reg, self.dice
        for n in "1234567":
            reg["R" + n], reg["B" + n], reg["M" + n] = self.value(), self.pointer(), dice.randrange(256)
        if word >> 15 and word & 0x7F != 0x70 and word & 0x78 != 0x50 and dice.random() < 0.9:
            reg.update({"R" + n: dice.randrange(-20, 20) % 65536 for n in "123"})
        if word in (8, 0x10):
            reg.update({"R" + n: dice.randrange(-3, 12) % 65536 for n in "23"}, R6=dice.choice((0, 1, 7, 20, 600)))
        reg.update(P=CODE + dice.randrange(4), S=0x6000, I=dice.randrange(256) & 0xBF, T=self.pointer())

    def following(self, word):
        dice = self.dice
        if word == 0x10:
            return [dice.choice((0, 0x70, 0x88, *(dice.randrange(1, 8) + high for high in (0, 0, 0, 0x20, 0x30, 0x60))))]
        if word >> 15 and word & 0x47 == 0:
            start = self.pointer_words()
        elif word >> 15 and word & 0x70 == 0x40 or word & 0x7F == 0x78:
            start = [(dice.randrange(-4, 4) if word & 7 else DATA + 8 - (CODE if word & 0x7F != 0x78 else 0)) % 65536]
        else:
            start = []
        return [*start, *(0 if name_of(word) in BITS and dice.random() < 0.2 else self.value() for _ in range(3))]

    def data(self, word):
        words = []
        while len(words) < DATA_WORDS:
            indirect = word >> 15 and word & 8 and word & 0x7F < 0x50
            words += [self.dice.randrange(12)] if word == 0x10 else self.pointer_words() if indirect else [self.value()]
        return words[:DATA_WORDS]

    def store(self, address, words):
        self.model.memory.update(enumerate(words, address))
        self.lines.append(f"store {address:04X} " + " ".join(f"{word:04X}" for word in words))

    def add(self, word):
        model = self.model
        self.registers(word)
        self.store(DATA, self.data(word))
        self.store(model.reg["P"], [word, *self.following(word)])
        self.lines.append("store " + " ".join(f"{k}1 " + " ".join(f"{model.reg[k + n]:02X}" for n in "1234567") for k in "BRM") +
                          " stack {T:X} status {S:04X} {I:04X} 0000 {P:04X}".format(**model.reg))
        given = "\n".join(self.lines[-3:])
        trap = model.step()
        shown = sorted({*model.stored, *range(DATA, DATA + DATA_WORDS)})
        runs = [(first, next(last for last in shown if last >= first and last + 1 not in shown))
                for first in shown if first - 1 not in shown]
        self.lines += ["step", "display registers " + " ".join(f"{first:04X}-{last:04X}" for first, last in runs), "initialise"]
        self.expected.append((given, trap, dict(model.reg), [model.memory[address] for address in shown]))
        model.reg["RDBR"] = 0
        if any(address < 0x100 for address in model.stored):
            self.store(0, [0] * 32)
            for address in range(32, 0x100, 32):
                self.store(address, [0] * 32)


def words_shown(text):
    return [int(word, 16) for line in re.findall(r"(?m)^\w{5} = (.*)", text) for word in line.split()]


class Instructions(Case):
    def agree(self, model_name, form):
        trial = Trial(form, seed=form)
        for word in first_words(trial.dice):
            trial.add(word)
        said = self.espion("run", "--model", model_name, "--storage", f"{MEMORY_WORDS * 2 // 1024}K",
                           typed="\n".join([*trial.lines, f"display 0-{MEMORY_WORDS - 1:X}", ""]))
        self.assertNotRegex(said, r"(?m)^\?.*")
        *replies, whole = said.split("SYSTEM RESET")
        self.assertEqual(len(replies), len(trial.expected))
        for reply, (given, *expected) in zip(replies, trial.expected):
            trap = re.search(r"(?m)^TRAP (\d+)", reply)
            registers = {name: int(value, 16) for name, value in re.findall(r"\b([A-Z]+\d?)=(\w+)", reply)}
            self.assertEqual([int(trap[1]) if trap else 0, registers, words_shown(reply)], expected, given + reply)
        self.assertEqual(words_shown(whole), [trial.model.memory.get(address, 0) for address in range(MEMORY_WORDS)])
        traps = [trap for _, trap, _, _ in trial.expected]
        self.assertEqual(set(traps), {0, 1, 2, 5, 6, 9, 10, 15, 16})
        self.assertGreater(traps.count(0), len(traps) * 0.6)

    def test_the_long_form_agrees_with_the_model(self):
        self.agree("dps6", 2)

    def test_the_short_form_agrees_with_the_model(self):
        self.agree("level6", 1)
