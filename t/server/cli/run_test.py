"""`espion run`, and what all subcommands have in common."""

import re

from dialogue import CP, SPY, Case, expect
from programs import FINISHED, PARROT, SPINNER

CLOCK_READER = """\
CLOCK    START 0
         USING *,0
         DC    A(0,BEGIN)
         ORG   CLOCK+X'200'
BEGIN    L     1,=F'300000'
LOOP     BCT   1,LOOP
         STCK  X'100'
         LPSW  DONE
         DS    0D
DONE     DC    X'00020000',A(X'600D')
         END
"""


class Run(Case):
    def run_deck(self, source, *flags, **options):
        return self.espion("run", "--device", f"00C:2540R:{self.assemble(source)}", "--ipl", "00C",
                           *flags, **options)

    def test_piped_lines_are_taken_as_they_are_called_for(self):
        said = self.run_deck(PARROT, typed="one\r\nrest\ntwo\nend\ndisplay psw")
        expect(said, rf"(?s)SAY:one\n\(ONE\).*\(REST\).*\(TWO\).*{FINISHED}\nCP> display psw\nPSW = ")

    def test_a_piped_line_that_never_ends_is_taken_in_pieces(self):
        said = self.espion("run", typed="x" * 300_000 + "\nquery storage\n")
        self.assertGreater(said.count("\n?"), 1)
        expect(said, "STORAGE = ")

    def test_the_run_ends_at_a_read_when_input_has_ended(self):
        self.assertEqual(self.run_deck(PARROT, typed="one\n"), "SAY:one\n(ONE)\n")

    def test_spy_starts_before_the_first_instruction(self):
        expect(self.run_deck(PARROT, "--spy", typed="psw\n"), "SPY READY", "0000000C00000200")

    def test_a_prompt_is_shown_while_the_pipe_is_empty_and_sigint_is_attention(self):
        machine = self.start("run")
        machine.until(CP)
        for line in SPINNER:
            machine.ask(line, CP)
        machine.ask("begin 400", "begin 400\n")
        machine.attention()
        machine.until(CP)
        machine.ask("spy", SPY, "SPY READY")
        self.assertEqual(machine.end(None), 0)

    def clock(self, *flags):
        said = self.run_deck(CLOCK_READER, "--model", "370", *flags, typed="display 100.8\n")
        return int("".join(re.search(r"000100 = (\w+) (\w+)", said).groups()), 16) >> 12

    def test_a_counted_clock_repeats_exactly(self):
        self.assertEqual(self.clock("--clock", "counted"), self.clock("--clock", "counted"))

    def test_the_year_offset_moves_the_clock(self):
        days = (self.clock() - self.clock("--year-offset", "-28")) / 86400e6
        self.assertEqual(round(days), 28 * 365 + 7)

    def test_a_failure_is_1_and_a_wrong_call_is_2(self):
        self.write("empty", "")
        for status, *arguments in [(1, "--device", "00C:2540R:missing"), (1, "--ipl", "NOSUCH"),
                                   (1, "--device", "00C:2540R:empty", "--ipl", "00C"),
                                   (2, "--model", "390"), (2, "--storage", "17M"), (2, "--storage"),
                                   (2, "--device", "00C:9999"), (2, "--ipl", "190"), (2, "--frob")]:
            with self.subTest(arguments):
                self.assertEqual(self.espion("run", *arguments, status=status).count("\n"), 1)


class Commands(Case):
    def test_every_command_has_help_and_a_version(self):
        commands = re.findall(r"^  (\w+) ", self.espion("--help"), re.MULTILINE)
        self.assertLessEqual({"serve", "run", "backup"}, set(commands))
        for command in commands:
            with self.subTest(command):
                expect(self.espion(command, "--help"), f"(?i)usage: espion {command}")
                self.assertEqual(self.espion(command, "--version"), self.espion("--version"))
                self.espion(command, "--no-such-option", status=2)

    def test_an_abbreviation_keeps_its_meaning_beside_a_newer_option(self):
        self.write("own/QUIT", " MACRO\n QUIT\n SR 15,15\n BR 14\n MEND\n")
        self.write("p.asm", "P CSECT\n QUIT\n END\n")
        self.espion("asm", "--m", "own", "p.asm")
        for flag in "--l", "--li", "--lis", "--list":
            expect(self.espion("run", "--macros", "own", flag, "-", "p.asm"), "BR +14")
        for command in "run", "adduser":
            for flag in "--h", "--he":
                expect(self.espion(command, flag), f"Usage: espion {command}")

    def test_an_unknown_command_is_a_wrong_call(self):
        expect(self.espion("frobnicate", status=2), "unknown command")
