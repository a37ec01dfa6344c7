"""The nucleus of VM/370's own CMS, from $ESPION_GUESTS, as a named system."""

import struct

from dialogue import CP, SPY, Case
from emulators import guest_file
from lab import READY, do, keep, student, typed
from page import Page

CMS_READY = r"Ready(\(\d+\))?; T=.*\n\s*$"
HEADER, KEYS_AT, KEY_BLOCK, SCRATCH = 4096, 0xA8, 2048, 0x30000

# With R3 an address, R4 a count, R10 this code and R12 a list of keys: sets them, and stops.
KEY_SETTER = "4320c000 0823 41303800 41c0c001 064a 8200a018 00000000 000200000000600d"

# Types a line, and writes the files OUT1 to OUT3, whose chain links CMS packs into one block.
GREETER = """\
HI       CSECT
         LR    12,15
         USING HI,12
         LR    11,14
         LA    1,PLIST
         BAL   10,CALL
         LA    2,C'1'
AGAIN    STC   2,FILE+11
         MVC   FILE(8),=CL8'WRBUF'
         LA    1,FILE
         BAL   10,CALL
         MVC   FILE(8),=CL8'FINIS'
         BAL   10,CALL
         LA    2,1(,2)
         CLI   FILE+11,C'3'
         BNE   AGAIN
         BR    11
CALL     SVC   202
         DC    AL4(*+4)
         BR    10
FILE     DS    0D
         DC    CL8' ',CL8'OUT',CL8'MEMO',C'A1',H'0'
         DC    A(FILE+8,4),C'V ',H'1',F'0'
PLIST    DS    0D
         DC    CL8'TYPLIN',AL1(1),AL3(TEXT),C'B',AL3(L'TEXT)
TEXT     DC    C'ASSEMBLED IN LAB'
         END
"""


def stores(address, data):
    return [f"store s{address + at:x} {data[at:at + 32].hex()}" for at in range(0, len(data), 32)
            if any(data[at:at + 32])]


def save(user, name, origin):
    """Puts a segment's pages, keys, registers and PSW in the machine, and saves it for everyone."""
    content = guest_file(f"{name}.segment").read_bytes()
    header, pages = content[:HEADER], content[HEADER:]
    keys = header[KEYS_AT:KEYS_AT + len(pages) // KEY_BLOCK]
    user.type(*stores(origin, pages), *stores(SCRATCH, bytes.fromhex(KEY_SETTER) + keys),
              f"store g3 {origin:x} {len(keys):x}", f"store g10 {SCRATCH:x} 0 {SCRATCH + 32:x}")
    user.ask(f"begin {SCRATCH:x}", r"DISABLED WAIT.*\nCP> $")
    user.ask("store g0 " + " ".join(f"{r:x}" for r in struct.unpack_from(">16I", header, 8)), CP)
    user.ask(f"store psw {header[:8].hex()}", CP)
    user.ask(f"savesys public {name} {origin:x}-{origin + len(pages) - 1:x}", CP, "SAVED")


def ipl_cms(user):
    user.ask("cp ipl cms", r"CMS VERSION 6\.0.*\n")
    user.ask("", CMS_READY, "Ready;")


class Cms(Case):
    def started(self, **disks):
        guest_file("CMS.segment")
        service = self.serve(student("MAINT", "370", None, "16M", classes="BG") + "".join(
            student(name, "370", disk, "2M") for name, disk in disks.items()))
        maint = service.login("maint", READY)
        maint.ask("cp", CP)
        save(maint, "CMSSEG", 0xF00000)
        maint.ask("reset clear", CP)
        save(maint, "CMS", 0)
        return service

    def users(self, **disks):
        service = self.started(**disks)
        users = [service.login(name, READY) for name in disks]
        for user in users:
            do(user, "format")
        return users

    def test_two_users_share_it_and_one_traces_it(self):
        ann, bob = self.users(ANN="2314 1 5", BOB="3330 1 3")
        do(ann, "copy hello")
        ipl_cms(ann)
        bob.ask("cp ipl cms parm autocr", CMS_READY, "CMS VERSION")
        ann.ask("state hello assemble", CMS_READY, "Ready;")
        bob.ask("state hello assemble", CMS_READY, "not found", r"Ready\(00028\)")
        bob.ask("cp query names", CMS_READY, "ANN", "BOB")

        ann.ask("#cp spy", SPY, "SPY READY")
        for request in ("on all normal", "stop instruction 0a"):
            ann.ask(request, SPY)
        ann.type("go")
        ann.ask("erase hello assemble", SPY, r"STOP INSTRUCTION: 0A \(SVC")
        for request in ("trace on", "numbinst 20"):
            ann.ask(request, SPY)
        ann.ask("go", SPY, "BALR", "STM")
        bob.ask("debug", "DEBUG ENTERED")
        bob.ask("return", CMS_READY)
        ann.ask("logspy", CMS_READY, "Ready;")
        ann.ask("state hello assemble", CMS_READY, "not found")

    def test_spy_takes_names_from_the_load_map_on_its_disk(self):
        user, = self.users(ANN="2314 1 5")
        keep(user, "hi", GREETER)
        do(user, "assemble hi")
        ipl_cms(user)
        user.ask("load hi", CMS_READY, "Ready;")
        user.ask("#cp spy", SPY, "SPY READY")
        user.ask("symbols load load map", SPY, "LOAD.MAP: 1 NAME, AT 020000")
        self.assertNotIn("STORAGE", user.ask("symbols load hi", SPY, "HI.TEXT: .* AT 020000"))
        user.type("on all normal; b again; g")
        user.ask("start", SPY, "BREAKPOINT 01 AT .* AGAIN STC 2,FILE")

    def test_files_far_out_on_a_2314_are_found(self):
        user, = self.users(ANN="2314 1 120")
        keep(user, "f0 memo", "X\n" * 11000)
        for number in range(1, 16):
            do(user, f"copy f0 memo f{number}")
        keep(user, "hi", GREETER)
        do(user, "assemble hi")
        ipl_cms(user)
        user.ask("load hi", CMS_READY, "Ready;")
        user.ask("start", CMS_READY, "ASSEMBLED IN LAB")
        user.ask("cp ipl lab", READY)
        self.assertEqual(typed(user, "out3 memo"), ["OUT3"])

    def test_it_uses_a_disk_that_cp_has_formatted_and_written(self):
        disks = {"A": "2314 1 120", "C": "3330 1 3", "D": "3340 1 5", "E": "3350 1 4"}
        service = self.started(**disks)
        for name in disks:
            service.terminals.append(Page(service.port))
            user = service.terminals[-1].login(name, READY)
            for number in range(16 if name == "A" else 0):  # so that the rest lie far out
                user.request(f"WRITE F{number} MEMO A NONE", "X\n" * 11000)
            user.request("WRITE LONG EXEC A NONE", "&TYPE FIRST\n" + "*\n" * 700 + "&TYPE LAST")
            user.request("WRITE HI ASSEMBLE A NONE", GREETER)
            do(user, "assemble hi")
            ipl_cms(user)
            user.ask("exec long", CMS_READY, "FIRST LAST")
            user.ask("load hi", CMS_READY, "Ready;")
            user.ask("start", CMS_READY, "ASSEMBLED IN LAB")
            self.assertEqual(user.text_of("READ OUT3 MEMO A"), "OUT3\n")
            user.request("WRITE NEW MEMO A NONE", "X", answer="REFUSED")

    def test_it_and_lab_read_each_others_files(self):
        disks = {"A": "2314 1 5", "B": "2314 1 60", "C": "3330 1 3", "D": "3340 1 5",
                 "E": "3350 1 4"}
        for user in self.users(**disks):
            keep(user, "long exec", "&TYPE FIRST\n" + "* FILLER\n" * 700 + "&TYPE LAST &1")
            keep(user, "hi", GREETER)
            do(user, "assemble hi")
            ipl_cms(user)
            user.ask("exec long word", CMS_READY, "FIRST LAST WORD")
            user.ask("erase hi listing", CMS_READY, "Ready;")
            user.ask("load hi", CMS_READY, "Ready;")
            user.ask("start", CMS_READY, "ASSEMBLED IN LAB")

            user.ask("cp ipl lab", READY)
            do(user, "copy load map second")
            do(user, "erase load map")
            do(user, "erase out2 memo")
            do(user, "copy hello")
            self.assertEqual(typed(user, "out1 memo") + typed(user, "out3 memo"), ["OUT1", "OUT3"])
            self.assertEqual(typed(user, "second map")[0].split(), ["HI", "SD", "020000"])
            ipl_cms(user)
            user.ask("state second map", CMS_READY, "Ready;")
            user.ask("exec long again", CMS_READY, "LAST AGAIN")
