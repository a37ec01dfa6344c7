"""IND$FILE, judged by the files that s3270 sends and gets."""

import random
import time

from clients import S3270
from dialogue import HUNG
from lab import READY, LabCase, do, refused, student, typed

ASCII = "".join(map(chr, range(0x21, 0x7F)))
LATIN = "".join(chr(code) for code in range(0xA1, 0x100) if chr(code) not in "Ý¨\xad")
TEXT = f"Mixed case [1] |^!\n\n{ASCII[:60]}\n{ASCII[60:]}\n  {LATIN[:70]}\n{LATIN[70:]}\n"


class Transfers(LabCase):
    def client(self, *flags, **options):
        self.service = self.serve(student(**options))
        self.screen = S3270(self, f"127.0.0.1:{self.service.port}", *flags).login("ann", "R;")

    def transfer(self, direction, local, remote, answer, options):
        """It returns only when the transfer is over, so that a script may quit at once."""
        self.screen.do("Clear()")
        self.screen.do(f'Transfer(direction={direction},localfile={local},"hostfile={remote}",'
                       f"{options})", may_fail=True)
        content = local.read_bytes()
        self.screen.until(answer + r".*R;.*VM READ")
        return content

    def put(self, content, remote, options="host=vm", answer="is received"):
        self.transfer("send", self.write("sent", content), remote, answer, options)

    def get(self, remote, options="host=vm", answer="is sent"):
        return self.transfer("receive", self.folder / "got", remote, answer,
                             options + ",exist=replace")

    def test_text_is_the_same_on_the_disk_and_when_it_comes_back(self):
        self.client()
        self.put(TEXT, "signs memo a")
        self.assertEqual(self.get("signs memo").decode(), TEXT)
        self.put(TEXT * 300, "'ANN.WORK.ASM(LONG)'", "host=tso,recfm=fixed,lrecl=80,blksize=3120,"
                 "allocation=tracks,primaryspace=5,secondaryspace=2")
        self.assertEqual(self.get("long.asm", "host=tso").decode(), TEXT * 300)
        self.put("more\n", "signs memo", "host=vm,exist=append")
        files = self.minidisk().files
        self.assertEqual(files["SIGNS MEMO"], [*TEXT.splitlines(), "more"])
        self.assertEqual(files["LONG ASSEMBLE"], TEXT.splitlines() * 300)

    def test_brackets_suit_a_client_that_has_code_page_037_proper(self):
        self.client("-codepage", "cp037")
        self.put(TEXT, "signs memo")
        self.assertEqual(self.get("signs memo").decode(), TEXT)
        self.assertEqual(self.minidisk().files["SIGNS MEMO"], TEXT.splitlines())

    def test_any_bytes_come_back_and_an_object_deck_runs(self):
        self.client(disk="3350 1 2")
        noise = random.Random(1).randbytes(50001) + b"\xff\xef\r\n\x1a@@"
        self.put(noise, "noise bin", "host=vm,mode=binary,buffersize=300")
        self.assertEqual(self.get("noise.bin", "host=tso,mode=binary"), noise)
        self.screen.ask("assemble hello", "are made.*VM READ")
        self.put(self.get("hello text", "host=vm,mode=binary"), "again.obj", "host=tso,mode=binary")
        self.screen.ask("run again", "HELLO, WORLD")

    def test_a_refusal_names_its_cause_and_changes_nothing(self):
        self.client(disk="2314 1 1")
        self.put("old\n", "kept memo")
        self.get("nothing here", answer="TRANS34.*no file NOTHING HERE")
        self.put("x" * 81, "kept memo", "host=vm,recfm=fixed,lrecl=80", "record 1 has 81 bytes")
        self.put("line\n" * 2000, "kept memo", answer="TRANS37.*is full")
        self.put("x" * 256, "kept memo", answer="past column 255")
        self.put("x", "kept memo s", answer="TRANS35")
        self.put("x", "much-too-long memo", answer="TRANS17")
        self.put(bytes(14 << 20), "kept memo", "host=vm,mode=binary", "more than a file holds")
        self.put("x" * 200 + "\n", "wide memo")
        self.assertEqual(self.minidisk().files, {"KEPT MEMO": ["old"], "WIDE MEMO": ["x" * 200]})

    def stall(self):
        """Types the command by hand, so that the client does not answer the host's open."""
        trace = self.folder / "trace"
        self.client("-trace", "-tracefile", trace)
        self.screen.do("Set(aidWait,false)")
        self.screen.do('String("ind$file get hello assemble")')
        self.screen.do("Enter()")
        deadline = time.monotonic() + HUNG
        while "no transfer in progress" not in trace.read_text(errors="replace"):
            self.assertLess(time.monotonic(), deadline)
            self.screen.do("Wait(0.05,Output)", may_fail=True)

    def test_a_dropped_line_ends_a_transfer(self):
        self.stall()
        self.screen.do("Disconnect()")
        self.service.login("ann", "RECONNECTED.*\n").ask("time", "TIME IS")

    def test_a_key_ends_a_transfer_that_the_client_never_began(self):
        self.stall()
        self.screen.do("Reset()")
        self.screen.press("Enter()", "broken off by a key.*RC=100")

    def test_other_terminals_are_told_what_to_use(self):
        refused(self.lab(), "ind$file get hello assemble", "READCARD")


class Decks(LabCase):
    def test_a_deck_keeps_its_own_name(self):
        user = self.lab()
        for name in "sum.asm", "regs.mac", "Long-Name-Indeed.dat":
            self.espion("send", "--host", f"127.0.0.1:{self.service.port}", "--user", "ann",
                        self.write(name, f"in {name}\n"), typed="SESAME\n")
        user.ask("time", READY)
        do(user, "readcard", "1 cards are now SUM ASSEMBLE")
        do(user, "readcard *", "REGS MACRO", "LONG-NAM DATA")
        self.assertEqual(typed(user, "regs macro"), ["in regs.mac"])
        refused(user, "readcard", "reader is empty")
