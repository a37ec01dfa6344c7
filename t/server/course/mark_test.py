"""espion mark."""

import os
import pty
import subprocess

from course import (DIVIDES, HIDDEN, MISSPELT, POSITIVE, PUBLIC, SPINS, SUBTRACTS, SUM, CourseCase,
                    rows_of)
from dialogue import ESPION, expect

ADD = "         MACRO\n         ADD\n         AR    3,2\n         MEND\n"
USES_MACRO = SUM.replace("AR    3,2", "ADD")


def program(*statements, data=""):
    return ("P        CSECT\n         USING P,15\n"
            + "".join(f"{'' if s[0] == '!' else ' ' * 9}{s.lstrip('!')}\n" for s in statements)
            + f"         BR    14\n{data}         END\n")


def prints(*lines):
    return program(*(f"XPRNT =C'{line}',{len(line.replace(2 * chr(39), '.'))}" for line in lines))


def lists(*dd_names):
    """A program that prints the records of each input."""
    statements, data = ["LR    12,15", "DROP  15", "USING P,12", "LR    11,14"], "CARD     DS    CL80\n"
    for n, name in enumerate(dd_names):
        statements += [f"OPEN  (IN{n},(INPUT))", f"!NEXT{n}    GET   IN{n},CARD", "XPNCH CARD,80",
                       f"B     NEXT{n}", f"!DONE{n}    CLOSE (IN{n})"]
        data += f"IN{n}      DCB   DDNAME={name},DSORG=PS,MACRF=GM,EODAD=DONE{n}\n"
    return program(*statements, "LR    14,11", data=data)


def job(source, *dds):
    return "//J JOB\n//S EXEC ASMACLG\n//C.SYSIN DD *\n" + source + "/*\n" + "".join(f"//G.{dd}\n" for dd in dds)


class Mark(CourseCase):
    def mark(self, cases, programs, *flags, **options):
        """What it prints, and each program's cells. `programs` is files, or a list of paths."""
        if isinstance(programs, dict):
            self.folder_of(".", programs)
        self.said = self.espion("mark", self.folder_of("cases", cases), "--csv", "marks.csv",
                                "--max-instructions", "100000", *flags, "--", *programs, **options)
        if options.get("status"):
            return None
        self.heading, *rows = rows_of((self.folder / "marks.csv").read_text())
        return {row[0]: row[1:] for row in rows}

    def test_each_case_passes_or_has_its_reason(self):
        marks = self.mark(PUBLIC | HIDDEN, {"a.asm": SUM, "b.asm": POSITIVE, "c.asm": DIVIDES,
                                            "d.asm": SPINS, "e.asm": MISSPELT, "f.asm": ""})
        self.assertEqual(self.heading, ["program", "none", "signs", "small", "score"])
        self.assertEqual(marks["a.asm"], ["pass", "pass", "pass", "3"])
        self.assertEqual(marks["b.asm"], [
            "pass", 'line 1: expected "SUM          -2" but got "SUM          12"', "pass", "2"])
        expect(marks["c.asm"][0], r"^FIXED.POINT DIVIDE.*\(S0C9\)")
        expect(marks["d.asm"][2], r"^INSTRUCTION LIMIT REACHED \(--max-instructions 100000\)")
        expect(marks["e.asm"][1], "^does not assemble: e.asm:8:.*NXET")
        self.assertEqual([marks[name][3] for name in ("c.asm", "d.asm", "e.asm", "f.asm")], ["0"] * 4)
        self.assertIn('b.asm: 2 of 3\n  signs: line 1 differs\n      expected "SUM          -2"\n'
                      '      but got  "SUM          12"\n                             ^\n', self.said)
        expect(self.said, "c.asm:4: DR 4,3", "1 of 6 passed every case")
        self.assertEqual(self.said.count("does not assemble:\n      e.asm"), 1)
        self.assertEqual(self.mark({}, list(marks), "--jobs", "1"), marks)

    def test_only_trailing_blanks_and_line_ends_are_ignored(self):
        marks = self.mark({
            "1.expected": "A\n\nÉ B\n", "2.expected": "A  \r\n \r\nÉ B\t\r\n\r\n".encode("cp1252"),
            "3.expected": "\fA\r\rÉ B".encode("utf-16"), "4.expected": "A\nÉ B\n",
            "5.expected": " A\n\nÉ B\n", "6.expected": "A\n\nÉ  B\n", "7.expected": "a\n\nÉ B\n",
            "8.expected": "A\n", "9.expected": "A\n\nÉ B\n\nC\n", "10.expected": ""},
            {"p.asm": prints("1A  ", "0É B", " ")})["p.asm"]
        self.assertEqual(self.heading[1:-1], [str(number) for number in range(1, 11)])
        self.assertEqual(marks[:3] + marks[7:], ["pass"] * 3 + [
            'line 3: expected no more output but got "É B"',
            'line 5: expected "C" but got no more output',
            'line 1: expected no more output but got "A"', "3"])

    def test_a_fault_after_the_right_output_is_no_pass(self):
        marks = self.mark({"a.expected": "A\n"}, {
            "fault.asm": program("XPRNT =C' A',2", "DC    H'0'"),
            "code.asm": program("XPRNT =C' A',2", "LA    15,8"),
            "forged.asm": prints(" A", " pass")})
        self.assertEqual([cells[1] for cells in marks.values()], ["0", "1", "0"])

    def test_a_students_text_stays_text(self):
        marks = self.mark({"=a.expected": "x\n"}, {"=1+1.asm": prints(' ";=2,@3'), "-b.asm": SUM,
                                                   "@c.asm": SUM, "+d;=e.asm": SUM})
        self.assertEqual(self.heading[1], "'=a")
        self.assertEqual(list(marks), ["'=1+1.asm", "'-b.asm", "'@c.asm", "'+d;'=e.asm"])
        self.assertEqual(marks["'=1+1.asm"][0], 'line 1: expected "x" but got "";\'=2,@3"')

    def test_a_folder_is_linked_and_has_its_own_macros_and_the_courses(self):
        caller = program("L     15,=V(SUM)", "BR    15")
        self.folder_of(".", {"ann/main.asm": caller, "ann/a.asm": USES_MACRO, "ann/add.mac": ADD,
                             "ben/sum.asm": USES_MACRO, "cy/notes.txt": "", "given/ADD.MAC": ADD,
                             "di/z.asm": program("XPRNT =C' SUM           3',16"), "di/a.asm": SUBTRACTS,
                             "di/handed-in.txt": "RECEIPT\nFile: z.asm (9 bytes)\n",
                             "ed/sum.asm": USES_MACRO, "ed/add.mac": ADD})
        marks = self.mark(PUBLIC, ["ann", "ben", "cy", "di", "ed/sum.asm"])
        self.assertEqual([cells[1] for cells in marks.values()], ["1", "0", "0", "1", "1"])
        expect(marks["cy"][0], "the folder has no program")
        self.assertEqual(self.mark({}, ["ben"], "--macros", "given"), {"ben": ["pass", "1"]})

    def test_a_program_sees_neither_the_answers_nor_a_neighbours_files(self):
        self.folder_of(".", {"all/ann.asm": SUM, "all/add.mac": ADD, "all/ben.asm": USES_MACRO,
                             "cy/sum.asm": USES_MACRO})
        (self.folder / "cy/add.mac").symlink_to("../all/add.mac")
        for path in ["all/ben.asm", "cy", "cy/sum.asm"]:
            expect(self.mark(PUBLIC, [path])[path][0], "does not assemble")
        self.mark({}, ["cy"], "--macros", "cases", status=1)
        expect(self.said, "every program could read the cases")
        self.mark({}, ["all/ben.asm"], "--macros", "all", status=1)
        expect(self.said, "every program could read all/ben.asm")

    def test_a_data_set_name_reaches_no_answer_and_no_other_case(self):
        cases = {"a.expected": "SECRET\n", "b.expected": "", "b.data": "SECRET\n"}
        self.folder_of("cases", {"ben.txt": "SECRET\n"})
        names = ["A.EXPECTED", "CASES(A.EXPECTED)", "CASE(EXPECTED)", "B.DATA", "CASES(B)", "CASE(DATA)", "BEN"]
        marks = self.mark(cases, {f"cases/p{n}.asm": job(lists("IN"), f"IN DD DSN={name},DISP=SHR")
                                  for n, name in enumerate(names)})
        self.assertNotIn("pass", [cells[0] for cells in marks.values()])
        self.write("own/b.data", "SECRET\n")
        marks = self.mark({}, {"own/p.asm": job(lists("IN"), "IN DD DSN=B.DATA,DISP=SHR")})
        self.assertEqual(marks["own/p.asm"][0], "pass")

    def test_the_cases_input_takes_the_place_of_the_students_own(self):
        self.folder_of(".", {"job.asm": job(lists("OLD", "NEW"), "OLD DD *\nMINE", "NEW DD *\nMINE"),
                             "own/p.asm": lists("OLD", "NEW"), "own/old.data": "MINE\n", "own/new.data": "MINE\n"})
        marks = self.mark({"1.old.dd": "A\n", "1.NEW.dd": "B\n", "1.expected": "A\nB\n",
                           "1.1.data": "C\n", "1.1.expected": "C\nMINE\n", "2.expected": "MINE\nMINE\n"},
                          ["job.asm", "own"])
        self.assertEqual(list(marks.values()), [["pass"] * 3 + ["3"]] * 2)

    def test_a_dialect_may_be_named(self):
        source = {"p.asm": prints("1002")}
        self.assertEqual(self.mark({"a.expected": "1002"}, source)["p.asm"][1], "0")
        expect(self.said, "note: a first 0, 1 or - was taken as carriage control")
        self.assertEqual(self.mark({}, source, "--dialect", "z390")["p.asm"][1], "1")
        self.mark({}, source, "--dialect", "cms", status=2)

    def test_no_program_holds_up_the_run(self):
        marks = self.mark({"a.expected": "A\n"}, {
            "waits.asm": program("LPSW  W", data="         DS    0D\nW        DC    X'FE02000000000000'\n"),
            "halts.asm": program("XPRNT =C' A',2", "LPSW  W",
                                 data="         DS    0D\nW        DC    X'0002000000000000'\n"),
            "chatters.asm": program("XPRNT =C' A',2", "BR    15"),
            "calls.asm": program("DC    X'83000008'")}, "--max-lines", "50")
        expect(marks["waits.asm"][0], "but got no more output")
        self.assertEqual(marks["halts.asm"], ["pass", "1"])
        expect(marks["chatters.asm"][0], "OUTPUT LIMIT REACHED")
        expect(marks["calls.asm"][0], "SPECIFICATION")

    def test_instructions_that_take_long_meet_the_limit_of_time(self):
        source = program("LM    2,5,=A(X'100000',X'300000',0,0)", "MVCL  2,4", "BR    15")
        marks = self.mark({"a.expected": ""}, {"p.asm": source}, "--max-instructions", 10 ** 12,
                          "--max-seconds", "1")
        self.assertEqual(marks["p.asm"], ["TIME LIMIT REACHED (--max-seconds 1)", "0"])

    def test_the_console_is_part_of_the_output(self):
        source = program("LA    1,C", "ST    1,72", "SIO   9", "!T        TIO   9", "BNZ   T",
                         data="C        CCW   9,=C'HI',0,2\n")
        self.assertEqual(self.mark({"a.expected": "HI"}, {"p.asm": source}), {"p.asm": ["pass", "1"]})

    def test_the_model_is_the_students_unless_another_is_named(self):
        source = {"p.asm": program("LARL  1,P")}
        self.assertEqual(self.mark({"a.expected": ""}, source)["p.asm"][1], "1")
        self.assertEqual(self.mark({}, source, "--model", "370")["p.asm"][1], "0")

    def test_a_faulty_call_marks_nothing(self):
        self.write("p.asm", SUM)
        self.write("big/a.expected", "")
        os.truncate(self.folder / "big/a.expected", (64 << 20) + 1)
        for cases, arguments, complaint, status in [
                ({"readme": ""}, ["p.asm"], "has no case", 1),
                ({"a.expected": "", "b.data": ""}, ["p.asm"], "b.data: there is no b.expected", 1),
                ({"a.expected": "", "a.dd": ""}, ["p.asm"], "a.dd: name it CASE.DDNAME.dd", 1),
                ({"a.expected": "", "a.data": "x" * 81 + "\n"}, ["p.asm"], "a.data: line 1", 1),
                ({"a.expected": b"a\0b\0\0c\1"}, ["p.asm"], "a.expected: line 1", 1),
                (PUBLIC, ["p.asm", "q.asm"], "cannot read q.asm", 1),
                (PUBLIC, ["p.asm", "--csv", "p.asm"], "name another file for --csv", 1),
                (PUBLIC, ["p.asm", "--csv", "no/m.csv"], "cannot write no/m.csv", 1),
                (PUBLIC, ["p.asm", "--model", "dps6"], "not on dps6", 2),
                (PUBLIC, [], "name the folder of cases, and then the programs", 2)]:
            folder = self.folder_of(f"cases{len(list(self.folder.iterdir()))}", cases)
            said = self.espion("mark", folder, *arguments, status=status)
            self.assertNotIn("passed every case", expect(said, complaint))
        expect(self.espion("mark", "big", "p.asm", status=1), "the folder has over 64M")
        self.folder_of("many", {f"{n}.expected": "" for n in range(4097)})
        expect(self.espion("mark", "many", "p.asm", status=1), "over 4096 files")
        marks = self.mark({"a.expected": "", **{f"a.D{n}.dd": "" for n in range(65)}}, ["p.asm"])
        expect(marks["p.asm"][0], "over 64 inputs")

    def test_a_terminal_shows_progress_and_the_table_can_go_to_a_pipe(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        done = subprocess.run([ESPION, "mark", self.folder_of("cases", PUBLIC | HIDDEN),
                               self.write("p.asm", SUM).name, "--csv", "-"],
                              cwd=self.folder, stdout=subprocess.PIPE, stderr=theirs, text=True)
        expect(os.read(ours, 4096).decode(), r"marking: \d of 3 runs\r")
        self.assertEqual([row[0] for row in rows_of(done.stdout)], ["program", "p.asm"])
