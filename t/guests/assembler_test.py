"""OS/VS1's sample programs, with its macros, give the same decks here as under Assembler XF."""

import re
import shutil
import subprocess

import guests
from dialogue import Case
from emulators import Espion, guest_file

CARD = 80
SAMPLES = ("ifosamp", "ivpjobs", "prdmpxit", "smfe15", "smfe35", "smfexits", "smffrmt", "testexit",
           "userlabl")

JOB = """\
//SAMPLE   JOB  1,ESPION,MSGLEVEL=(0,0)
//ASM      EXEC PGM=IFOX00,PARM='DECK,NOOBJ,NOLIST'
//SYSLIB   DD   DSN=SYS1.MACLIB,DISP=SHR
//SYSUT1   DD   UNIT=3330,SPACE=(CYL,(2,1))
//SYSUT2   DD   UNIT=3330,SPACE=(CYL,(2,1))
//SYSUT3   DD   UNIT=3330,SPACE=(CYL,(2,1))
//SYSPRINT DD   DUMMY
//SYSPUNCH DD   UNIT=00D
//SYSIN    DD   *
{}/*
"""


def cards_of(data):
    return [data[at:at + CARD] for at in range(0, len(data), CARD)]


def programs_in(member):
    """The sources that lie among a member's job control."""
    text = "".join(f"{card}\n" for card in cards_of(member.read_bytes().decode("cp037")))
    for stream in re.split(r"^(?:/|\./).*\n", text, flags=re.MULTILINE):
        end = re.search(r"^ +END .*\n", stream, re.MULTILINE)
        if end and re.search(r"^\w* +(CSECT|START) ", stream, re.MULTILINE):
            yield stream[:end.end()]


def relocations_on(card):
    at, end, chained = 16, 16 + int.from_bytes(card[10:12], "big"), False
    while at < end:
        at += 0 if chained else 4
        chained = card[at] & 1
        yield card[at] & ~1, card[at + 1:at + 4]
        at += 4


def decks_in(data):
    """Each as its bytes by address, and the kinds and addresses of its relocations."""
    text, relocations = {}, []
    for card in cards_of(data):
        kind = card[1:4].decode("cp037")
        if kind == "TXT":
            text.update(enumerate(card[16:16 + card[11]], int.from_bytes(card[5:8], "big")))
        elif kind == "RLD":
            relocations += relocations_on(card)
        elif kind == "END":
            yield text, sorted(relocations)
            text, relocations = {}, []


class Samples(Case):
    def unload(self, volume, library):
        folder = self.folder / library
        folder.mkdir()
        subprocess.run(["dasdpdsu", volume, library], cwd=folder, capture_output=True, check=True,
                       stdin=subprocess.DEVNULL)
        return folder

    def test_their_object_code_is_that_of_assembler_xf(self):
        guest_file("vs1r60_starter_3330.aws")
        if not shutil.which("dasdpdsu"):
            self.skipTest("Hercules's dasdpdsu is not installed")
        volume = self.folder / "vs1.ckd"
        self.espion("disk", "create", volume, "3330", "TEST01", "--sparse")
        guests.vs1_restore(Espion, self.folder, volume)
        macros, samples = self.unload(volume, "SYS1.MACLIB"), self.unload(volume, "SYS1.SAMPLIB")
        sources = [source for name in SAMPLES for source in programs_in(samples / f"{name}.mac")]
        self.assertGreaterEqual(len(sources), len(SAMPLES))

        jobs = "".join(map(JOB.format, sources)) + "//\n"
        with Espion(guests.vs1_machine(self.folder, volume, jobs)) as console:
            guests.vs1_ipl(console)
            console.type("s rdr,00c")
            for _ in sources:
                console.expect("IEF404I SAMPLE")
        theirs = list(decks_in((self.folder / "punch").read_bytes()))
        self.assertEqual(len(theirs), len(sources))
        for number, (source, deck) in enumerate(zip(sources, theirs)):
            self.espion("asm", self.write("sample.asm", source), "--macros", macros)
            ours, = decks_in((self.folder / "sample.obj").read_bytes())
            self.assertTrue(ours[0] and ours == deck, f"program {number} differs")
