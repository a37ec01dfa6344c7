"""ACCESS: a teacher's disk that a student links, and that changes while she uses it."""

import re

from dialogue import CP, SOURCE, SPY, entry
from lab import EDIT, QUESTION, READY, LabCase, do, enter, keep, refused, typed
from page import Page

GREET = " MACRO\n GREET\n XPRNT =C' {}',6\n MEND"
START = "START CSECT\n USING *,15\n GREET\n COPY ECHO\n SR 15,15\n BR 14\nC DC CL81' '\n END"


class CourseDisk(LabCase):
    def setUp(self):
        super().setUp()
        self.service = self.serve(
            entry("PROF", "IPL LAB", "MDISK 191 2314 1 5 PROF W", "MDISK 192 3330 1 9 COURSE W")
            + entry("ANN", "IPL LAB", "MDISK 191 2314 1 5 ANN W", "LINK PROF 192 192 RR",
                    "LINK PROF 191 2A0 RR", storage="256K"))
        self.prof, self.ann = (self.service.login(name, READY) for name in ("prof", "ann"))
        do(self.prof, "format")
        do(self.ann, "format")
        do(self.ann, "access", "D 192 R/O not formatted")
        enter(self.prof, "greet macro d", GREET.format("FIRST"))
        self.prof.ask("file", QUESTION, "disk 192 is empty")
        do(self.prof, "yes")

    def test_macros_members_data_execs_and_sources_are_found_there(self):
        prof, ann = self.prof, self.ann
        keep(prof, "echo copy d", " XREAD C+1,80\n XPRNT C,81")
        keep(prof, "start data d", "A CARD")
        keep(prof, "start", START)
        do(prof, "copy start assemble a = = d")
        keep(prof, "try exec d", "RUN START")
        do(ann, "listf", "START ASSEMBLE D1", "HELLO ASSEMBLE S2")
        do(ann, "try", "FIRST\nA CARD")
        keep(prof, "greet macro a", GREET.format("LATER"))
        do(prof, "copy greet macro a = = d (replace")
        do(ann, "start", "LATER")
        keep(ann, "own macro", GREET.format("MINE "))
        do(ann, "rename own macro greet")
        do(ann, "assemble start")
        do(ann, "start", "MINE")
        ann.ask("edit start assemble d", EDIT, "has 8 lines")
        do(ann, "file")
        do(ann, "listf start assemble", "A1(.|\n)*D1")
        ann.ask("spy", SPY)
        ann.ask("type start data", SPY, "A CARD")

    def test_a_program_reads_a_data_set_there(self):
        keep(self.prof, "marks data d", " TOP MARKS")
        keep(self.ann, "show", "//J JOB\n//S EXEC ASMACLG\n//C.SYSIN DD *\n"
             "S CSECT\n LR 12,15\n USING S,12\n LR 11,14\n OPEN (IN)\n GET IN,C\n XPRNT C,80\n"
             " SR 15,15\n BR 11\nIN DCB DDNAME=IN,MACRF=GM,DSORG=PS\nC DS CL80\n END\n/*\n"
             "//G.IN DD DSN=COURSE.MARKS,DISP=SHR")
        do(self.ann, "run show", "TOP MARKS")

    def test_only_its_owner_changes_it_and_only_by_its_mode(self):
        refused(self.ann, "erase greet macro d", "192 is read-only")
        refused(self.ann, "copy hello assemble s = = d", "192 is read-only")
        refused(self.prof, "erase greet macro", "is on disk D")
        do(self.prof, "rename greet macro d hi =")
        do(self.ann, "listf hi macro", "D1")
        do(self.prof, "erase hi macro d")
        refused(self.ann, "type hi macro", "not found")

    def test_modes_are_given_and_taken_away(self):
        ann = self.ann
        keep(self.prof, "greet macro a", "OF 191")
        do(ann, "access 2a0 b", "B 2A0 R/O 1 file")
        self.assertEqual(typed(ann, "greet macro"), ["OF 191"])
        do(ann, "access 2a0 z")
        self.assertEqual(len(typed(ann, "greet macro")), 4)
        do(ann, "release d")
        do(ann, "release 2a0")
        self.assertEqual(len(do(ann, "access").splitlines()), 3)
        for line, answer in {"type greet macro d": "not a mode", "access 199 c": "no disk 199",
                             "access 192 s": "other than S", "access 192": "as in",
                             "access 191 b": "your disk A", "release a": "stays",
                             "release q": "not an accessed"}.items():
            refused(ann, line, answer)
        do(self.prof, "access 192 a")
        do(self.prof, "copy hello")
        do(ann, "access 192 d", "2 files")
        do(ann, "cp detach 192")
        refused(ann, "type greet macro", "not found")

    def stop_within_type(self, name):
        """At its first write to the terminal, when it has read one block of the file."""
        source = SOURCE / "conf/lab/lab.asm"
        if not (self.folder / "lab.lst").exists():
            self.espion("asm", source, "--listing", "lab.lst", "-o", "lab.obj")
        listing = (self.folder / "lab.lst").read_text()
        self.ann.type("#cp set adstop " + re.search(r"(?m)^TYPELINE +4 (\w+)", listing)[1])
        self.ann.ask(f"type {name}", "ADDRESS STOP(.|\n)*" + CP)

    def test_cp_does_not_write_a_disk_that_lab_is_using(self):
        self.ann.close()
        self.ann = Page(self.service.port).login("ann", "RECONNECTED.*\n")
        self.service.terminals.append(self.ann)
        keep(self.ann, "own memo", "OLD")
        self.stop_within_type("own memo")
        self.ann.request("WRITE OWN MEMO A ANY", b"new\n", answer="REFUSED BUSY")
        self.ann.ask("begin", READY, "OLD")
        self.ann.request("WRITE OWN MEMO A ANY", b"new\n")
        self.assertEqual(typed(self.ann, "own memo"), ["new"])

    def test_a_file_that_is_replaced_while_it_is_typed_stays_whole(self):
        for name in "old", "new":
            keep(self.prof, f"{name} memo", "\n".join(f"{name} {n}" for n in range(40)))
        for mode, restarts in ("d", False), ("a", False), ("d", True):
            do(self.prof, "copy old memo a long = d (replace")
            do(self.ann, "access 191 a")
            do(self.ann, f"access 192 {mode}")
            self.stop_within_type("long memo")
            for _ in range(2):
                do(self.prof, "copy new memo a long = d (replace")
            if restarts:
                self.service.restart()
                self.ann = self.service.login("ann", CP)
            rest = self.ann.ask("begin", READY, "just been changed" if restarts else r"OLD 39\b")
            self.assertNotIn("NEW", rest)
