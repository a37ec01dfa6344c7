"""The disassembler and the assembler, on every instruction in Bull's listings of CP-6's front end.

$ESPION_GUESTS/CP-6 holds the listings, as AR5_00/0320.txt and so on.
"""

import re
from collections import Counter
from dataclasses import dataclass

from dialogue import Case
from emulators import guest_file

ORIGIN = 0x1000

# The compiler PL-6 prints a section, an address and the words. The assembler CALF prints an address,
# words and long addresses, and a line's number. Further words go on the following lines.
COMPILED = re.compile(r".{9} ?\d+ ([0-9A-F]{6})  ((?:[0-9A-F]{4}| {4})(?: [0-9A-F]{4})*)(.*)")
ASSEMBLED = re.compile(r" ([0-9A-F]{5})   ((?:[0-9A-F]{4,8}(?:\(\w+\)\w?)? ?)+) *(?:\d+ ?. ?(.*))?$")
REST = re.compile(r" +\d+   +([A-Z].*)")
IS_FOR_THE_DPS6 = re.compile(rb"^(CALF\.|.{9} ?\d+ [0-9A-F]{6}  [0-9A-F]{4} )", re.MULTILINE)
NOT_INSTRUCTIONS = {"DATA", "DC", "TEXT", "TEXTC", "GEN"}
SPELLINGS = {"SRCH": "SRH", "VRFY": "VRF"}  # CALF's, and those of Bull's compiler and debugger


@dataclass
class Line:
    where: str
    words: list
    command: str  # with any register and mask: SRM,R4,'00FF'X
    operand: str


def words_of(field):
    digits = "".join(word.zfill(8) if len(word) == 6 else word
                     for word in re.sub(r"\(\w+\)\w?", "", field).split())
    return [int(digits[i:i + 4], 16) for i in range(0, len(digits), 4)]


def instructions_in(path):
    content = path.read_bytes()
    if not IS_FOR_THE_DPS6.search(content):
        return
    is_calf = b"\nCALF." in content
    last = end = None
    texts = content.decode("latin-1").splitlines()
    for number, text in enumerate(texts, 1):
        if not (found := (ASSEMBLED if is_calf else COMPILED).match(text)):
            continue
        address, words = int(found[1], 16), words_of(found[2])
        if is_calf:
            fields = re.sub(r"^\S*", "", found[3] or "").split()
            continues = not fields or "(" in fields[0].split(",")[0]  # a further descriptor
            if fields == [";"]:  # a long label, with the rest after any comments
                fields = next(filter(None, map(REST.match, texts[number:])))[1].split()
        else:
            fields = text[57:].split()
            continues = found[2].startswith(" ") and fields[:1] != ["DC"]
        if continues and last and address == end:
            last.words += words
        elif not continues and fields and fields[0].split(",")[0] not in NOT_INSTRUCTIONS:
            last = Line(f"{path.name}:{number}", words, fields[0], "".join(fields[1:2]))
            yield last
        else:
            last = None
        end = address + len(words)


def with_dollars(operand):
    """An operand of numbers and registers alone, as we write it; otherwise None."""
    for pattern, ours in ((r"(\*?),(B\d)", r"\1$\2"), (r"(\*?),(B\d),(R\d)", r"\1$\2.$\3"),
                          (r"(\*?)(-?[1-9]\d{0,3}),(B\d)", r"\1$\3.\2"), (r"(-?\d+),\$IV", r"$IV.\1"),
                          (r"([RB]\d)", r"=$\1"), (r",(B\d),(R\d),PULL", r"$\1.+$\2")):
        if found := re.fullmatch(pattern, operand):
            return found.expand(ours)
    return None


class Listings(Case):
    def disassemble(self, lines):
        """What SPY makes of their words, laid end to end: the words and the text of each."""
        source = "".join(" DC " + ",".join(map(str, line.words)) + "\n" for line in lines)
        self.write("words.asm", f" ORG {ORIGIN}\n{source} END\n")
        self.espion("asm", "--model", "dps6", "words.asm")
        said = self.espion("run", "--model", "dps6", "words.obj", "--spy",
                           typed=f"x {ORIGIN:X} {len(lines)}i\n")
        return re.findall(r"ADDR = \w+ ([0-9A-F]+) +([A-Z]+(?: {1,5}[^ ]+(?=   ))?)", said)

    def test_every_instruction_decodes_as_printed_and_assembles_to_the_same_words(self):
        lines = [line for path in sorted(guest_file("CP-6").glob("AR5_*/*.txt"))
                 for line in instructions_in(path)]
        self.assertGreater(len(lines), 170000)
        compared = Counter()
        for first in range(0, len(lines), 20000):
            self.check(lines[first:first + 20000], compared)
        self.assertGreater(compared["operands"], 40000)
        print(f"# {len(lines)} instructions in {len({line.where[:4] for line in lines})} listings;",
              f"{compared['operands']} operands compared too")

    def check(self, lines, compared):
        shown = self.disassemble(lines)
        for line, (digits, text) in zip(lines, shown):
            mnemonic, *register = line.command.split(",")[:2]
            words = "".join(f"{word:04X}" for word in line.words)
            ours, *operands = text.split()
            self.assertEqual((ours, digits), (SPELLINGS.get(mnemonic, mnemonic), words), line)
            if register and re.fullmatch(r"[RBM]\d", register[0]) and mnemonic != "ACQ":
                self.assertEqual(operands[0][:4], f"${register[0]},", line)
            if (operand := with_dollars(line.operand)) and line.words[0] & 0x8000:
                self.assertIn(operand, operands[0].split(","), line)
                compared["operands"] += 1
        self.assertEqual(len(shown), len(lines))

        self.write("again.asm", f" ORG {ORIGIN}\n" + "".join(f" {text}\n" for _, text in shown) + " END\n")
        self.espion("asm", "--model", "dps6", "again.asm", "--image")
        made = (self.folder / "again.bin").read_bytes().hex().upper()
        self.assertTrue(made == "".join(digits for digits, _ in shown), "the words differ")
