"""espion disk, and disks as a guest writes them."""

import gzip
import os
import pty
import re
import shutil
import signal
import struct
import subprocess

from dialogue import ESPION, SOURCE, Case, expect
from emulators import hercules_utility

HEADER, TRACK_SIZE, RECORD = 512, 7680, 7200
DATA_AT = 29

# Fills a track of a 2314 with a count, four tracks in turn, and types a line after every 16th write.
SCRIBE = f"""\
SCRIBE   START 0
         USING *,0
         DC    A(0,NEXT)
         ORG   SCRIBE+X'400'
NEXT     LA    3,1(3)
         L     4,=A(DATA)
         LA    5,{RECORD // 4}
FILL     ST    3,0(4)
         LA    4,4(4)
         BCT   5,FILL
         LA    4,3
         NR    4,3
         STH   4,SEEK+4
         STH   4,COUNT+2
         LM    1,2,=A(WRITING,X'190')
         BAL   14,DOIO
         LA    4,15
         NR    4,3
         BNZ   NEXT
         LM    1,2,=A(TYPING,X'009')
         BAL   14,DOIO
         B     NEXT
DOIO     ST    1,X'48'
         MVC   X'78'(8),=A(0,WOKEN)
         SIO   0(2)
WAIT     LPSW  IDLE
WOKEN    TM    X'44',X'02'
         BO    FAIL
         TM    X'44',X'04'
         BZ    WAIT
         BR    14
FAIL     LPSW  FAILED
         LTORG
WRITING  CCW   X'07',SEEK,X'40',6
         CCW   X'31',SEEK+2,X'40',5
         CCW   X'08',*-8,0,1
         CCW   X'1D',COUNT,0,{RECORD + 8}
TYPING   CCW   X'09',TEXT,0,L'TEXT
IDLE     DC    X'FE020000',A(0)
FAILED   DC    X'00020000',A(X'BAD')
SEEK     DC    XL8'00'
TEXT     DC    CL8'WRITTEN'
COUNT    DC    X'000000000100',H'{RECORD}'
DATA     DS    0F
         END
"""


class Disk(Case):
    def test_a_volume_is_created_and_described_and_never_replaced(self):
        self.espion("disk", "create", "a", "3330", "work01", "--cylinders", "3", "--sparse")
        expect(self.espion("disk", "describe", "a"), "format: CKD", "device: 3330", "cylinders: 3,",
               "label: WORK01", "sparse: 56 tracks")
        expect(self.espion("disk", "create", "a", "2311", status=1), "a already exists")
        expect(self.espion("disk", "flatten", "a", "a", status=1), "a already exists")
        expect(self.espion("disk", "describe", "missing", status=1), "missing: No such file")
        for wrong in ["create", "b", "3381"], ["create", "b", "2311", "TOOLONG"], ["create", "b", "2311", "--cylinders=2001"], []:
            self.espion("disk", *wrong, status=2)

    def test_a_diskette_and_a_disk_are_plain_sectors(self):
        self.espion("disk", "create", "a", "diskette-8")
        self.espion("disk", "create", "b.img", "disk", "--cylinders", "3")
        self.assertEqual([(self.folder / name).read_bytes() for name in ("a", "b.img")], [bytes(256256), bytes(245760)])
        expect(self.espion("disk", "describe", "a", "b.img"), "format: sectors", "device: DISKETTE-8", "26 on a track, of 128",
               "device: DISK", "cylinders: 3, of 5")
        for wrong, message in ((["LABEL"], "has no label"), (["--cylinders", "5"], "has 80 cylinders"),
                               (["--format", "cckd"], "cannot be compressed")):
            expect(self.espion("disk", "create", "c", "diskette", *wrong, status=1), message)

    def test_every_ibm_model_that_is_listed_can_be_created(self):
        models = re.findall(r"(?m)^(?!DISK)(\S+) +\d+ ", self.espion("disk", "types"))
        self.assertEqual(len(models), 35)
        for name in models:
            self.espion("disk", "create", name, name.lower(), "BIG", "--format", "cckd64")
            self.assertLess((self.folder / name).stat().st_size, 200000)
        expect(self.espion("disk", "describe", "3390-1"), "format: CCKD64", "cylinders: 1114,", "of which 1 hold")
        for wrong, message in ((["3370", "--cylinders", "5"], "given by --blocks"), (["3380", "--blocks", "5"], "given by --cylinders"),
                               (["3380", "--format", "zip"], "plain, cckd or cckd64"), (["3380", "--shadows", "x"], "--shadows"),
                               (["3380", "--sparse", "--format", "cckd"], "only a plain image")):
            expect(self.espion("disk", "create", "b", *wrong, status=2), message)

    def test_a_new_compressed_image_does_not_take_over_an_earlier_one_s_writes(self):
        self.write("a.writes", "old")
        expect(self.espion("disk", "create", "a", "3380", "--format", "cckd", status=1), "a.writes already exists")

    def test_a_plain_fba_image_is_known_by_its_label_its_suffix_or_an_option(self):
        for name, *label in ["labelled", "FBA001"], ["bare.fba"], ["bare"]:
            self.espion("disk", "create", name, "3310", "--blocks", "130", *label)
        expect(self.espion("disk", "describe", "labelled", "bare.fba"), "format: FBA", "blocks: 130", "label: FBA001", "label: none")
        expect(self.espion("disk", "describe", "bare", status=1), "not a disk image")
        expect(self.espion("disk", "describe", "bare", "--fba"), "blocks: 130")

    def test_an_overlay_on_a_compressed_image_flattens_as_hercules_expands_it(self):
        shutil.copy(SOURCE / "t/fixtures/bzip2.cckd", self.folder / "packed")
        self.espion("disk", "overlay", "packed", "view")
        expect(self.espion("disk", "describe", "view"), "base: .*packed, CCKD", "label: TEST")
        expect(self.espion("disk", "overlay", "packed", "view", status=1), "view already exists")
        self.espion("disk", "flatten", "view", "ours")
        hercules_utility(self.folder, "dasdcopy", "-q", "-o", "CKD", "-cyls", "2", "packed", "theirs")
        self.assertTrue((self.folder / "ours").read_bytes() == (self.folder / "theirs").read_bytes())

    def test_a_damaged_or_packed_image_is_named_with_the_place_or_the_remedy(self):
        self.espion("disk", "create", "a", "2311", "A", "--cylinders", "1")
        image = bytearray((self.folder / "a").read_bytes())
        self.write("a.gz", gzip.compress(image))
        image[HEADER + 11] = 0x7F
        self.write("a", image)
        self.write("reel", bytes.fromhex("1800 0000 a000") + bytes(8) + bytes.fromhex("02000100 20000050") + bytes(8) + b"rubbish")
        for device, message in (("2311:a", "DEV 190: a: cylinder 0 head 0 is damaged"),
                                ("3420:reel", "DEV 190: reel is damaged at byte 30"),
                                ("2311:a.gz", "gunzip"), ("3420:a.gz", "gunzip")):
            expect(self.espion("run", "--device", f"190:{device}", "--ipl", "190", status=1), message)

    def test_flattening_shows_its_progress_on_a_terminal_alone(self):
        self.espion("disk", "create", "a", "2311", "--cylinders", "10", "--sparse")
        self.assertEqual(self.espion("disk", "flatten", "a", "piped"), "")
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        subprocess.run([ESPION, "disk", "flatten", "a", "flat"], cwd=self.folder, stderr=terminal, check=True)
        self.addCleanup(os.close, terminal)
        shown = b""
        while not shown.endswith(b"\x1b[K"):
            shown += os.read(screen, 4096)
        self.assertIn(b"\rflat: 50%\r", shown)

    def test_a_guest_that_is_killed_loses_no_write_and_tears_no_track(self):
        deck = self.assemble(SCRIBE)
        for kill in range(1, 13):
            volume = self.folder / f"{kill}.ckd"
            self.espion("disk", "create", volume, "2314", "--cylinders", "1")
            run = self.start("run", "--device", f"00C:2540R:{deck}", "--device", f"190:2314:{volume}",
                             "--ipl", "00C")
            said = run.until(f"(WRITTEN *\n){{{kill}}}")
            if kill == 1:
                expect(self.espion("run", "--device", f"190:2314:{volume}", status=1), "another writer")
            run.process.send_signal(signal.SIGKILL)
            acknowledged = 16 * (said + run.until_closed()).count("WRITTEN")
            image = volume.read_bytes()
            for track in range(4):
                counts = set(struct.unpack_from(f">{RECORD // 4}I", image, HEADER + track * TRACK_SIZE + DATA_AT))
                self.assertEqual(len(counts), 1)
                self.assertGreater(counts.pop(), acknowledged - 4)
