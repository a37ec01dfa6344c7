"""ASA's disk: its format, disks that it cannot use, and shutdowns and crashes."""

import gzip
import signal

from asa import ASA, FIRST_SECTOR, PAGE, SECTOR, AsaCase, Disk, do, enter, keep, numbers, program, refused
from checkpoint_file import until_checkpoint
from dialogue import SOURCE, expect

SECTORS = 800
FIXTURE = gzip.decompress((SOURCE / "t/fixtures/asa-disk-1.gz").read_bytes())
COUNT = program("COUNT", "LP 3,TO", "L 2,0(0,3*)", "A 2,=F'1'", "ST 2,0(0,3*)", "XDECO 2,257(0,13*)",
                "XPRNT 256(0,13*),13", "BR 14", "TO: EXTRN DATA,TAB")
DATA = "DATA START 272\n ENTRY TAB\n ORG DATA+3*4096+8\nTAB DC F'60'\n END"
TALLY = program("TALLY", "NEXT: A 2,=F'1'", "XDECO 2,257(0,13*)", "XPRNT 256(0,13*),13", "XREAD 300(0,13*),80",
                "BZ NEXT", "BR 14")


def patched(data, offset, more):
    return data[:offset] + more + data[offset + len(more):]


class DiskCase(AsaCase):
    def on_disk(self, data, **options):
        image = (bytes(FIRST_SECTOR * SECTOR) + data).ljust((FIRST_SECTOR + SECTORS) * SECTOR, b"\0")
        return self.asa(sectors=SECTORS, files={"volumes/ANN.fba": image}, **options)

    def content(self):
        self.service.stop()
        return self.image().read_bytes()[FIRST_SECTOR * SECTOR:]


class Format(DiskCase):
    def test_the_disk_is_as_the_manual_describes_it(self):
        user = self.asa()
        expect(user.greeting, "Disk 130 is now formatted: 500 pages")
        bob = self.dial("bob")
        keep(bob, COUNT, DATA, program("LACKS", "X: EXTRN NONE"))
        self.assertEqual(numbers(do(bob, "run count")), [61])
        disk = self.disk()
        count, data, lacks = (disk.files[name] for name in ("COUNT", "DATA", "LACKS"))
        self.assertEqual((data.number, data.owner, data.entries, data.users),
                         (272, "BOB", {"DATA": 0, "TAB": 3 * PAGE + 8}, {"COUNT"}))
        self.assertEqual(data.text, patched(bytes(4 * PAGE), 3 * PAGE + 11, bytes([61])))
        mark, place = count.externals["TO"]
        self.assertEqual((mark, count.text[place:place + 8].hex(), count.missing), (0x80, "0000011000003008", 0))
        self.assertEqual((lacks.externals["X"][0], lacks.missing, disk.editing), (0, 1, 0))
        self.assertEqual((disk.users["OPERATOR"][0], disk.users["BOB"][:2]), (0, (600, 0)))
        self.assertGreater(disk.users["BOB"][2], 0)

    def test_a_disk_of_version_1_opens_whole(self):
        user = self.on_disk(FIXTURE)
        do(user, "files", "COUNT 1 1 BOB read", "DATA 272 4 BOB write")
        do(user, "files data", r"TAB 272,3\.08", "used by COUNT")
        self.assertEqual(numbers(do(user, "run count")), [62])
        caller = self.call()
        caller.ask("bob", "Password: $")
        do(caller, "plugh", "Your files: COUNT DATA", "of 900 seconds")
        user.ask("#cp spy", "_ ?$")
        user.ask("x tab", "_ ?$", "0000003E")

    def test_editing_that_was_cut_short_is_done_at_the_next_ipl(self):
        count = Disk(FIXTURE).files["COUNT"]
        stale = patched(FIXTURE, count.first * PAGE + count.externals["TO"][1], bytes(8))
        user = self.on_disk(patched(stale, PAGE + 8, b"\1"))
        expect(user.greeting, "ASA edits them all")
        self.assertEqual(numbers(do(user, "run count")), [62])
        self.assertEqual(self.disk().editing, 0)

    def test_a_full_disk_refuses_a_file_and_keeps_the_old_one(self):
        user = self.on_disk(FIXTURE)
        enter(user, "DATA START\n ORG DATA+90*4096\n DC F'0'\n END", "no room for the 92 pages of DATA")
        self.assertEqual(numbers(do(user, "run count")), [62])
        for _ in range(3):
            keep(user, "HALF START\n ORG HALF+35*4096\n DC F'0'\n END")

    def test_it_uses_32767_pages_of_a_larger_disk_and_3072_of_the_drum(self):
        user = self.asa(sectors=300000, drive="3370")
        do(user, "files", "of 32767 pages")
        user.type("#cp detach 130")
        user.ask("#cp ipl asa", ASA, "With no disk")
        do(user, "files", "of 3072 pages")


class Unusable(DiskCase):
    def test_a_disk_with_other_data_is_formatted_only_on_request(self):
        other = patched(bytes(SECTORS * SECTOR), PAGE + 100, b"precious")
        user = self.on_disk(other, prompt="leave it alone: $")
        do(user, "", "files are on the drum")
        do(user, "run stack")
        self.assertEqual(self.content(), other)
        self.service.start()
        user = self.service.login("ann", "READY AT")
        user.ask("#cp ipl asa", "leave it alone: $")
        do(user, "format", "now formatted")

    def test_a_later_version_and_a_read_only_disk_are_left_alone(self):
        later = patched(FIXTURE, PAGE + 7, b"\2")
        user = self.on_disk(later)
        expect(user.greeting, "Disk 130 is of version 2", "files are on the drum")
        user.ask("#cp link * 130 131 r", "\n")
        user.type("#cp detach 130", "#cp define 131 130")
        user.ask("#cp ipl asa", ASA, "Disk 130 cannot be written")
        user.type("#cp detach 130", "#cp define t2314 130 5")
        user.ask("#cp ipl asa", ASA, "not a fixed-block disk")
        self.assertEqual(self.content()[:len(later)], later)

    def test_a_damaged_directory_is_noticed(self):
        user = self.on_disk(patched(FIXTURE, 2 * PAGE + 12, b"\x70\0"), prompt="leave it alone: $")
        expect(user.greeting, "directory on disk 130 is damaged")

    def test_a_file_with_damaged_tables_can_be_erased(self):
        count = Disk(FIXTURE).files["COUNT"]
        user = self.on_disk(patched(FIXTURE, (count.first + 1) * PAGE + 20, b"\0\0\x70\0"))
        refused(user, "edit count", "damaged")
        do(user, "erase count")
        do(user, "files", "DATA")


class Restarts(DiskCase):
    def test_a_program_goes_on_after_a_shutdown_and_after_a_crash(self):
        user = self.asa()
        keep(user, TALLY)
        bob = self.dial("bob")
        keep(bob, program("SPIN", "XPRNT =C' IN',3", "L: B L"))
        bob.ask("run spin", "IN\n")
        user.ask("run tally", "1\n")
        self.service.restart()
        user = self.service.login("ann", "READY AT")
        user.ask("more", " 2\n")
        eve = self.dial("eve")
        do(eve, "run stack")
        self.assertNotIn("SPIN", do(eve, "tasks", "TALLY"))
        user.type("#cp disconnect")
        user.until_closed()
        until_checkpoint(self.service, "ANN", lambda now: now.unattended and not now.void)
        self.service.restart(signal.SIGKILL)
        user = self.service.login("ann", "READY AT")
        expect(user.greeting, "YOUR MACHINE GOES ON")
        user.ask("more", " 3\n")
        do(user, "/*")
        do(self.dial("bob"), "files", "SPIN")

    def test_what_a_program_has_stored_is_on_the_disk_when_the_prompt_comes(self):
        user = self.on_disk(FIXTURE)
        self.assertEqual(numbers(do(user, "run count")), [62])
        self.service.restart(signal.SIGKILL)
        user = self.service.login("ann", ASA)
        self.assertEqual(numbers(do(user, "run count")), [63])
