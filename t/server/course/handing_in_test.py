"""Handouts, assignments, SUBMIT, CHECK and espion collect, on a service."""

import base64
import re
import shutil
import signal
import subprocess
import zlib

from course import CLASS, COURSE, HIDDEN, MISSPELT, PUBLIC, SPINS, SUBTRACTS, SUM, CourseCase, member
from dialogue import PASSWORD, SOURCE, entry, expect
from lab import READY, do, keep, refused, typed
from page import Page

ADD = "         MACRO\n         ADD\n         AR    3,2\n         MEND\n"
USES_MACRO = SUM.replace("AR    3,2", "ADD")


def receipt_in(text):
    return re.search(r"RECEIPT (\d+-[0-9A-F]{10})", text)[1]


class Class(CourseCase):
    def student(self, name="ann"):
        user = self.login(name)
        do(user, "format")
        return user

    def submit(self, name, text, *flags, file="sum.asm", **options):
        return self.by(name, "submit", self.write(f"{name}/{file}", text), *flags, **options)

    def fetched(self, path):
        return (self.folder / path).read_text()


class Handouts(Class):
    def test_the_courses_disk_reaches_a_student_who_is_logged_in(self):
        self.open_class()
        ann = self.student()
        expect(self.teacher("handout"), "The disk of CS1 is empty")
        self.folder_of(".", {"sum.asm": USES_MACRO, "add.mac": ADD, "sum.data": "20\r\n22\r\n".encode("utf-16")})
        expect(self.teacher("handout", "sum.asm", "add.mac", "sum.data"), "add.mac is ADD MACRO")
        do(ann, "run sum", "SUM 42")
        self.teacher("handout", self.write("sum.data", "7\n"))
        do(ann, "run sum", "SUM 7")
        self.teacher("handout", "--remove", "add.mac")
        self.assertEqual(re.findall(r"(?m)^(\w+) +(\w+) +\d+ lines", self.teacher("handout")),
                         [("SUM", "ASSEMBLE"), ("SUM", "DATA")])
        expect(self.teacher("handout", "--remove", "add.mac", status=1), "add.mac: it is not on the disk")
        refused(ann, "link cs1 191 199 mw")

        self.folder_of(".", {"ok.asm": SUM, "ok.mlc": SUM, "muchtoolong.asm": SUM, "big.data": "x\n" * 9000,
                             "huge.data": "x" * (8 << 20)})
        for files, complaint in [(["muchtoolong.asm"], "up to 8 letters"), (["ok.mlc"], "would be OK ASSEMBLE"),
                                 (["huge.data"], "over 8M"), (["ok.asm"] * 200, "200 files at a time")]:
            expect(self.teacher("handout", "ok.asm", *files, status=1), complaint)
        expect(self.teacher("handout", "big.data", status=1), "no room for BIG DATA")
        self.assertNotRegex(self.teacher("handout"), "OK|BIG")

    def test_a_deck_goes_to_every_students_reader_or_to_none(self):
        self.open_class(settings="spool_quota = 64K\n")
        expect(self.teacher("handout", "--reader", self.write("big.data", "x\n" * 500), status=1),
               "2 copies would pass your spool quota")
        expect(self.teacher("handout", "--reader", self.write("hint.data", "Add.\n")), "readers of 2 students")
        ben = self.student("ben")
        do(ben, "readcard hint data")
        self.assertEqual(typed(ben, "hint data"), ["Add."])
        self.assertEqual(len(list(self.site.glob("spool/*.spool"))), 1)


class Deadlines(Class):
    def test_a_time_is_read_in_the_teachers_zone(self):
        self.open_class()
        paris = {"TZ": "CET-1CEST,M3.5.0,M10.5.0/3"}
        for due, shown in [("2037-03-14", "2037-03-14 23:59:59 CET"),
                           ("2037-07-01 9:05", "2037-07-01 09:05:59 CEST"),
                           ("2037-07-01T09:05:00-0330", "2037-07-01 09:05:00 -03:30"), ("never", "no deadline")]:
            self.assertIn(shown, self.teacher("assign", "hw1", "--due", due, env=paris))
        for due, complaint in [("03/04/2037", "write the year first"), ("2037-02-30", "is no time"),
                               ("2037-03-14 5pm", "use 24 hours"), ("2037-03-14 11:59 PM", "use 24 hours"),
                               ("2037-03-29 02:30", "never comes"), ("2037-10-25 02:30", "comes twice")]:
            expect(self.teacher("assign", "hw1", "--due", due, env=paris, status=2), complaint)
        expect(self.teacher("assign", "hw1", "--due", "now", "--zone", "Mars/Olympus", status=2),
               "no time zone Mars/Olympus")

    def test_the_deadline_is_the_same_instant_in_every_zone(self):
        self.open_class()
        self.teacher("assign", "hw1")
        clock = re.search(r"Time: (\S+ \S+) UTC", self.submit("ann", SUM))[1]
        for zone, verdict in [("UTC0", "UTC on time"), ("EAST-2", "EAST LATE by 2 h 0 min"),
                              ("WEST2", "WEST on time")]:
            self.teacher("assign", "hw1", "--due", clock, env={"TZ": zone})
            expect(self.teacher("collect", "hw1", "--list"), verdict)

    def test_late_work_is_marked_or_refused_and_an_extension_is_for_one_student(self):
        self.open_class()
        self.teacher("assign", "hw1", "--due", "2999-01-01")
        first = self.submit("ann", SUBTRACTS)
        self.teacher("assign", "hw1", "--due", "2001-01-01")
        expect(self.submit("ben", SUM), r"LATE by \d+ d")
        expect(self.teacher("assign", "hw1", "--no-late"), "no late work")
        expect(self.submit("ben", SUM, status=1), "nothing was handed in: HW1 closed at 2001-01-01 23:59:59")
        self.teacher("assign", "hw1", "--student", "ann", "--due", "2999-01-01")
        expect(self.submit("ann", SUM), "RECEIPT 2-", "on time", "takes the place of your number 1")
        self.submit("ben", SUM, status=1)
        expect(self.by("ann", "submit"), "HW1 of CS1: due 2999-01-01", "on time, receipt 2-")
        expect(self.teacher("collect", "hw1"), "Fetched 2")
        expect(self.teacher("collect", "hw1", "--on-time"), "BEN NOTHING ON TIME", "1 on time, 1 late")
        self.assertEqual([path.name for path in self.folder.glob("hw1/[!.]*")], ["ann"])
        expect(self.teacher("collect", "hw1", "--student", "ann", "--number", "1"), receipt_in(first))
        self.assertEqual([self.fetched("hw1/ann/sum.asm"), self.fetched("hw1/.earlier/ann-1/sum.asm")],
                         [SUBTRACTS, SUM])
        expect(self.teacher("assign", "hw1", "--due", "2002-01-01"), "due 2002-01-01 23:59:59 UTC; no late work")
        expect(self.teacher("assign", "hw1", "--close", "2001-06-01", status=1), "close before it is due")
        expect(self.teacher("assign", "hw1", "--remove", status=1), "ANN holds a receipt")

    def test_extensions_are_bounded_and_one_that_exists_can_still_be_moved(self):
        self.open_class()
        self.teacher("assign", "hw1", "--due", "2030-01-01")
        self.teacher("assign", "hw1", "--student", "ann", "--due", "2031-01-01")
        path = self.site / "users/CS1/assignments/HW1.assignment"
        before, _, after = path.read_bytes()[:-4].partition(b"\0\0\0\1\0\0\0\3ANN")
        others = b"".join(b"\0\0\0\5S%04d" % number + after[:8] for number in range(1999))
        content = before + (2000).to_bytes(4, "big") + others + b"\0\0\0\3ANN" + after
        path.write_bytes(content + zlib.crc32(content).to_bytes(4, "big"))
        expect(self.teacher("assign", "hw1", "--student", "ben", "--due", "2031-01-01", status=1),
               "2000 students have more time already")
        expect(self.teacher("assign", "hw1", "--student", "ann", "--due", "2032-01-01"), "for ANN: due 2032")


class HandingIn(Class):
    def test_submit_takes_the_students_macros_along_and_check_agrees_with_the_marker(self):
        self.open_class()
        ann = self.student()
        keep(ann, "sum", USES_MACRO)
        refused(ann, "submit sum", "no assignment yet")
        self.teacher("assign", "hw1", "--cases", self.folder_of("cases", PUBLIC))
        ann.ask("check sum", READY, "does not assemble", "0 of 1 public case of", "RC=")
        keep(ann, "add macro", ADD.replace("AR ", "SR "))
        verdict = ann.ask("check sum", READY, "RC=")
        do(ann, "submit", "HW1 of CS1: no deadline not handed in")
        keep(ann, "notes memo", "SORRY")
        receipt = do(ann, "submit sum assemble notes memo", r"From: ANN \(Ann Lee\)")
        self.assertEqual(re.findall(r"File: (\S+)", receipt), ["sum.asm", "notes.memo", "add.mac"])

        self.teacher("collect", "hw1")
        self.assertIn(self.fetched("hw1/ann/handed-in.txt"), receipt)
        self.assertEqual(self.fetched("hw1/ann/sum.asm"), USES_MACRO)
        marked = self.espion("mark", "cases", "hw1/ann").splitlines()[1:-1]
        self.assertEqual((len(marked), marked), (4, verdict.splitlines()[:4]))

        self.write("hw1/ann/sum.asm", "the teacher's remarks")
        expect(self.teacher("collect", "hw1"), "Fetched 0 into hw1; 1 there already")
        self.assertEqual(self.fetched("hw1/ann/sum.asm"), "the teacher's remarks")
        self.write("mine/ann/letter", "")
        expect(self.teacher("collect", "hw1", "-o", "mine", status=1), "mine/ann is in the way")

        keep(ann, "bad", MISSPELT)
        do(ann, "submit bad", "RECEIPT 2-", "It is handed in, but does not assemble")
        refused(ann, "cp submit" + " A" * 33, "bad operand A")
        refused(ann, "submit hello", "your own disk has no file HELLO ASSEMBLE")
        keep(ann, "submit exec", "&TYPE MINE")
        do(ann, "submit sum", "^MINE")

    def test_a_runaway_ends_a_check_whatever_the_teacher_allows(self):
        self.open_class(settings="check_seconds = 1\n")
        self.teacher("assign", "hw1", "--cases", self.folder_of("cases", PUBLIC | HIDDEN),
                     "--max-instructions", 10 ** 15)
        ann = self.student()
        keep(ann, "sum", SPINS)
        verdict = ann.ask("check sum", READY, "this takes longer than the service allows",
                          "0 of 3 public cases of HW1 passed, and no more were tried")
        self.assertNotIn("small", verdict)

    def test_a_check_from_the_page_fails_and_concludes_however_long_its_reply(self):
        self.open_class()
        cases = {f"{'x' * 200}{number}.expected": "y" * 100 + "\n" for number in range(250)}
        self.teacher("assign", "hw1", "--cases", self.folder_of("cases", cases))
        self.service.terminals.append(page := Page(self.service.port))
        page.login("ann", READY)
        page.request("WRITE SUM ASSEMBLE A NONE", SUM)
        expect(page.text_of("FUNCTION CHECK SUM", "", "REFUSED"),
               "0 of 250 public cases of HW1 passed, and no more were tried")

    def test_a_long_check_holds_up_no_backup_and_attention_ends_it(self):
        self.open_class(settings="check_seconds = 3600\n")
        self.teacher("assign", "hw1", "--cases", self.folder_of("cases", PUBLIC | HIDDEN),
                     "--max-instructions", 10 ** 15)
        ann = self.student()
        keep(ann, "sum", SUM.replace("AR    3,2", "B     *"))
        ann.ask("check sum", "none: pass")
        self.espion("backup", "all.tar", "--site", self.site)
        ann.attention()
        self.assertNotIn("public cases", ann.until("CP> "))
        ann.ask("begin", READY, "RC=")

    def test_the_assignment_is_the_one_named_or_the_only_one_open(self):
        self.open_class(CLASS + COURSE.replace("CS1", "CS2") + member("CY", "COURSE CS2")
                        + member("TA", "COURSE CS2 TEACHER", course="COURSE CS1 TEACHER"))
        self.teacher("assign", "hw1", "--due", "2001-01-01", "--no-late")
        self.teacher("assign", "hw2")
        expect(self.submit("ann", SUM), "for HW2 of CS1")
        self.teacher("assign", "hw3")
        expect(self.submit("ann", SUM, status=1), "say FOR which assignment: HW1, HW2, HW3")
        expect(self.submit("ann", SUM, file="hw3.asm"), "for HW3 of CS1")
        expect(self.submit("ann", SUM, "--for", "hw9", status=1), "no assignment HW9")
        expect(self.by("ta", "assign", "hw2", status=1), "you teach both CS1 and CS2")
        self.by("ta", "assign", "hw2", "--course", "cs2")
        cy = self.student("cy")
        keep(cy, "sum", SUM)
        refused(cy, "submit sum for hw2", "two of your courses have a HW2")
        do(cy, "submit sum for hw2 cs2", "for HW2 of CS2")
        refused(cy, "check sum for hw3", "HW3 has no public cases")
        expect(self.teacher("assign", "hw1", "--remove"), "HW1 is removed")
        self.assertNotIn("HW1", self.teacher("assign"))

    def test_only_a_teacher_of_the_course_may_see_or_change_it(self):
        self.open_class(CLASS + COURSE.replace("CS1", "CS2") + entry("OUT", classes="AB")
                        + member("OTHER", course="COURSE CS2 TEACHER"))
        self.teacher("assign", "hw1")
        self.submit("ann", SUM)
        for user, flags in [("ben", []), ("other", ["--course", "cs1"])]:
            for command in [["collect", "hw1"], ["collect", "hw1", "--student", "ann"], ["handout", "ann/sum.asm"],
                            ["assign", "hw1", "--due", "now"], ["assign", "hw1", "--remove"]]:
                expect(self.by(user, *command, *flags, status=1), "is not a teacher of")
        expect(self.submit("out", SUM, status=1), "OUT is in no course")
        expect(self.submit("other", SUM, "--course", "cs1", status=1), "you are not in a course CS1")
        expect(self.by("ben", "submit"), "not handed in")
        expect(self.submit("ben", "RECEIPT", file="handed-in.txt", status=1), "rename file number 1")
        self.assertFalse((self.folder / "hw1").exists())

        line = self.service.connect()
        line.ask("transfer 1 ben", "ENTER PASSWORD:")
        line.ask(PASSWORD, "TRANSFER READY")
        line.ask("COURSE 3", "GO")
        line.ask(base64.b64encode(b"\2\0\0").decode(), "cannot read that request")
        for name, answer in [(b"..", "rename file"), (b"../ANN/a", "rename file"), (b"a\nb", "rename file"),
                             (b"a", "DATA")]:
            request = b"\1\12" + bytes(79) + b"\0\0\0\1" + len(name).to_bytes(4, "big") + name + bytes(4)
            line.ask(f"COURSE {len(request)}", "GO")
            line.type(*base64.encodebytes(request).decode().split())
            line.until(answer)

    def test_work_is_bounded_and_the_last_on_time_is_never_pushed_out(self):
        self.open_class(settings="work_quota = 12K\n")
        self.teacher("assign", "hw1", "--due", "2999-01-01")
        self.submit("ann", "0")
        clock = re.search(r"Time: (\S+ \S+) UTC", self.submit("ann", "1"))[1]
        self.teacher("assign", "hw1", "--due", clock)
        while "LATE" not in self.submit("ben", "x"):
            pass
        for text in "234":
            self.submit("ann", text)
        self.assertEqual(sorted(path.name[4:12] for path in self.site.glob("users/CS1/work/ANN/*")),
                         ["00000002", "00000004", "00000005"])
        expect(self.submit("ann", "x" * 9000, status=1), "quota of 12K")
        expect(self.submit("ann", "x" * ((512 << 10) + 1), status=1), "over 512K")
        expect(self.by("ann", "submit", *(self.write(f"{n}.asm", "") for n in range(65)), status=1),
               "1 to 64 files")
        expect(self.teacher("collect", "hw1", "--on-time"), "ANN 2-")
        expect(self.teacher("collect", "hw1", "--list"), r"ANN 5-.*LATE.*\(2 was on time\)")
        self.assertEqual(self.fetched("hw1/ann/sum.asm"), "1")

        expect(self.teacher("assign", "hw2", "--cases", self.folder_of("big", {"a.expected": "x" * (1 << 20) + "\n"}),
                            status=1), "over 1024K")
        folder = self.site / "users/CS1/assignments"
        for number in range(99):
            shutil.copy(folder / "HW1.assignment", folder / f"A{number}.assignment")
        expect(self.teacher("assign", "hw2", status=1), "100 assignments at most")

    def test_a_receipt_survives_a_crash_and_a_backup_and_goes_with_its_user(self):
        self.open_class()
        self.teacher("handout", self.write("add.mac", ADD))
        self.teacher("assign", "hw1", "--due", "2037-03-14")
        for student in "ann", "ben":
            self.teacher("assign", "hw1", "--student", student, "--due", "2037-03-16")
        receipt = receipt_in(self.submit("ann", SUM))
        self.assertNotEqual(receipt_in(self.submit("ben", SUM)), receipt)
        draft = self.write("site/users/CS1/work/ANN/HW1.00000002.work.new-abcdef", "cut short")
        self.service.restart(signal.SIGKILL)
        self.assertFalse(draft.exists())
        self.espion("backup", "all.tar.gz", "--site", self.site)
        self.service.stop()
        shutil.rmtree(self.site)
        self.espion("restore", "all.tar.gz", "--site", self.site)
        self.service.start()
        expect(self.teacher("collect", "hw1"), f"ANN {receipt}")
        expect(self.teacher("handout"), "ADD MACRO")
        expect(self.teacher("assign"), "for ANN: due 2037-03-16")

        work = self.site / "users/CS1/work"
        shutil.copy(work / "ANN/HW1.00000001.work", work / "BEN")
        expect(self.teacher("collect", "hw1", "--list"), "BEN number 1 .* is damaged")
        expect(self.espion("deluser", "ann", "--site", self.site), "work that they handed in: deleted")
        self.assertEqual([path.name for path in work.iterdir()], ["BEN"])
        self.assertEqual(re.findall(r"for (\w+): due", self.teacher("assign")), ["BEN"])
        expect(self.espion("deluser", "cs1", "--site", self.site), "all that was handed in: deleted")
        self.assertFalse(work.exists())
        self.assertNotRegex((self.site / "directory").read_text(), r"(?m)^ (COURSE|LINK)")

    def test_version_1_of_the_stored_files_opens(self):
        shutil.copytree(SOURCE / "t/fixtures/course/CS1", self.site / "users/CS1")
        subprocess.run(["chmod", "-R", "u+w", self.site], check=True)
        self.open_class()
        expect(self.teacher("assign"), "due 2037-03-14 23:59:59 CET; late until 2037-03-20", "1 public case",
               "for BEN: due 2037-03-16")
        expect(self.teacher("collect", "hw1"), "ANN 1-13B5D6BCB7")
        self.assertEqual(self.fetched("hw1/ann/sum.asm"), SUM)
