"""LAB's files: CMS's format on each type of disk, and no saved file lost whatever happens."""

import random
import signal

from dialogue import SPY, expect
from lab import (EDIT, FINE, QUESTION, READY, LabCase, do, enter, keep, refused, student, typed)

LONG = "\n".join(f"LINE {n}" for n in range(4700))  # more than the first two chain links name


class Format(LabCase):
    def check(self, disk):
        user = self.lab(disk=disk)
        keep(user, "long memo", LONG)
        do(user, "copy long memo longer")
        do(user, "assemble hello")
        listing = typed(user, "hello listing")
        files = self.minidisk().files
        self.assertEqual(files["LONGER MEMO"], LONG.splitlines())
        self.assertEqual(files["HELLO LISTING"], listing)

    def alter(self, user, block, change):
        """Changes the start of block 3 or 4 behind LAB's back, and logs in again."""
        user.type("logout")
        user.until_closed()
        self.service.stop()
        with (self.site / "volumes/ANN.ckd").open("r+b") as image:
            start = image.read(1 << 20).index("CMS=".encode("cp037")) + (block - 3) * 808
            image.seek(start)
            changed = change(image.read(800))
            image.seek(start)
            image.write(changed)
        self.service.start()
        return self.service.login("ann", READY)

    def test_a_2311_holds_cms_files(self):
        self.check("2311 1 30")

    def test_a_2314_with_a_map_of_several_blocks_holds_cms_files(self):
        self.check("2314 1 55")

    def test_a_3330_holds_cms_files(self):
        self.check("3330 1 4")

    def test_a_3340_holds_cms_files(self):
        self.check("3340 1 11")

    def test_a_3350_holds_cms_files(self):
        self.check("3350 1 2")

    def test_the_directory_grows_and_its_gaps_are_used_again(self):
        user = self.lab()
        for number in range(45):
            do(user, f"copy hello assemble f{number}")
        do(user, "erase f1* *")
        do(user, "copy hello")
        self.assertEqual(do(user, "listf * * a").splitlines()[2].split()[0], "HELLO")
        self.assertEqual(len(self.minidisk().files), 35)

    def test_an_empty_disk_is_formatted_only_with_consent(self):
        user = self.serve(student()).login("ann", READY)
        expect(user.greeting, "191 is empty. Type FORMAT")
        enter(user, "note memo", "KEPT")
        user.ask("file", QUESTION)
        user.ask("no", EDIT, "until you type FORMAT")
        user.ask("file", QUESTION)
        user.ask("yes", READY, FINE, "750 blocks")
        self.assertEqual(typed(user, "note memo"), ["KEPT"])

    def test_a_disk_of_another_system_is_left_alone(self):
        user = self.lab()
        user = self.alter(user, 3, lambda label: "VOL1".encode("cp037"))
        refused(user, "copy hello", "something other than CMS files")

    def test_a_damaged_directory_is_reported(self):
        user = self.alter(self.lab(), 4, lambda master: b"\x7f\xff")
        for command in ("listf", "copy hello"):
            refused(user, command, "191 is damaged: block 32767")

    def test_a_full_directory_refuses_one_more_file(self):
        user = self.lab()
        for number in range(20):
            do(user, f"copy hello assemble f{number}")
        user = self.alter(user, 4, lambda master: master[:2] * 170 + b"\xff\xff")
        refused(user, "copy decimal", "3400 files at most")

    def test_a_file_of_too_many_records_is_refused(self):
        user = self.lab(disk="3350 1 12", storage="4M")
        keep(user, "long", " MACRO\n MANY\n LCLA &N\n.MORE ANOP\n" + " DS C\n" * 40
             + "&N SETA &N+1\n AIF (&N LT 1650).MORE\n MEND\nLONG CSECT\n MANY\n END")
        refused(user, "assemble long", "65533 records at most")
        self.assertEqual(list(self.minidisk().files), ["LONG ASSEMBLE"])


class NothingLost(LabCase):
    def test_a_full_disk_keeps_the_old_file_and_the_editors_text(self):
        user = self.lab(disk="2314 1 1")
        old = [f"OLD {n}" for n in range(500)]
        keep(user, "work memo", "\n".join(old))
        do(user, "copy work memo spare")
        refused(user, "copy work memo more", "is full")
        enter(user, "work memo", "NEW")
        user.ask("file", EDIT, "is full, and no file was changed")
        user.ask("type", EDIT, "1 NEW")
        user.ask("erase spare memo", EDIT)
        do(user, "file")
        self.assertEqual(self.minidisk().files, {"WORK MEMO": ["NEW", *old]})

    def test_a_disk_filled_to_the_last_block_can_be_cleared(self):
        user = self.lab(disk="2314 1 1")
        keep(user, "tiny memo", "X")
        count = 0
        while "is full" not in user.ask(f"copy tiny memo t{count}", READY):
            count += 1
        do(user, "rename t0 memo t0 note")
        do(user, "erase * memo")
        self.assertGreater(count, 60)
        self.assertEqual(self.minidisk().files, {"T0 NOTE": ["X"]})

    def test_a_deck_that_does_not_fit_stays_in_the_reader(self):
        user = self.lab(disk="2314 1 1")
        keep(user, "big memo", "\n".join(f"CARD {n}" for n in range(705)))
        do(user, "cp xfer 00d to ann")
        user.ask("punch big memo", FINE)
        user.ask("readcard copy memo", r"is full(.|\n)*RC=13.*\n")
        do(user, "erase big memo")
        do(user, "readcard copy memo", "705 cards")

    def test_a_kill_in_mid_write_leaves_the_old_file_or_the_new(self):
        user = self.lab()
        versions = [typed(user, name) for name in ("hello", "paging")]
        do(user, "copy hello assemble work")
        keep(user, "churn exec", "-AGAIN COPY PAGING ASSEMBLE WORK (REPLACE\n&TYPE ROUND\n"
                                 "COPY HELLO ASSEMBLE WORK (REPLACE\n&GOTO -AGAIN")
        chance = random.Random(7)
        for _ in range(12):
            user.ask("churn", "(ROUND\n){%d}" % chance.randint(1, 9))
            self.service.restart(signal.SIGKILL)
            user = self.service.login("ann", READY)
            self.assertIn(typed(user, "work"), versions)
        self.assertIn(self.minidisk().files["WORK ASSEMBLE"], versions)

    def test_a_stop_before_any_write_of_a_save_leaves_the_old_file(self):
        user = self.lab()
        old, new = typed(user, "hello"), typed(user, "decimal")
        do(user, "copy hello assemble work")
        keep(user, "save exec", "CP SPY\nCOPY DECIMAL ASSEMBLE WORK (REPLACE")
        outcomes = []
        while new not in outcomes:
            for request in ("save", "on all normal", "stop instruction sio",
                            *["go"] * len(outcomes)):
                user.ask(request, SPY)
            user.type("#cp logout")
            user.until_closed()
            user = self.service.login("ann", READY)
            outcomes.append(typed(user, "work"))
        self.assertGreater(len(outcomes), 10)
        self.assertEqual(outcomes[:-1], [old] * (len(outcomes) - 1))
        self.assertEqual(self.minidisk().files["WORK ASSEMBLE"], new)
