"""What users find after kill -9."""

import itertools
import random
import re
import resource
import shutil
import signal
import time
from pathlib import Path

from channel import (CHAIN, DONE, PROGRAM, SLI, ccw, fetch, get, perform, print_line, punch, put, read_record,
                     store, write_record)
from checkpoint_file import eventually, latest, until_checkpoint, until_holds
from dialogue import CP, REFUSAL, SANITIZED, SOURCE, SPY, Case, entry, expect
from lab import EDIT, READY, do, enter, student, typed
from programs import FINISHED, PARROT, SAY, SPINNER

GOES_ON = r"THE SYSTEM CRASHED; YOUR MACHINE GOES ON AS IT WAS AT \d\d\.\d\d\.\d\d ON"
AFRESH = "THE SYSTEM CRASHED; YOUR MACHINE STARTS AFRESH, AS AFTER A POWER CUT:\n"
MARKS = itertools.count()
GREETED = r"READY AT.*\n"
SELDOM, OFTEN = "checkpoint_seconds = 100000\n", "checkpoint_seconds = 1\n"

USERS = (entry("ALICE", "MDISK 191 2314 1 2 PACK MW ALL ALL ALL") + entry("OPERATOR", classes="A")
         + entry("BOB", "MDISK 191 2314 3 2 PACK MR"))


class CrashCase(Case):
    def begin(self, directory=USERS, settings=SELDOM):
        self.service = self.serve(directory, settings=settings)
        return self.service.login("alice")

    def checkpoint(self, prompt=CP):
        """A machine is checkpointed as it is resumed, so no later checkpoint can race a test."""
        self.service.restart()
        return self.service.login("alice", prompt)

    def crash(self, *expected, name="alice", prompt=CP):
        self.service.restart(signal.SIGKILL)
        user = self.service.login(name, prompt)
        expect(user.greeting, *expected)
        return user

    def disconnect(self, user):
        """That brings a checkpoint at once, which is known by a mark in storage. A void one has no pages."""
        mark = b"MARK" + next(MARKS).to_bytes(4, "big")
        user.type(f"#cp store s7f800 {mark.hex()}", "#cp disconnect")
        user.until_closed()
        return until_checkpoint(self.service, "ALICE", lambda now: now.unattended and (mark in now.content or now.void))

    def files(self, folder):
        return sorted(path.name for path in (self.site / folder).iterdir())


class StoredFiles(CrashCase):
    def test_a_machine_of_version_2_and_a_checkpoint_of_version_1_are_resumed(self):
        directory = entry("ALICE", "OPTION MODEL 370X")
        files = {"machines/ALICE": "machine-2", "checkpoints/ALICE": "checkpoint-1"}
        for place, fixture in files.items():
            with self.subTest(fixture):
                shutil.rmtree(self.site, ignore_errors=True)
                service = self.serve(directory, files={place: (SOURCE / "t/fixtures" / fixture).read_bytes()})
                user = service.login("alice", SPY)
                user.ask("gpr 7", SPY, "00001972")
                user.ask("logspy", SAY)
                user.ask("old", SAY, r"\(OLD\)")
                user.attention()
                user.until(CP)
                user.ask("close e#peek printer", CP, "LEFT OPEN")
                self.assertEqual(read_record(user, 0x204), "TDISK")
                service.stop()


class Resuming(CrashCase):
    def test_the_editors_text_survives_one_crash_and_another_straight_after(self):
        self.service = self.serve(student(), settings=OFTEN)
        user = self.service.login("ann", READY)
        do(user, "format")
        enter(user, "essay memo", "NOT YET SAVED")
        user.ask("input THE VERY LAST LINE", EDIT)
        until_holds(self.service, "ANN", "THE VERY LAST LINE".encode("cp037"))
        self.crash(GOES_ON, name="ann", prompt=EDIT)
        user = self.crash(GOES_ON, name="ann", prompt=EDIT)
        do(user, "file")
        self.assertEqual(typed(user, "essay memo"), ["NOT YET SAVED", "THE VERY LAST LINE"])

    def test_a_machine_with_no_checkpoint_yet_starts_afresh_and_says_so_once(self):
        self.begin().ask("store 400 12345678", CP)
        user = self.crash(AFRESH + "IT HAD NO CHECKPOINT")
        user.ask("display 400", CP, "00000000")
        user.ask("logout", "LOGOUT AT")
        self.assertNotIn("CRASHED", self.service.login("alice").greeting)

    def test_a_logout_leaves_nothing_to_resume(self):
        self.begin().ask("store 400 12345678", CP)
        user = self.checkpoint()
        self.assertEqual(self.files("checkpoints"), ["ALICE", "ALICE.trail"])
        user.ask("logout", "LOGOUT AT")
        self.assertEqual(self.files("checkpoints") + self.files("machines"), [])
        self.assertNotIn("CRASHED", self.crash().greeting)

    def test_a_shutdown_supersedes_the_checkpoint_and_zero_seconds_means_none(self):
        self.begin().ask("store 400 11111111", CP)
        self.checkpoint().ask("store 400 22222222", CP)
        self.write("site/espion.conf", "checkpoint_seconds = 0\n")
        self.checkpoint().ask("display 400", CP, "22222222")
        self.crash(AFRESH).ask("display 400", CP, "00000000")

    def test_a_coupling_that_stands_in_the_past_is_not_disturbed_and_resumes_in_the_present(self):
        user = self.begin()
        user.ask("store 400 41101001 50100500 47f00400 psw 0 400", CP)
        for line in ("spy", "record on", "step 300", "back 150", "break 1 408"):
            self.assertNotRegex(user.ask(line, SPY), REFUSAL)
        self.disconnect(user)
        self.service.login("alice", SPY).ask("gpr 1", SPY, "00000032")
        user = self.crash(GOES_ON, prompt=SPY)
        user.ask("gpr 1", SPY, "00000064")
        user.ask("go", SPY, "BREAKPOINT 01 AT 000408")
        user.ask("x 500", SPY, "00000065")

    def test_a_spy_and_the_one_spied_on_each_get_their_own_machine_and_files(self):
        victim = self.begin(USERS + entry("MOLE", "OPTION SPY"), OFTEN)
        spy = self.service.login("mole")
        for line in SPINNER:
            victim.ask(line, CP)
        victim.ask("begin 400\r\n#cp display 400", "000400 = ")
        spy.ask("store 400 12345678", CP)
        for line in ("spy alice", "store 600 feedface", "dump 600 603"):
            spy.ask(line, SPY)
        until_holds(self.service, "ALICE", bytes.fromhex("feedface"))
        until_holds(self.service, "MOLE", b"FEEDFACE")
        spy = self.crash(GOES_ON, "THE OPEN FILE OF 0EE IS KEPT AS PRT FILE 0001", name="mole")
        spy.ask("display 400#peek 1", CP, "12345678", "FEEDFACE")
        self.service.login("alice", GREETED).ask("#cp store 500 1", CP, FINISHED)

    def test_a_second_checkpoint_adds_only_what_changed_and_the_file_stays_bounded(self):
        user = self.begin()
        pages = range(0x10000, 0x50000, 0x1000)
        sizes = []
        for turn, changed in enumerate([pages, pages[:1], *[pages] * 7]):
            for at in range(0, len(changed), 8):
                user.ask("store " + " ".join(f"l{page:x} {page + turn:x}" for page in changed[at:at + 8]), CP)
            sizes.append(self.disconnect(user).size)
            user = self.service.login("alice")
        self.assertLess(sizes[1] - sizes[0], 3 * 4096)
        self.assertLess(max(sizes), 3.2 * sizes[0])
        self.crash(GOES_ON).ask("display 4f000", CP, "0004F008")

    def test_the_copies_that_a_checkpoint_causes_do_not_stop_a_machine_near_its_budget(self):
        user = self.begin(entry("ALICE", storage="16M"), SELDOM + "user_memory = 20M\n")
        user.ask("store 400 18545050 50005070 50048752 04021a76 47f00400 g2 1000 fff000 1000 0 1 1", CP)
        user.ask("begin 400\r\n#cp query storage", "STORAGE")
        eventually(lambda: "00FFF000" in user.ask("#cp display fff000", "FFF000 = .*\n"))
        for _ in range(3):
            self.disconnect(user)
            user = self.service.login("alice", GREETED)
        self.assertNotIn("STOPPED", self.service.log())

    def test_a_damaged_checkpoint_is_set_aside(self):
        self.begin().ask("store 400 12345678", CP)
        self.checkpoint()
        self.service.stop(signal.SIGKILL)
        path = self.site / "checkpoints/ALICE"
        path.write_bytes(damaged := path.read_bytes().replace(b"\x12\x34\x56\x78", b"\x12\x34\x56\x79"))
        self.crash(REFUSAL + " your saved machine could not be restored").ask("display 400", CP, "00000000")
        expect(self.service.log(), "checkpoints/ALICE: this checkpoint is damaged")
        self.assertEqual([kept.read_bytes() for kept in self.site.glob("machines/ALICE.*.unrestored")], [damaged])

    def test_a_checkpoint_that_a_power_cut_tore_gives_way_to_the_one_before(self):
        user = self.begin()
        for value in ("11111111", "22222222"):
            user.ask(f"store 400 {value}", CP)
            self.disconnect(user)
            user = self.service.login("alice")
        self.service.stop(signal.SIGKILL)
        with open(self.site / "checkpoints/ALICE", "r+b") as file:
            file.seek(512 + 20)
            file.write(bytes(20))
        self.crash(GOES_ON).ask("display 400", CP, "11111111")

    def test_a_full_disk_is_reported_and_leaves_the_old_checkpoint(self):
        self.begin().ask("store 400 11111111", CP)
        user = self.checkpoint()
        most = latest(self.service, "ALICE").size + 1000
        resource.prlimit(self.service.process.pid, resource.RLIMIT_FSIZE, (most, resource.RLIM_INFINITY))
        user.type("store 400 22222222", "disconnect")
        eventually(lambda: re.search("ALICE HAS NO NEW CHECKPOINT: .* File too large", self.service.log()))
        self.crash(GOES_ON).ask("display 400", CP, "11111111")

    def test_drafts_are_cleared_away_at_the_start(self):
        self.begin()
        drafts = [self.write(f"site/{name}", "x") for name in (
            "passwords.new-Ab12Cd", "machines/BOB.new-000000", "checkpoints/BOB.new-zzzzzz",
            "systems/A.system.new-123456", "users/BOB/B.system.new-123456", "volumes/NEW.ckd.partial")]
        others = [self.write(f"site/{name}", "x") for name in ("directory.new", "mine/a.new-123456")]
        self.crash()
        self.assertEqual([path for path in drafts + others if path.exists()], others)


class Media(CrashCase):
    def test_a_disk_written_since_voids_the_checkpoint_and_keeps_the_write(self):
        write_record(self.begin(), 0x191, "BEFORE")
        write_record(self.checkpoint(), 0x191, "AFTER")
        user = self.crash(AFRESH + "DEV 191 HAS BEEN WRITTEN SINCE ITS LATEST CHECKPOINT")
        user.ask("display 400", CP, "00000000")
        self.assertEqual(read_record(user, 0x191), "AFTER")

    def test_writes_that_a_power_cut_lost_void_a_checkpoint_that_counted_on_them(self):
        user = self.begin()
        old = shutil.copy(self.site / "volumes/PACK.ckd", self.folder)
        write_record(user, 0x191, "LOST")
        self.checkpoint()
        self.service.stop(signal.SIGKILL)
        shutil.copy(old, self.site / "volumes")
        self.crash(AFRESH + "DEV 191")

    def test_neither_a_neighbours_writes_nor_those_on_a_disk_that_is_only_read_void_it(self):
        self.begin(USERS.replace("USER OPERATOR", " LINK BOB 191 192 RR\nUSER OPERATOR"))
        self.checkpoint()
        self.assertTrue(write_record(self.service.login("bob"), 0x191, "BOBS"))
        self.assertEqual(read_record(self.crash(GOES_ON), 0x192), "BOBS")

    def test_another_user_who_writes_a_shared_disk_after_the_crash_voids_it(self):
        self.begin()
        self.checkpoint()
        bob = self.crash(name="bob")
        bob.ask("link alice 191 192 w", CP, "R/W")
        write_record(bob, 0x192, "BOBS")
        expect(self.service.login("alice").greeting, AFRESH + "DEV 191")

    def test_an_idle_user_gets_a_new_checkpoint_when_another_writes_their_disk(self):
        self.begin(settings=OFTEN)
        bob = self.service.login("bob")
        bob.ask("link alice 191 192 mw", CP, "R/W")
        until_checkpoint(self.service, "ALICE", lambda now: now.sequence)
        write_record(bob, 0x192, "BOBS")
        until_checkpoint(self.service, "ALICE", lambda now: now.sequence > 1)
        self.crash(GOES_ON)

    def test_a_tape_keeps_its_place_unless_it_was_written_since(self):
        user = self.begin()
        user.ask("define tape 181#mount 181 mine new", CP, "R/W MINE")
        for block in ("ONE", "TWO"):
            put(user, 0x181, block)
        user.ask("rewind 181", CP)
        self.assertEqual(get(user, 0x181), "ONE")
        self.assertEqual(get(self.checkpoint(), 0x181), "TWO")
        user = self.crash(GOES_ON)
        self.assertEqual(get(user, 0x181), "TWO")
        put(user, 0x181, "THREE")
        self.crash(AFRESH + "DEV 181")

    def test_a_temporary_disk_comes_back_as_it_was_at_the_checkpoint(self):
        user = self.begin()
        user.ask("define t2314 192 3", CP, "DEFINED")
        write_record(user, 0x192, "BEFORE", cylinder=2)
        write_record(self.checkpoint(), 0x192, "AFTER", cylinder=2)
        self.assertEqual(read_record(self.crash(GOES_ON), 0x192, cylinder=2), "BEFORE")

    def test_a_large_temporary_disk_is_never_in_memory_whole(self):
        user = self.begin()
        user.ask("define t3390 192 60", CP, "DEFINED")
        for cylinder in range(60):
            tracks = [bytes([0, 0, 0, cylinder, 0, head, 0, 0, 0, cylinder, 0, head, 1, 0, 0xC0, 0]) for head in range(15)]
            store(user, 0x2000, b"".join(tracks))
            ccws = [part for n, at in enumerate(range(0x2000, 0x20F0, 16)) for part in (
                ccw(0x07, at, 6, CHAIN), ccw(0x31, at + 2, 5, CHAIN), ccw(0x08, PROGRAM + 32 * n + 8),
                ccw(0x1D, at + 8, 8, SLI | (CHAIN if n < 14 else 0)))]
            self.assertEqual(perform(user, 0x192, *ccws), DONE)
        write_record(user, 0x192, "LAST", cylinder=59)
        for how in (signal.SIGTERM, signal.SIGKILL):
            self.service.restart(how)
            peak = self.peak_kilobytes()
            self.assertEqual(read_record(self.service.login("alice"), 0x192, cylinder=59), "LAST")
            self.assertGreater(latest(self.service, "ALICE").size, 40 << 20)
            if not SANITIZED:
                self.assertLess(self.peak_kilobytes() - peak, 15 << 10)

    def peak_kilobytes(self):
        return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{self.service.process.pid}/status").read_text())[1])

    def test_a_damaged_track_of_a_temporary_disk_is_noticed(self):
        for how, name in ((signal.SIGTERM, "machines/ALICE"), (signal.SIGKILL, "checkpoints/ALICE")):
            user = self.begin()
            user.ask("define t2314 192 1", CP, "DEFINED")
            write_record(user, 0x192, "ON DISK")
            user.ask("system clear", CP)
            self.checkpoint()
            self.service.stop(how)
            path = self.site / name
            path.write_bytes(path.read_bytes().replace("ON DISK".encode("cp037"), bytes(7)))
            self.crash("could not be restored")
            self.service.stop()
            shutil.rmtree(self.site)

    def test_a_machine_that_cannot_go_on_is_loaded_as_it_last_was(self):
        self.begin().ask("ipl lab", READY)
        user = self.checkpoint(GREETED)
        do(user, "format")
        do(self.crash(AFRESH, prompt=READY), "listf")

    def test_a_guest_never_finds_its_disk_at_odds_with_its_storage(self):
        """It is killed at random: while it writes, while it computes, while it is checkpointed."""
        chance = random.Random(14)
        source = (Path(__file__).parent / "counter.asm").read_text()
        user = self.begin()
        write_record(user, 0x191, "\0" * 8)
        outcomes, count = [], 0
        for turn, period in enumerate((1 << 30, 1, 1 << 30, 20000, 1 << 30, 200000, 2000000, 200000)):
            user.ask("system clear", CP)
            self.load(user, source).ask(f"store 384 {period:x}\r\nbegin\r\n#cp query storage", "STORAGE")
            self.disconnect(user)
            for _ in range(chance.randrange(3)):
                user = self.service.login("alice", GREETED)
                user.type("#cp disconnect")
                user.until_closed()
                time.sleep(chance.random() / 50)
            if turn == 4:  # it writes once, after its latest checkpoint
                user = self.service.login("alice", GREETED)
                written = user.ask("#cp display 388", r"000388 = \w+\n")[-9:]
                eventually(lambda: user.ask("#cp store g7 1#cp display 388", r"000388 = \w+\n")[-9:] != written)
            user = self.crash("THE SYSTEM CRASHED", prompt=GREETED)
            outcomes.append(bool(re.search(GOES_ON, user.greeting)) and "AFRESH" not in user.greeting)
            if "AFRESH" not in user.greeting:
                user.ask("#cp store 380 1", CP, FINISHED)
            read_record(user, 0x191)
            before, count = count, int.from_bytes(fetch(user, 0x1000, 4), "big")
            self.assertGreaterEqual(count, before)
        self.assertEqual(outcomes[:3], [True, False, True])


class SpoolFiles(CrashCase):
    def printed(self, user):
        return [user.ask(f"peek {number}", CP).split()[:-1]
                for number in re.findall(r"(\d{4}) +PRT", user.ask("query printer", CP))]

    def test_open_files_go_on_with_their_machine(self):
        user = self.begin()
        user.ask("xfer d to alice", CP)
        punch(user, "ONE", "TWO")
        user.ask("close d", CP)
        self.assertEqual(get(user), "ONE")
        print_line(user, "BEFORE")
        self.assertEqual(get(self.checkpoint()), "TWO")
        user = self.crash(GOES_ON)
        print_line(user, "AFTER")
        user.ask("close e", CP)
        self.assertEqual(self.printed(user), [["BEFORE", "AFTER"]])
        self.assertEqual([get(user) for _ in range(3)], ["TWO", "end of file", "unit check"])

    def test_those_of_a_machine_that_starts_afresh_are_closed_once_and_delivered(self):
        user = self.begin()
        user.ask("xfer d to bob", CP)
        punch(user, "CARD")
        print_line(user, "OPEN")
        write_record(self.checkpoint(), 0x191, "AFTER")
        self.crash(AFRESH, "OPEN FILE OF 00D IS KEPT AS RDR FILE 0001 OF BOB", "00E IS KEPT AS PRT FILE 0002")
        self.assertEqual(self.printed(self.crash()), [["OPEN"]])
        self.assertEqual(get(self.service.login("bob")), "CARD")

    def closed_since(self):
        user = self.begin()
        print_line(user, "EARLY")
        punch(user, "CARD")
        user = self.checkpoint()
        print_line(user, "LATE")
        user.ask("close e", CP, "CLOSED")
        return user

    def test_one_that_was_closed_since_does_not_come_back_even_if_it_has_left_the_spool(self):
        self.closed_since().ask("purge printer", CP, "PURGED")
        user = self.crash(AFRESH + "IT HAD CLOSED OR USED UP A SPOOL FILE", "FILES: NO RDR, NO PRT, 001 PUN")
        self.assertEqual(self.printed(user), [])

    def test_a_crash_in_the_middle_of_a_close_leaves_the_file_once(self):
        for reached_spool, expected in ((True, ["EARLY", "LATE"]), (False, ["EARLY"])):
            self.closed_since()
            self.service.stop(signal.SIGKILL)
            trail = self.site / "checkpoints/ALICE.trail"
            trail.write_bytes(trail.read_bytes()[:-16])
            if not reached_spool:
                (self.site / "spool/00000001.spool").unlink()
            self.assertEqual(self.printed(self.crash(AFRESH)), [expected])
            self.service.stop()
            shutil.rmtree(self.site)

    def test_a_deck_that_was_used_up_since_voids_the_checkpoint_but_one_that_arrived_does_not(self):
        self.begin()
        user = self.checkpoint()
        bob = self.service.login("bob")
        bob.ask("xfer d to alice", CP)
        punch(bob, "JOB")
        bob.ask("close d", CP)
        user = self.crash(GOES_ON, "001 RDR")
        self.assertEqual([get(user), get(user)], ["JOB", "end of file"])
        self.crash(AFRESH + "IT HAD CLOSED OR USED UP A SPOOL FILE")


class Unattended(CrashCase):
    def test_a_disconnected_machine_runs_again_without_a_login(self):
        directory = USERS.replace("USER OPERATOR", " SPECIAL 030 2703\nUSER OPERATOR")
        user = self.load(self.begin(directory), ANSWERING)
        user.ask("begin\r\n#cp query storage", "STORAGE")
        self.disconnect(user)
        self.service.login("bob")
        for number, how in enumerate((signal.SIGTERM, signal.SIGKILL, signal.SIGKILL), 1):
            self.service.restart(how)
            operator = self.service.login("operator")
            eventually(lambda: "WAITING" in operator.ask("query user alice", CP, "USER"))
            caller = self.service.connect()
            caller.ask("dial alice", f"CALLER {number}")
            self.disconnect(self.service.login("alice", GREETED))
        self.assertEqual(self.service.log().count("LOGGED IN AFTER A RESTART"), 3)

    def test_its_user_hears_of_the_crash_on_coming_back_even_after_a_further_restart(self):
        self.disconnect(self.begin())
        self.service.restart(signal.SIGKILL)
        eventually(lambda: "ALICE RESUMED FROM A CHECKPOINT" in self.service.log())
        self.service.restart()
        user = self.service.login("alice")
        expect(user.greeting, GOES_ON, "RECONNECTED")
        user.ask("disconnect", "DISCONNECT")
        self.assertNotIn("CRASHED", self.service.login("alice").greeting)

    def test_of_the_lines_that_wait_for_its_user_the_latest_are_kept(self):
        links = [f"LINK BOB 191 {0x200 + n:x} RR" for n in range(80)]
        bob = entry("BOB", "MDISK 191 2314 3 2 PACK MR")
        self.disconnect(self.begin(entry("ALICE", *links) + bob))
        self.write("site/directory", entry("ALICE") + bob)
        self.service.restart()
        eventually(lambda: "ALICE DEV 200 IS WITHDRAWN" in self.service.log())
        greeting = self.service.login("alice").greeting
        self.assertIn("DEV 24F IS WITHDRAWN", greeting)
        self.assertNotIn("DEV 200", greeting)

    def test_the_directorys_replies_go_on_where_they_were(self):
        self.load(self.begin(USERS.replace("768K G", "768K BG")), PARROT).ask("savesys parrot", CP, "SAVED")
        self.service.stop()
        (self.site / "machines/ALICE").unlink()
        self.write("site/directory", entry("ALICE", "IPL PARROT", "OPTION AUTOLOG", "REPLY '(PING)' PONG"))
        self.service.start()
        until_checkpoint(self.service, "ALICE", lambda now: now.unattended)
        self.crash(GOES_ON, prompt=SAY).ask("ping", SAY, r"\(PONG\)")

    def test_an_open_console_file_is_kept_and_a_guest_leaves_nothing(self):
        user = self.begin(USERS + entry("VISITOR", "OPTION GUESTS 1"))
        user.ask("spool console start#query storage", CP, "STORAGE")
        write_record(self.checkpoint(), 0x191, "AFTER")
        self.service.connect().ask("login visitor", CP, "NOTHING IS KEPT")
        self.assertEqual(self.files("checkpoints"), ["ALICE", "ALICE.trail"])
        self.crash("OPEN FILE OF 009 IS KEPT AS PRT FILE 0001").ask("peek 1", CP, "STORAGE = ")

    def test_one_whose_line_dropped_waits_for_its_user(self):
        user = self.load(self.begin(), PARROT)
        user.ask("begin", SAY)
        user.close()
        eventually(lambda: "THE LINE DROPPED" in self.service.log())
        self.service.restart()
        self.service.login("operator").ask("query users", CP, "001 USERS")
        expect(self.service.login("alice", SAY).greeting, "AS THE SHUTDOWN LEFT IT")


# Tells each caller on line 030 their number, and waits until they have gone.
ANSWERING = """\
ANSWER   START 0
         USING ANSWER,0
         DC    A(0,BEGIN)
         ORG   ANSWER+X'78'
         DC    A(0,ENDED)
         ORG   ANSWER+X'200'
BEGIN    LA    1,ENABLE
         BAL   14,IO
         IC    2,NUMBER
         LA    2,1(,2)
         STC   2,NUMBER
         LA    1,WRITE
         BAL   14,IO
         LA    1,READ
         BAL   14,IO
         B     BEGIN
IO       ST    1,X'48'
         SIO   X'30'
         BCR   7,14
         LPSW  WAIT
ENDED    BR    14
         DS    0D
WAIT     DC    X'FE020000',A(0)
ENABLE   CCW   X'27',0,X'20',1
READ     CCW   X'02',X'600',X'20',8
WRITE    CCW   X'01',TEXT,X'20',9
TEXT     DC    C'CALLER '
NUMBER   DC    C'0',X'15'
         END
"""
