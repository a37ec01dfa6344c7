"""Jobs under LAB, whose data sets and modules are the user's files."""

import re

from dialogue import CP, SOURCE, SPY, expect
from jobs import assist, copier, job, lines, program
from lab import READY, LabCase, do, keep, refused, student, typed

READER = assist(" XDUMP CARD,4", "NEXT XREAD CARD,8", " BNZR 14", " XPNCH CARD,8", " B NEXT", "CARD DC CL8' '",
                " DC 9000X'FF'")


class LabJobs(LabCase):
    def test_data_sets_are_read_from_files_and_written_to_them(self):
        user = self.lab()
        keep(user, "course fruit", "APPLE")
        keep(user, "veg data", "LEEK")
        keep(user, "try", job(copier(), "//IN DD DSN=A.COURSE.FRUIT,DISP=SHR", "// DD DSN=A.B(VEG),DISP=SHR",
                              "// DD *", "FIG", "//OUT DD DSN=MY.BASKET,DISP=(NEW,CATLG)"))
        do(user, "run try", "APPLE LEEK FIG")
        self.assertEqual(typed(user, "basket data"), ["APPLE", "LEEK", "FIG"])
        do(user, "erase veg data")
        user.ask("run try", READY, r"S213.*", r"A\.B\(VEG\), which is not here", "RC=255")
        keep(user, "bare", copier())
        keep(user, "in data", "BY NAME")
        do(user, "run bare", "BY NAME")

    def test_a_data_set_that_cannot_be_read_is_not_taken_for_absent_and_replaced(self):
        user = self.lab()
        keep(user, "basket data", "APPLE")
        keep(user, "try", job(copier(), "//IN DD *", "FIG", "//OUT DD DSN=MY.BASKET,DISP=MOD"))
        user.ask("#cp logout", "LOGOUT AT")
        self.service.stop()
        volume = self.site / "volumes/ANN.ckd"
        entry = re.escape("BASKET  DATA    ".encode("cp037"))
        volume.write_bytes(re.sub(b"(?s)(" + entry + b".{16})....", rb"\1" + bytes(4), volume.read_bytes()))
        self.service.start()
        refused(self.service.login("ann", READY), "run try", "BASKET DATA cannot be read: .*damaged")

    def test_modules_and_parts_of_a_source_are_files_and_a_parm_is_as_under_os(self):
        user = self.lab()
        keep(user, "sub", program(" L 2,0(,1)", " XPNCH 2(2),5", name="SUB"))
        keep(user, "tail copy", program(" LINK EP=SUB"))
        keep(user, "try", lines("//A EXEC PGM=SORT", "//B EXEC ASMACLG,PARM.G=THERE", "//C.SYSIN DD *", "* A head.",
                                "// DD DSN=COURSE.TAIL,DISP=SHR"))
        do(user, "run try", "Step A is passed over: it runs SORT", "THERE")
        do(user, "erase tail copy")
        refused(user, "run try", "COURSE.TAIL, which is not here")

    def test_an_option_chooses_the_dialect(self):
        user = self.lab()
        keep(user, "try", program(" XPRNT =C'1002',4"))
        do(user, "run try (z390", r"(?m)^1002")
        do(user, "run try", r"(?m)^002")

    def test_a_job_for_assist_lies_at_0_and_lab_is_whole_afterwards(self):
        user = self.lab()
        keep(user, "try", READER)
        keep(user, "try data", "FILED")
        do(user, "run try", "000018 TO 00001C", "FILED")
        keep(user, "wild", assist(" L 2,=A(X'7000')", " ST 2,0(,2)"))
        user.ask("run wild", READY, "PROTECTION EXCEPTION", "RC=255")
        do(user, "erase try data")
        user.ask("debug try", SPY)
        user.ask("go", "XREAD> $")
        user.ask("typed", "XREAD> $", "TYPED")
        user.ask("/*", SPY, "PROGRAM ENDED")
        user.ask("go", READY)
        do(user, "listf", "TRY ASSEMBLE")

    def test_a_job_goes_on_after_a_restart_with_its_files_where_they_were(self):
        user = self.lab()
        keep(user, "try", assist(" LA 1,=CL8'IN'", " XGET CARD,4", " XGET CARD,4", " XPNCH CARD,4", " BR 14",
                                 "CARD DS CL4", rest=("//IN DD *", "ONE", "TWO")))
        user.ask("cp set adstop a", READY)
        user.ask("run try", CP)
        self.service.restart()
        user = self.service.login("ann")
        expect(user.ask("begin", READY), "TWO", "R; T=")
        do(user, "listf", "TRY ASSEMBLE")

    def test_a_job_of_version_1_goes_on_from_a_saved_machine(self):
        """It waits for a card, after BAKR and with two files open. An IF chooses its next step."""
        saved = (SOURCE / "t/fixtures/machine-3-job").read_bytes()
        user = self.serve(student(model="370X"), files={"machines/ANN": saved}).login("ann", "XREAD> $")
        self.assertNotIn("WRONG", user.ask("two", READY, "ONE TWO THREE"))
