"""EXEC6, the DPS 6's executive, as its user sees it."""

import gzip
import re
import signal

from dialogue import CP, SOURCE, SPY, Case, entry, expect

READY = r"RDY:\n$"
TEXT = r'"\." ALONE\.\n'
DISKETTE = "MDISK 400 DISKETTE 0 80 SIX MR"


class Exec6Case(Case):
    def exec6(self, *statements, storage="128K"):
        self.service = self.serve(entry("ANN", "OPTION MODEL DPS6", "IPL EXEC6", *statements, storage=storage))
        return self.service.login("ann", READY)

    def create(self, user, name, *lines, command="create"):
        user.ask(f"{command} {name}", TEXT)
        user.type(*lines)
        return user.ask(".", READY)

    def typed(self, user, name):
        return user.ask(f"type {name}", READY).splitlines()[:-1]

    def program(self, user, name, source):
        """Assembles it here, and types its words into a file."""
        self.espion("asm", "--model", "dps6", self.write("p.asm", f" ORG X'10000'\n{source}\n END\n"), "--image")
        self.create(user, name, *re.findall(".{1,60}", (self.folder / "p.bin").read_bytes().hex()))


class Tasks(Exec6Case):
    def test_a_task_computes_prints_and_reads(self):
        user = self.exec6()
        user.ask("run primes 1000", READY, "PRIMES FOUND: 168")
        user.ask("run primes 65535", READY, "PRIMES FOUND: 6542")
        user.ask("run hello", r"WHAT IS YOUR NAME\?")
        user.ask("Ada", READY, "GOOD DAY, ADA\n")
        user.ask("run sample", READY, "HI THERE")

    def test_a_task_that_never_ends_starves_lower_levels_but_not_the_dialogue(self):
        user = self.exec6()
        user.ask("start spin", READY, "SPIN IS STARTED AT LEVEL 31")
        user.ask("start primes 100", READY, "LEVEL 32")
        user.ask("start primes 10", READY, "LEVEL 33")
        user.ask("start spin", READY, "ALL IN USE")
        user.ask("run primes 20", READY, "PRIMES FOUND: 8")
        user.ask("tasks", READY, "31 3 SPIN READY", "32 3 PRIMES READY", "33 3 PRIMES READY")
        user.ask("stop 31", "33: PRIMES HAS ENDED", "SPIN IS STOPPED",
                 "32: PRIMES FOUND: 25 32: PRIMES HAS ENDED 33: PRIMES FOUND: 4")
        self.assertNotIn("PRIMES", user.ask("tasks", READY, "IDLE"))
        user.ask("stop 31", READY, "NO SUCH TASK")
        user.ask("stop 20", READY, "NO SUCH TASK")

    def test_the_clock_wakes_a_sleeper_and_then_stops(self):
        user = self.exec6()
        self.program(user, "nap", " LDV $R1,4\n LDV $R6,2\n MCL\n CL =$R1\n MCL")
        user.ask("start tick 1", READY)
        user.ask("run nap", r"31: TICK HAS ENDED", "31: TICK 1")
        user.ask("start tick 1000", READY)
        user.ask("tasks", READY, "31 3 TICK SLEEPING")

    def test_lines_are_typed_ahead_of_a_task_and_stop_ends_it(self):
        user = self.exec6()
        user.type("run spin", "run primes 30", "files", "stop")
        expect(user.until("ROOM FOR"), "SPIN IS STOPPED RDY: PRIMES FOUND: 10 RDY: SAMPLE")
        user.ask("run hello", "NAME")
        user.ask("stop", READY, "HELLO IS STOPPED")
        user.ask("start hello", "31: IT READS THE CONSOLE, SO USE RUN")

    def test_nothing_that_a_task_does_harms_the_executive(self):
        user = self.exec6()
        user.ask("run poke", READY, r"TRAP 14 \(PROTECTION\) AT 10000: POKE IS STOPPED")
        user.ask("run halt", READY, r"TRAP 13 \(PRIVILEGE\) AT 10000")
        for source, said in {
            " LDR $R1,<X'4000'": "TRAP 14",  # its own memory, by the executive's address
            " LDR $R1,$IV.0": "TRAP 14",
            " NOP\n CL <X'11000'": r"TRAP 15 \(UNAVAILABLE\) AT 10001",
            " JMP <X'100'": "TRAP 14",
            " RTT": "TRAP 16",
            " MTM $M1,=X'8080'\n B $+2": "TRAP 2 ",
            " LDV $R1,5\n MCL": "A WRONG MCL AT 10001",
            " LDV $R1,-1\n MCL": "A WRONG MCL",
            " LDV $R1,1\n LAB $B2,<X'100'\n LDV $R6,4\n MCL": "A WRONG MCL",
            " LDV $R1,3\n LAB $B2,<X'10FFF'\n LDV $R6,3\n MCL": "A WRONG MCL",
            " LDV $R1,1\n LAB $B2,$\n LDV $R6,121\n MCL": "A WRONG MCL",
        }.items():
            with self.subTest(source):
                self.program(user, "bad", source)
                user.ask("run bad", READY, said, "BAD IS STOPPED")
                user.ask("erase bad", READY)
        user.ask("run primes 10", READY, "FOUND: 4")

    def test_a_call_keeps_the_registers_and_each_task_has_its_own_memory(self):
        user = self.exec6()
        self.program(user, "keep", " STR $R7,CELL\n LDV $R3,7\n LAB $B3,CELL\n LDV $R1,4\n LDV $R6,2\n MCL\n"
                     " LDR $R7,$B3\n ADD $R7,=$R3\n ADD $R7,=$R6\n LDV $R1,2\n CL =$R6\n LAB $B2,$\n MCL\n"
                     " CL =$R1\n MCL\nCELL DC 0")
        user.type("start keep 100", "start keep 200")
        expect(user.until("(?s)(KEEP HAS ENDED.*){2}"), r"3\d: 109", r"3\d: 209")

    def test_mistakes_are_named(self):
        user = self.exec6()
        self.create(user, "odd", "123")
        self.create(user, "prose", "0001 * fine", "to be")
        for line, said in {"frob": "FROB IS NOT A COMMAND", "run": "OPERAND IS MISSING",
                           "run none": "NO PROGRAM NONE", "type none": "NO FILE NONE",
                           "run primes 65536": "NOT A NUMBER", "run primes 1x": "1X IS NOT A NUMBER",
                           "files all": "ALL IS ONE WORD TOO MANY", "type thirteenchars": "12 CHARACTERS",
                           "create odd": "ODD EXISTS", "run odd": "WORDS OF FOUR DIGITS",
                           "run prose": "LINE 2 IS NOT HEXADECIMAL", "dump 10000": "NOT AN ADDRESS",
                           "dump 14": "0014: 000C 000C 0005"}.items():
            user.ask(line, READY, said)
        user.ask("x" * 121, "120 CHARACTERS AT MOST")

    def test_absent_memory_is_a_trap_that_the_executive_survives(self):
        self.exec6(storage="120K").ask("dump eff8", READY, "EFF8: 0000", "F000: TRAP 15")

    def test_too_little_storage_is_named(self):
        expect(self.espion("run", "--model", "dps6", "--storage", "64K", "--ipl", "exec6"),
               "EXEC6 NEEDS 128K", "DISABLED WAIT")

    def test_with_nothing_to_do_it_halts_and_its_clock_is_off(self):
        user = self.exec6()
        user.ask("run tick 1", READY, "TICK 1")
        user.ask("#cp spy", SPY)
        user.ask("vectors", SPY, "CLOCK OFF")
        user.ask("levels", SPY, "20 SUSPENDED", "63 WAITING")


class NewSite(Case):
    def test_anyone_can_try_it(self):
        user = self.serve(entry("BOB")).login("bob")
        user.ask("define model dps6", CP)
        user.ask("define diskette 400 80", CP)
        user.ask("ipl exec6", READY, "HAS BEEN FORMATTED")
        user.ask("files", READY, "ON DISK 0400")

    def test_the_entry_that_the_directory_offers_works(self):
        offered = re.search(r"(?m)^\*USER SIX.*\n(\* .*\n)+", (SOURCE / "conf/directory").read_text())[0]
        service = self.serve(re.sub(r"(?m)^\*", "", offered).replace("*", "SESAME"))
        service.login("six", READY).ask("files", READY, "ON DISK 0400")


class Files(Exec6Case):
    def test_a_blank_disk_of_each_kind_is_formatted_and_keeps_its_files(self):
        lines = [f"LINE {n:03} " + "X" * 50 for n in range(50)]
        for kind, size, room in (("diskette", 655360, 61), ("diskette", 256256, 61),
                                 ("diskette", 512512, 61), ("disk", 2 * 81920, 37)):
            with self.subTest(size):
                image = self.write("disk.img", bytes(size))
                flags = "run", "--model", "dps6", "--device", f"0780:{kind}:{image}", "--ipl", "exec6"
                names = [f"F{n}" for n in range(24)]
                script = [line for name in names for line in (f"create {name}", name, *lines, ".")]
                expect(self.espion(*flags, typed="files\n" + "\n".join(script) + "\n"),
                       "WAS BLANK", f"ROOM FOR {room} MORE, ON DISK 0780")
                said = self.espion(*flags, typed="".join(f"type {name}\n" for name in names))
                self.assertNotIn("BLANK", said)
                for name in names:
                    self.assertIn("\n".join([f"type {name}", name, *lines, "RDY:"]), said)

    def test_a_diskette_of_the_first_version_is_read(self):
        image = self.write("disk.img", gzip.decompress((SOURCE / "t/fixtures/exec6-disk-1.gz").read_bytes()))
        expect(self.espion("run", "--model", "dps6", "--device", f"0400:diskette:{image}", "--ipl", "exec6",
                           typed="type memo\nrun sample\n"), "type memo ONE TWO RDY:", "HI THERE")

    def test_files_survive_a_crash_and_a_new_ipl(self):
        user = self.exec6(DISKETTE)
        self.create(user, "memo", "one", "", "three")
        self.create(user, "memo", "four", command="append")
        user.ask("erase sample", READY)
        self.service.restart(signal.SIGKILL)
        user = self.service.login("ann", r"(?s)READY AT.*RDY:\n$")
        user.ask("#cp ipl exec6", r"(?s)EXEC6, AN.*RDY:\n$")
        self.assertEqual(self.typed(user, "memo"), ["ONE", "", "THREE", "FOUR"])
        self.assertNotIn("SAMPLE", user.ask("files", READY, "MEMO 16 BYTES"))

    def test_tasks_and_a_half_typed_file_survive_a_shutdown(self):
        user = self.exec6(DISKETTE)
        user.ask("start spin", READY)
        user.ask("start primes 100", READY)
        user.ask("create memo", TEXT)
        user.type("before")
        user.ask("#cp query time", "TIME")
        self.service.restart()
        user = self.service.connect()
        user.until("ESPION ONLINE")
        user.ask("login ann", "PASSWORD")
        user.ask("SESAME", "READY AT", "AS THE SHUTDOWN LEFT IT")
        user.type("after")
        user.ask(".", READY)
        self.assertEqual(self.typed(user, "memo"), ["BEFORE", "AFTER"])
        user.ask("stop 31", "32: PRIMES FOUND: 25")

    def test_a_full_file_and_a_full_disk_lose_nothing(self):
        user = self.exec6()
        expect(user.greeting, "NO DISK")
        lines = ["Y" * 119] * 25
        expect(self.create(user, "big", *lines, "Z" * 72, "Z" * 71), "LEFT OUT")
        self.assertEqual(self.typed(user, "big"), [*lines, "Z" * 71])
        for n in range(12):
            self.create(user, f"f{n}", str(n))
        user.ask("create more", READY, "THE DISK IS FULL")
        self.create(user, "f0", "still", command="append")
        self.assertEqual(self.typed(user, "f0"), ["0", "STILL"])
        user.ask("files", READY, "BIG 3072 BYTES", "ROOM FOR 0 MORE, IN MEMORY")

    def test_a_disk_with_something_else_is_erased_only_on_request(self):
        content = bytes(3000) + b"x" + bytes(655360 - 3001)
        image = self.write("disk.img", content)
        flags = "run", "--model", "dps6", "--device", f"0400:diskette:{image}", "--ipl", "exec6"
        expect(self.espion(*flags, typed="create a\nb\n.\nformat\nno\n"), "SOMETHING ELSE", "NOTHING WAS ERASED")
        self.assertEqual(image.read_bytes(), content)
        expect(self.espion(*flags, typed="format\nyes\nfiles\n"), "ON DISK 0400")

    def test_a_read_only_disk_is_read_and_refuses_a_file_before_it_is_typed(self):
        image = self.write("disk.img", bytes(655360))
        flags = "run", "--model", "dps6", "--ipl", "exec6", "--device"
        expect(self.espion(*flags, f"0400:diskette:{image}:ro"), "READ-ONLY")
        self.espion(*flags, f"0400:diskette:{image}")
        expect(self.espion(*flags, f"0400:diskette:{image}:ro", typed="create a\nerase sample\nrun sample\n"),
               r"create a NOTHING WAS WRITTEN.*STATUS 8400", "erase sample NOTHING", "HI THERE")
