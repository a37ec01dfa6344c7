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

    def ask(self, console, *steps):
        """At most five requests, each alone or with a pattern for its reply. Returns the last match."""
        self.assertLessEqual(len(steps), 5)
        for step in steps:
            request, pattern = (step, "") if isinstance(step, str) else step
            console.type(request)
            reply = console.expect(rf"(?s){re.escape(request)}\n(.*?)(?<=\n)_")[1]
            found = re.search(pattern, reply)
            self.assertTrue(found and not reply.startswith("?"), f"{request}: no {pattern!r} in:\n{reply}")
        return found

    def test_a_few_requests_answer_each_question_about_a_job_of_vs1(self):
        guest_file("vs1r60_starter_3330.aws")
        self.espion("disk", "create", "vs1.ckd", "3330", "TEST01", "--sparse")
        guests.vs1_restore(Espion, self.folder, self.folder / "vs1.ckd")
        machine = guests.vs1_machine(self.folder, self.folder / "vs1.ckd", guests.VS1_ASSEMBLY)
        with Espion(machine) as console:
            guests.vs1_ipl(console)
            console.type("#cp spy")
            for request in ("on all normal", "record on", "trace ccw", "go"):
                console.answer("\n_", request)
            console.type("s rdr,00c")
            console.expect("\n .SUM OF SQUARES 338350")
            trace = console.transcript
            console.type("#cp external")
            console.expect("\n_")
            self.ask(console, "trace ccw off")
            self.which_code_issued_the_message(console)
            self.back_to_the_last_svc_35(console)
            self.who_called_this_routine(console)
        self.which_channel_programs_ran(trace)

    def test_vs1_gets_names_from_its_own_map_and_a_job_from_its_source(self):
        guest_file("vs1r60_starter_3330.aws")
        self.espion("disk", "create", "vs1.ckd", "3330", "TEST01", "--sparse")
        guests.vs1_restore(Espion, self.folder, self.folder / "vs1.ckd")
        source = self.write("squares.asm", re.search(r"(?s)SQUARES  CSECT.* END\n", guests.VS1_ASSEMBLY)[0])
        with Espion(guests.vs1_machine(self.folder, self.folder / "vs1.ckd", guests.VS1_ASSEMBLY)) as console:
            guests.vs1_ipl(console)
            console.type("#cp close 00e")
            console.type("#cp spy")
            console.expect("\n_")
            self.ask(console, (f"symbols load {self.folder / 'printer'}", "NAMES, AT 000000.V"), ("x [10.v]", "IEACVTRN"),
                     "on all normal", "stop instruction mr if r5=50 and r3=50")
            console.type("go")
            console.type("s rdr,00c")
            console.expect("STOP INSTRUCTION.*\n_")
            at = self.ask(console, (f"symbols load {source}", r"(?s)DO NOT MATCH.*LIES AT (\w+\.V)"))[1]
            self.ask(console, (f"symbols load {source} at {at}", f"AT {at}\n$"), ("x * i", "8: MR 2,5"),
                     ("find c'SUM OF SQUARES' 0.v", r"\.V +MESSAGE\+4"), "store message+4 c'ADD'")
            console.type("clear all; go")
            console.expect("ADD OF SQUARES 338350")

    def which_code_issued_the_message(self, console):
        """It is the job's own SVC 35, after LA 1,MESSAGE."""
        svc = self.ask(console, "on svc 35 stop if [4(1) cl6]=c'SUM OF'", ("back", "STOP ON INTERRUPT SVC"),
                       ("x 4(1) cl21", "SUM OF SQUARES 338350"), ("where", r"INTERRUPT SVC 35 AT (\w{6}\.V)"))[1]
        self.ask(console, (f"x {svc}-4 3i", r"(?s)LA +1,.*SVC +35.*LM +14,12"))

    def back_to_the_last_svc_35(self, console):
        self.ask(console, "on svc 35 stop", ("back", "SVC 35\nSTOP ON INTERRUPT SVC"),
                 ("x 4(1) cl24", "IEF403I SQUARES  STARTED"))

    def who_called_this_routine(self, console):
        """The loader called the job's program, and the system called the loader."""
        self.ask(console, "clear on", "stop instruction mr if r5=50 and r3=50", ("go", "STOP INSTRUCTION"))
        back = self.ask(console, ("where", r"CALLED FROM \w+\.V, RETURN (\w+\.V)\n\w+\.V 'HEWLCTRL' RETURNS TO"))[1]
        self.ask(console, ("who r5", r"BCT +5,.*\nOLD 00000033, NEW 00000032"), "clear all", ("step out", f"STOPPED AT {back}"))

    def which_channel_programs_ran(self, trace):
        read = re.findall(r"(?m)^00C   \w{6} \w{8} \w{8} READ[^'\n]*'(.*)'", trace)
        cards = guests.VS1_ASSEMBLY.splitlines()
        self.assertEqual([" ".join(card.split()) for card in read], [" ".join(card[:48].split()) for card in cards])
        self.assertRegex(trace, r"(?m)^01F .* WRITE AND RETURN, 27 AT .*' \+SUM OF SQUARES 338350 P00'$")
        self.assertRegex(trace, r"(?m)^150 SIO AT \w{6}\.V, PROGRAM AT (\w{6}), CC 0\n150   \1 07\w+ \w+ SEEK, 6 AT")
        self.assertRegex(trace, r"(?m)^150 .* SEARCH KEY EQUAL OR HIGH, 8 AT .*'IFOX00  '$")
        self.assertGreater(len(re.findall(r"(?m)^150 SIO .* CC 0$", trace)), 300)
        self.assertNotIn("INVALID", trace)
