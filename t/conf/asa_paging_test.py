"""What Debraine's paper claims, as ASA shows it; and ASA under SPY."""

import re

from asa import ASA, FIRST_SECTOR, PAGE, SECTOR, AsaCase, counts, do, keep, numbers, program, refused, until_shown
from dialogue import SPY, entry, expect

ASKS = r"SAY\?\n"
LOADED = r"272\s+3\s+DATA"
WAITER = program("WAITER", "NEXT: XPRNT =C' SAY?',5", "XREAD 256(0,13*),80", "BZ NEXT", "BR 14")
SHOW = ["XDECO 2,257(0,13*)", "XPRNT 256(0,13*),13", "BR 14"]


def blank(name, pages):
    return program(name, f"ORG {name}+{pages * PAGE - 4}", "DC F'0'")


def sweep(name, files, pages, stores):
    """Adds up the first word of each page. If it stores, it first adds the page's address to that word."""
    change = ["L 6,0(4',3*)", "AR 6,4'", "ST 6,0(4',3*)"] if stores else []
    lines = []
    for file in files:
        lines += [f"LP 3,TO{file}", "SR 4',4'", f"IN{file}: DS 0F", *change, "A 2,0(4',3*)", "A 4',=F'4096'",
                  f"C 4',=F'{pages * PAGE}'", f"BL IN{file}"]
    return program(name, *lines, *SHOW, *(f"TO{file}: EXTRN {file}" for file in files))


def swept(pages):
    return sum(range(0, pages * PAGE, PAGE))


def blocks_of(user, name, page=0):
    """For each block that holds that page, its number and the tasks that have it."""
    rows = re.findall(rf"(?m)^ *(\d+) +\d+ +{page}  \S+ +([\d ]*){name}$", do(user, "blocks"))
    return [(int(block), tasks.split()) for block, tasks in rows]


# Each step takes 8 bytes that straddle two pages of a shared table, and mixes them into 8 that straddle
# two pages of the stack, by an instruction that itself straddles two pages: six blocks at once.
TABLE_PAGES, STACK_PAGES, STEPS = 60, 30, 300
TABLE = f"""
TABLE    START
         MACRO
         EDGES
&N       SETA  1
.MORE    ORG   TABLE+&N*4096-4
         DC    A(&N*7919,&N*104729)
&N       SETA  &N+1
         AIF   (&N LE {TABLE_PAGES}).MORE
         MEND
         EDGES
         END
"""
MIXER = f"""
MIXER    START
         LP    3,SOURCE
         XDECI 7,36(0,13*)
         LA    8',{STEPS}
STEP     LR    7',7
         M     7,=F'1103'
         LA    7',12345(7')
         LR    7,7'
         SR    4,4
         LR    4',7'
         D     4,=F'{TABLE_PAGES}'
         SLL   4,12
         SR    5,5
         LR    5',7'
         SRL   5',6
         D     5,=F'{STACK_PAGES}'
         SLL   5,12
         B     MIX
SOURCE   EXTRN TABLE
         LTORG
         ORG   MIXER+4088
MIX      XC    4092(8,5,13*),4092(4,3*)
         AL    2,4092(5,13*)
         X     2,4096(5,13*)
         LA    9',3000
THINK    BCT   9',THINK
         BCT   8',STEP
         XDECO 2,257(0,13*)
         XPRNT 256(0,13*),13
         BR    14
         END
"""


def mixed(seed):
    stack, total = [(0, 0)] * STACK_PAGES, 0
    for _ in range(STEPS):
        seed = (seed * 1103 + 12345) % (1 << 20)
        source, target = seed % TABLE_PAGES + 1, (seed >> 6) % STACK_PAGES
        stack[target] = (stack[target][0] ^ source * 7919, stack[target][1] ^ source * 104729)
        total = (total + stack[target][0]) % (1 << 32) ^ stack[target][1]
    return total - (total >> 31 << 32)


class Claims(AsaCase):
    def test_a_pages_bytes_are_the_same_in_whichever_block_it_runs(self):
        user = self.asa()
        bob = self.dial("bob")
        keep(bob, WAITER)
        keep(user, blank("BIG", 40), sweep("SWEEP", ["BIG"], 40, False))
        bob.ask("run waiter", ASKS)
        seen = {}
        for _ in range(30):
            bob.ask("again", ASKS)
            for block, _ in blocks_of(user, "WAITER"):
                reply = user.ask(f"#cp display {block}.0-{block}.63", rf"{block}\.48 = .*\n")
                shown = bytes.fromhex("".join(re.findall(r"\b[0-9A-F]{8}\b", reply)))
                if (block, ["2"]) in blocks_of(user, "WAITER"):
                    seen[block] = shown
            if len(seen) >= 3:
                break
            do(user, "run sweep")
            self.assertEqual(blocks_of(user, "WAITER"), [])
        self.assertGreaterEqual(len(seen), 3)
        self.assertEqual(set(seen.values()), {self.disk().files["WAITER"].text[:64]})

    def test_a_reference_to_another_file_takes_as_many_instructions_as_a_local_one(self):
        """WHO counts the machine's instructions, so ASA's would show."""
        def loop(name, operand):
            return ["ST 2,MARK", "LA 4',50", f"{name}: A 2,{operand}", f"BCT 4',{name}", f"{name}END: LR 2,2"]
        self.write("main.asm", program("MAIN", "LP 3,THERE", "USING 3,THERE", "L 2,THERE",
                                       *loop("NEAR", "HERE"), *loop("FAR", "THERE"), "BR 14",
                                       "HERE: DC F'1'", "MARK: DS F", "THERE: EXTRN DATA"))
        self.write("data.asm", program("DATA", "DC F'1'"))
        said = self.espion("run", "--model", "debraine", "main.asm", "data.asm", "--spy",
                           typed="break nearend\nbreak farend\ngo\nwho mark\ngo\nwho mark\n")
        self.assertEqual(re.findall(r"(\d+) INSTRUCTIONS AGO", said), ["102", "102"])

    def test_two_tasks_share_one_copy_of_a_program(self):
        user = self.asa(storage="256K")
        keep(user, WAITER)
        do(user, "permit waiter all read")
        for name in ("bob", "eve"):
            self.dial(name).ask("run waiter", ASKS)
        self.assertEqual([tasks for _, tasks in blocks_of(user, "WAITER")], [["2", "3"]])
        do(user, "blocks", "changed 2 the service file of task 2", "changed 3 the service file of task 3")

    def test_a_task_cannot_touch_a_block_that_another_has_in_storage(self):
        self.asa(storage="256K")
        bob, eve = self.dial("bob"), self.dial("eve")
        keep(bob, program("SECRET", "XPRNT =C' IN',3", "L: CLI 64,0", "BE L", "BR 14"))
        bob.ask("run secret", "IN\n")
        for access in ("L 2,0(0,5)", "MVI 64(0,5),1", "B 0(0,5)", "MVC 256(8,0,13*),0(0,5)"):
            keep(eve, program("THIEF", "L 5,=F'7'", access, "BR 14"))
            refused(eve, "run thief", "may not use SECRET")
        self.assertEqual([tasks for _, tasks in blocks_of(eve, "SECRET")], [["2"]])

    def test_a_task_set_of_many_times_storage_gets_the_same_results_in_64k_as_in_1m(self):
        user = self.asa(lines=6)
        keep(user, TABLE, MIXER)
        do(user, "permit table all read")
        do(user, "permit mixer all read")
        loaded = {}
        for storage in ("64K", "1M"):
            user.ask(f"#cp define storage {storage}", "CP> $")
            do(user, "ipl asa")
            terminals = [self.dial(f"u{number}") for number in range(6)]
            for seed, terminal in enumerate(terminals):
                terminal.type(f"run mixer {seed}")
            self.assertEqual([numbers(terminal.until(ASA)) for terminal in terminals],
                             [[mixed(seed)] for seed in range(6)])
            loaded[storage] = counts(user)["loaded"]
            for terminal in terminals:
                terminal.ask("logout", "DROPPED")
        self.assertGreater(loaded["64K"], 10 * loaded["1M"])

    def test_only_changed_blocks_are_written(self):
        user = self.asa()
        keep(user, blank("BIG", 100), sweep("LOOK", ["BIG"], 100, False), sweep("TOUCH", ["BIG"], 30, True))
        do(user, "run look")
        for name, changed in (("look", 0), ("touch", 30)):
            before = counts(user)
            do(user, f"run {name}")
            after = counts(user)
            # The service block, the user's time and a page or two of ASA change as well.
            self.assertIn(after["written"] - before["written"], range(changed, changed + 8))
            if not changed:
                self.assertGreater(after["dropped"] - before["dropped"], 90)

    def test_only_changed_pages_go_back_from_the_drum_to_the_disk(self):
        """The image is altered behind ASA's back, so that any page that it writes shows."""
        user = self.asa()
        keep(user, blank("BIG", 40), sweep("LOOK", ["BIG"], 40, False), sweep("TOUCH", ["BIG"], 25, True))
        do(user, "run look")
        start = FIRST_SECTOR * SECTOR + self.disk().files["BIG"].first * PAGE
        self.service.start()
        user = self.service.login("ann", "READY AT")
        with self.image().open("r+b") as image:
            for page in range(40):
                image.seek(start + page * PAGE + 100)
                image.write(b"!")
        do(user, "run look")
        do(user, "run touch")
        self.assertEqual(self.disk().files["BIG"].text[100::PAGE], bytes(25) + b"!" * 15)

    def test_the_next_tasks_blocks_are_fetched_ahead(self):
        """Six tasks compute in two pages of their own each, and storage has room for eight."""
        user = self.asa(lines=6)
        keep(user, program("BUSY", "XPRNT =C' IN',3", "L: L 2,1.0(0,13*)", "L 2,2.0(0,13*)", "B L"))
        do(user, "permit busy all read")
        terminals = [self.dial(f"u{number}") for number in range(6)]
        self.assertEqual(counts(user)["ahead"], 0)
        for terminal in terminals:
            terminal.ask("run busy", "IN\n")
        until_shown(user, "blocks", r"of them ahead [1-9]")

    def test_files_that_the_drum_cannot_hold_are_paged_from_the_disk(self):
        user = self.asa(sectors=10000)
        names = ["A", "B", "C", "D"]
        keep(user, *(blank(name, 256) for name in names), sweep("ALL", names, 3, True), sweep("LAST", ["D"], 3, True))
        self.assertEqual(numbers(do(user, "run all")), [4 * swept(3)])
        self.assertEqual(re.findall(r"(?m)256 +\d+  (\w)$", do(user, "drum")), ["A", "B", "C"])
        self.assertEqual(numbers(do(user, "run last")), [2 * swept(3)])
        self.assertEqual(re.findall(r"(?m)256 +\d+  (\w)$", do(user, "drum")), ["B", "C", "D"])
        self.assertEqual(numbers(do(user, "run all")), [9 * swept(3)])

    def test_a_program_may_use_more_files_than_rasl_holds(self):
        user = self.asa(sectors=0)
        names = [f"F{number}" for number in range(20)]
        keep(user, *(blank(name, 2) for name in names), sweep("ALL", names, 2, True))
        for run in (1, 2):
            self.assertEqual(numbers(do(user, "run all")), [run * 20 * swept(2)])


class Spying(AsaCase):
    def test_two_people_work_while_a_third_goes_back_across_a_blocks_loading(self):
        self.asa(entry("SPY", "OPTION SPY"))
        bob, eve = self.dial("bob"), self.dial("eve")
        keep(bob, "DATA START 272\n ENTRY TAB\n ORG DATA+3*4096+8\nTAB DC F'60'\n END",
             program("READER", "LP 5,TO", "NEED: L 2,0(0,5*)", "GOT: DS 0F", *SHOW, "TO: EXTRN DATA,TAB"))
        keep(eve, WAITER)
        spy = self.service.login("spy")
        spy.ask("spy ann", SPY)
        spy.ask("x 272,3.08", SPY, "0000003C")
        self.assertNotRegex(spy.ask("rasr", SPY), LOADED)
        for request in ("on all normal", "record on", "break got"):
            spy.ask(request, SPY)
        spy.type("go")
        eve.ask("run waiter", ASKS)
        bob.type("run reader")
        expect(spy.until(SPY), r"BREAKPOINT 01 AT 7,0\.16")
        spy.ask("break need", SPY)
        spy.ask("back", SPY, r"AT 7,0\.08", "1 INSTRUCTION BEFORE")
        spy.ask("rasr", SPY, LOADED)
        spy.ask("back", SPY, r"AT 7,0\.08", r"\d{3,} INSTRUCTIONS BEFORE")
        self.assertNotRegex(spy.ask("rasr", SPY, "READER"), LOADED)
        self.assertNotIn("DATA", spy.ask("rasl", SPY, "READER"))
        spy.ask("x 272,3.08", SPY, "0000003C")
        spy.type("logspy")
        self.assertEqual(numbers(bob.until(ASA)), [60])
        eve.ask("more", ASKS)
        do(eve, "/*")
