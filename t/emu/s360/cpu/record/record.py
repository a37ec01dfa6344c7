#!/usr/bin/env python3
"""Make the processor's cases from a seed, and record what Hercules 3.13 does with them.

Many more cases are run than are kept. What is kept of an instruction is one case for each
outcome of each kind of value and of each situation, and a few more. It needs hercules, and
$ESPION (by default build/espion) to assemble the program that runs the cases there.
"""

import argparse
import random
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import branch
import character
import control
import extensions
import fixed
import floating
import hercules
import hercules_z
import later_branch
import later_fixed
import later_string
import packed
import spaces
from builder import PLACES, Z_PLACES, Builder, Instruction, second_byte
from case import BLOCK, CODE, FENCE, PAGED, Case, Settings

LATER = [later_fixed, later_branch, later_string]  # which Hercules has in z/Architecture mode
ONLY_370X = [extensions, spaces, *LATER]
FAMILIES = [fixed, floating, packed, character, branch, control, *ONLY_370X]
ORDINARY_TRIES = 600
TRIES_OF_A_SITUATION = 16
EX = 0x44
PRIVILEGED_OPERATION = 0x2
ACCESS_AND_DATA_EXCEPTIONS = (0x4, 0x5, 0x7, 0x10, 0x11, 0x12)
TRANSLATION_EXCEPTIONS = (0x10, 0x11)
# These may stop anywhere with code 3. Hercules does so at the end of a page, and we do not.
STOP_AT_WILL = "MVCLE CLCLE MVST CLST SRST CKSM TRE TROO TROT TRTO TRTT".split()
NEED_BOUNDARY = "LAA LAAL LAN LAO LAX".split()  # which Hercules does not demand
LOW_TARGET = 0xF00  # of a branch that needs no base register

Result = tuple[Case, Settings]


def build(b: Builder, instruction: Instruction) -> Case:
    b.case.code = instruction.opcode + instruction.make(b)
    b.case.only_370 |= instruction.only_370
    return b.case


def in_problem_state(b: Builder, instruction: Instruction) -> Case:
    b.enter_problem_state()
    b.case.situation = "in the problem state"
    return build(b, instruction)


def at_end_of_block(b: Builder, instruction: Instruction) -> Case:
    b.set("ia", CODE + BLOCK - 2)
    b.case.situation = "at the end of a block"
    return build(b, instruction)


def before_branch(b: Builder, instruction: Instruction) -> Case:
    """The branch reads the condition code as the instruction left it, not from a stored PSW."""
    case = build(b, instruction)
    case.code += b"\x47" + second_byte(b.rng.randint(1, 14), 0) + b.based(LOW_TARGET)
    b.put(LOW_TARGET, FENCE)
    case.mnemonic = "-"
    case.situation = "before a branch"
    return case


def candidates(instruction: Instruction, seed: int) -> Iterator[Case]:
    """Each instruction has random numbers of its own, so a change to one leaves the rest alone."""
    name = instruction.mnemonic
    rng = random.Random(f"{seed} {name}")
    for _ in range(ORDINARY_TRIES):
        yield build(Builder(rng, name), instruction)
    for _ in range(TRIES_OF_A_SITUATION):
        yield in_problem_state(Builder(rng, name), instruction)
        yield at_end_of_block(Builder(rng, name), instruction)
        for subject in range(1, instruction.operands + 1):
            for place in PLACES:
                yield build(Builder(rng, name, place, subject), instruction)
    for _ in range(2 * TRIES_OF_A_SITUATION):
        yield before_branch(Builder(rng, name), instruction)


def later_candidates(instruction: Instruction, seed: int) -> Iterator[Case]:
    """Fewer, as there are many such instructions, and most share an older one's ways."""
    name = instruction.mnemonic
    rng = random.Random(f"{seed} {name}")
    for _ in range(ORDINARY_TRIES // 2):
        yield build(Builder(rng, name), instruction)
    for _ in range(TRIES_OF_A_SITUATION // 4):
        yield at_end_of_block(Builder(rng, name), instruction)
        for subject in range(1, instruction.operands + 1):
            for place in Z_PLACES:
                yield build(Builder(rng, name, place, subject), instruction)


def is_settled(case: Case, changes: Settings) -> bool:
    """False where the result of Hercules is not the only one that the manuals allow."""
    exception = changes.fields.get("program")
    off_boundary = any(word in case.situation for word in ("unaligned", "across", "partly"))
    if case.mnemonic in NEED_BOUNDARY and off_boundary:
        return False
    if not exception:
        cc = changes.fields.get("cc", case.settings.fields.get("cc"))
        return not (case.mnemonic in STOP_AT_WILL and cc == 3)
    if case.mnemonic in STOP_AT_WILL and "partly" in case.situation:
        return False
    # In BC mode Hercules gives the length of the subject of EX. The manuals want that of the EX.
    if case.code[0] == EX and changes.fields.get("ilc") != 2:
        return False
    # How much is done before one of these exceptions is unpredictable. Those of translation do
    # store an address.
    stores = len(changes.stores) - (exception in TRANSLATION_EXCEPTIONS)
    partly_done = stores > 0 or changes.fields.keys() - {"program", "ilc", "ia"}
    return not (exception in ACCESS_AND_DATA_EXCEPTIONS and partly_done)


def group_of(case: Case, changes: Settings) -> tuple:
    """Of the cases in one group, the first is kept."""
    exception = changes.fields.get("program")
    cc = changes.fields.get("cc")
    if case.mnemonic == "-":
        return case.situation, cc, "ia" in changes.fields
    if case.situation.startswith(("in the", "at the")):
        return case.situation, exception == PRIVILEGED_OPERATION
    if case.situation:
        return case.situation, exception
    if case.flaw:
        return case.flaw, exception
    if case.mnemonic in ("BC", "BCR"):
        cc = case.settings.fields.get("cc")
    return case.kind, exception, cc, "ia" in changes.fields


def shows_enough(case: Case, changes: Settings, sets_cc: bool) -> bool:
    """A condition code that stays as it was does not show that it was set."""
    changed, interrupted = "cc" in changes.fields, "program" in changes.fields
    if case.mnemonic == "-":
        return changed and not interrupted
    return changed or interrupted or not sets_cc or case.code[0] == EX


def choose(instruction: Instruction, results: list[Result]) -> list[Result]:
    sets_cc = any("cc" in changes.fields for _, changes in results)
    kept, groups, spare = [], set(), instruction.depth
    for case, changes in results:
        if not shows_enough(case, changes, sets_cc):
            continue
        group = case.only_370, *group_of(case, changes)
        if group in groups:
            if case.situation or not spare:
                continue
            spare -= 1
        groups.add(group)
        kept.append((case, changes))
    return kept


def lines_of(instruction: Instruction, results: list[Result]) -> Iterator[str]:
    if any(instruction in family.INSTRUCTIONS for family in ONLY_370X):
        yield "on 370x"
        yield from (case.line(changes) for case, changes in results)
        return
    for only_370 in (False, True):
        lines = [case.line(changes) for case, changes in results if case.only_370 == only_370]
        if lines:
            yield "on 370" if only_370 else "on 67 370" if instruction.not_360 else "on 360 67 370"
            yield from lines


def record(instruction: Instruction, judge: ModuleType, monitor: bytes,
           options: argparse.Namespace) -> Iterator[str]:
    cases = list((candidates if judge is hercules else later_candidates)(instruction, options.seed))
    states = judge.run(monitor, [case.start() for case in cases])
    results = [(case, case.changes(state)) for case, state in zip(cases, states)]
    results = [result for result in results if is_settled(*result)]
    return lines_of(instruction, results if options.keep_all else choose(instruction, results))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep-all", action="store_true", help="keep every case that is run")
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent.parent / "recorded",
                        help="where to write; the tests read another if $ESPION_RECORDED names it")
    parser.add_argument("families", nargs="*", help="by default, all")
    options = parser.parse_args()
    for family in FAMILIES:
        if options.families and family.__name__ not in options.families:
            continue
        judge = hercules_z if family in LATER else hercules
        monitor = hercules.assemble_monitor(judge.MONITOR)
        lines = [f"# Recorded from Hercules by record/record.py, with seed {options.seed}. "
                 "Do not edit.", " ".join(["define paged", *PAGED.words()])]
        for instruction in family.INSTRUCTIONS:
            lines += ["", *record(instruction, judge, monitor, options)]
        (options.folder / f"{family.__name__}.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
