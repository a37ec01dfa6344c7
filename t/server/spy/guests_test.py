"""SPY on IBM's own systems, from $ESPION_GUESTS: coupled in mid-job, they print the same."""

import re
import shutil

import guests
from dialogue import Case
from emulators import Espion, guest_file

SVC_NEW_ADDRESS, PROGRAM_NEW_ADDRESS = "000064", "00006C"


def couple_in_mid_job(console, start, new_address, passages):
    """Lets the job take so many interruptions first, and then traces its supervisor calls."""
    console.type(f"#cp display {new_address}")
    handler = console.expect(rf"{new_address} = ..(\w{{6}})")[1]
    console.type(f"#cp set adstop {handler}")
    console.type(start)
    for _ in range(passages):
        console.answer("ADDRESS STOP", f"set adstop {handler}")
        console.type("begin")
    console.answer("ADDRESS STOP", "spy")
    for request in ("monitor off", "when all normal", "when svc trace", "go"):
        console.answer("\n_", request)


class Guests(Case):
    maxDiff = 4000

    def compare(self, run):
        printed = []
        for coupled in (False, True):
            folder = self.folder / str(coupled)
            folder.mkdir()
            transcript = run(folder, coupled)
            # VS1 names its work files after the second in which the operator's line was typed.
            printed.append(re.sub(r"\.T\d{6}\.", ".T.", (folder / "printer").read_text()))
        self.assertGreater(len(printed[0].splitlines()), 50)
        self.assertEqual(printed[0], printed[1])
        self.assertGreater(len(re.findall("INTERRUPT SVC AT", transcript)), 200)

    def run_tos(self, folder, coupled):
        machine = guests.tos_machine(folder, "asm", "fort")
        machine.arguments += ["--clock", "counted"]
        with Espion(machine) as console:
            guests.tos_ipl(console)
            console.expect("BG")
            if coupled:
                couple_in_mid_job(console, "", SVC_NEW_ADDRESS, 200)
            else:
                console.type("")
            guests.tos_await_job(console)
            guests.tos_await_job(console)
        return console.transcript

    def test_tos_prints_the_same_while_its_supervisor_calls_are_traced(self):
        self.compare(self.run_tos)

    def run_vs1(self, folder, coupled):
        volume = shutil.copy(self.folder / "vs1.ckd", folder)
        machine = guests.vs1_machine(folder, volume, guests.VS1_ASSEMBLY)
        machine.year_offset, machine.arguments = 0, ["--clock", "counted"]
        with Espion(machine) as console:
            guests.vs1_ipl(console)
            if coupled:
                couple_in_mid_job(console, "s rdr,00c", PROGRAM_NEW_ADDRESS, 50)
            else:
                console.type("s rdr,00c")
            console.expect("SUM OF SQUARES 338350")
            console.answer("IEF005I", "s wtr,00e,,a")
            console.expect("IEF868I")
        return console.transcript

    def test_vs1_prints_the_same_while_its_supervisor_calls_are_traced(self):
        guest_file("vs1r60_starter_3330.aws")
        self.espion("disk", "create", "vs1.ckd", "3330", "TEST01", "--sparse")
        guests.vs1_restore(Espion, self.folder, self.folder / "vs1.ckd")
        self.compare(self.run_vs1)

    def test_three_requests_show_which_channel_programs_a_job_of_vs1_ran(self):
        guest_file("vs1r60_starter_3330.aws")
        self.espion("disk", "create", "vs1.ckd", "3330", "TEST01", "--sparse")
        guests.vs1_restore(Espion, self.folder, self.folder / "vs1.ckd")
        machine = guests.vs1_machine(self.folder, self.folder / "vs1.ckd", guests.VS1_ASSEMBLY)
        with Espion(machine) as console:
            guests.vs1_ipl(console)
            console.type("#cp spy")
            for request in ("on all normal", "trace ccw", "go"):
                console.answer("\n_", request)
            console.type("s rdr,00c")
            console.expect("\n .SUM OF SQUARES 338350")
        trace = console.transcript

        read = re.findall(r"(?m)^00C   \w{6} \w{8} \w{8} READ[^'\n]*'(.*)'", trace)
        cards = guests.VS1_ASSEMBLY.splitlines()
        self.assertEqual([" ".join(card.split()) for card in read], [" ".join(card[:48].split()) for card in cards])
        self.assertRegex(trace, r"(?m)^01F .* WRITE AND RETURN, 27 AT .*' \+SUM OF SQUARES 338350 P00'$")
        self.assertRegex(trace, r"(?m)^150 SIO AT \w{6}\.V, PROGRAM AT (\w{6}), CC 0\n150   \1 07\w+ \w+ SEEK, 6 AT")
        self.assertRegex(trace, r"(?m)^150 .* SEARCH KEY EQUAL OR HIGH, 8 AT .*'IFOX00  '$")
        self.assertGreater(len(re.findall(r"(?m)^150 SIO .* CC 0$", trace)), 300)
        self.assertNotIn("INVALID", trace)
