"""A machine's processor as its user meets it: model, identity, IPL, and the passing of time."""

import re
import time

from dialogue import CP, REFUSAL, SPY, Case, entry, expect
from programs import FINISHED, PARROT, SAY


def program(*statements, psw="00000000"):
    """It ends in the wait of FINISHED, at FINISH or at any interruption."""
    lines = ["LOW START 0", " USING LOW,0", f" DC X'{psw}',A(BEGIN)", " ORG LOW+X'50'",
             " DC X'7FFFFF00',F'0'", "DONE DC 5X'000200000000600D'", " ORG LOW+X'200'",
             "BEGIN DS 0H", *statements, "FINISH LPSW DONE", " LTORG", " END"]
    return "\n".join(lines) + "\n"


def doubleword(said, address):
    return int("".join(re.search(rf"{address:06X} = (\w+) (\w+)", said).groups()), 16)


class Guest(Case):
    def run_deck(self, source, *flags, model="370", **options):
        return self.espion("run", "--model", model, "--ipl", "00C",
                           "--device", f"00C:2540R:{self.assemble(source)}", *flags, **options)


class Models(Guest):
    def test_a_370_says_once_which_model_has_an_instruction(self):
        source = program(" MVC X'68'(8),=A(0,NEXT)", " MVCIN X'100'(2),=C'AB'+1",
                         "NEXT MVC X'68'(8),DONE", " IPM 1")
        said = self.run_deck(source)
        self.assertEqual(re.findall(".*370X.*", said),
                         ["THE GUEST TRIED MVCIN AT 000206, WHICH MODEL 370 LACKS; MODEL 370X HAS IT"])
        said = self.run_deck(source, model="370x", typed="display t100.2\n")
        self.assertNotIn("370X", said)
        expect(said, r"\*BA")
        self.assertNotIn("370X", self.run_deck(source, model="360"))

    def test_a_31_bit_psw_is_named(self):
        source = program().replace("X'00000000',A(BEGIN)", "X'0008000080000200'")
        expect(self.run_deck(source, status=1), "IPL from 00C failed.*its PSW is a 31-bit one")
        expect(self.run_deck(source, "--spy", model="370x"), "its PSW is a 31-bit one")
        expect(self.run_deck(program(" LPSW P", " DS 0D", "P DC X'0008000080000200'")),
               "LOADED A 31-BIT PSW")

    def test_spy_shows_and_watches_the_secondary_space(self):
        source = program(
            " LCTL 0,7,CONTROL", " STOSM X'100',4", " LA 1,4", " L 2,=A(X'1000')",
            " MVCS 0(1,2),=C'SPY!',0", " SAC 256", " MVI 4(2),1", " SAC 0",
            "CONTROL DC A(X'04800000'),A(PRIMARY),5F'0',A(SECOND)",
            " ORG LOW+X'400'", "PRIMARY DC A(X'F0000000'+PAGES1)",
            " ORG LOW+X'440'", "SECOND DC A(X'F0000000'+PAGES2),F'0'",
            "PAGES1 DC X'0000001000080008'", "PAGES2 DC X'0000005000080008'", psw="00080000")
        said = self.run_deck(source, "--spy", model="370x", typed=(
            "trace on\nstep 6\ntrace off\nx 80001000.v\nx 1000.v\nx 5000\n"
            "monitor on\non all normal\nstop reference 80001004.v 80001004.v\ngo\npsw\n"))
        expect(said, r"MVCS R1=1 B1=2 D1=000 \(001000\.V\) B2=0 D2=\w+ \(\w+\.V\) R3=0", "SECONDARY=1",
               r"(?s)SPY!.*00000000.*005000 E2D7E85A", "REFERENCE 80001004.* AT 00021A")


IDENTIFY = program(" STIDP X'100'")


class Choices(Guest):
    def test_flags_choose_the_parts_of_the_identity(self):
        for flags, identity in (((), 0xFF00000101580000),
                                (("--cpu-model", "3033", "--cpu-serial", "611"), 0xFF00061130330000),
                                (("--cpu-version", "0"), 0x0000000101580000)):
            said = self.run_deck(IDENTIFY, *flags, typed="display 100.8\n")
            self.assertEqual(doubleword(said, 0x100), identity)
        expect(self.espion("run", "--cpu-model", "30330", status=2), "up to 4 hexadecimal digits")

    def test_an_ipl_keeps_storage_if_asked(self):
        deck = self.assemble(IDENTIFY)
        tape = b"".join(b"P\0" + (b"P\0" if at else b"\0\0") + b"\xa0\0" + deck.read_bytes()[at:at + 80]
                        for at in range(0, deck.stat().st_size, 80))
        self.write("deck.aws", tape)
        for flags, setting, operand, left in (
                ((), "", "", 0), (("--keep-storage",), "", "", 7), ((), "set ipl noclear", "", 7),
                (("--keep-storage",), "", "clear", 0), (("--keep-storage",), "set ipl clear", "", 0)):
            said = self.espion("run", "--model", "370", "--device", "180:3420:deck.aws:ro", *flags,
                               typed=f"store 9000 0 7\n{setting}\nipl 180 {operand}\nd 9000.8\n")
            expect(said, FINISHED)
            self.assertEqual(doubleword(said, 0x9000), left)

    def test_with_another_word_for_cp_the_usual_one_reaches_the_guest(self):
        said = self.run_deck(PARROT, "--cp-word", "%cp", typed="#cp q storage\n%CP q storage\n")
        self.assertEqual(said.count("STORAGE = "), 1)
        expect(said, r"\(#CP Q STORAGE\)")
        expect(self.espion("run", "--cp-word", "muchtoolong", status=2), "1 to 8")

    def test_a_saved_machine_keeps_what_was_chosen(self):
        directory = ("PROFILE OLD\n OPTION CPUMODEL 3033 CPUID 999999 CPWORD !\n"
                     + entry("ALICE", "OPTION MODEL 370X CPUSERIAL 611").replace("\n", "\n INCLUDE OLD\n", 1))
        service = self.serve(directory)
        user = service.login("alice")
        user.ask("query set", CP, "CPWORD !, IPL CLEAR")
        user.ask("terminal cpword", CP, REFUSAL)
        user.ask("terminal cpword %vm#set ipl noclear#query storage", "STORAGE = ")
        service.stop()
        self.write("site/directory", entry("ALICE"))
        service.start()
        user = self.load(service.login("alice"), IDENTIFY)
        user.ask("begin 200", CP, FINISHED)
        self.assertEqual(doubleword(user.ask("display 100.8", CP), 0x100), 0xFF00061130330000)
        self.load(user, PARROT).ask("begin 200", SAY)
        user.ask("#cp link", SAY, r"\(#CP LINK\)")
        user.ask("%vm query storage#%vm query set", "CPWORD %VM, IPL NOCLEAR", "STORAGE = ")
        user.ask("%vm spy", SPY)
        user.ask("detach", SPY, "NEEDS %VM BEFORE IT")


class Time(Guest):
    def elapsed(self, *statements):
        """Seconds by the guest's clock, and the host's seconds for the whole run."""
        source = program(" STCK X'100'", *statements, " STCK X'108'")
        started = time.monotonic()
        said = self.run_deck(source, typed="display 100.8\ndisplay 108.8\n")
        return ((doubleword(said, 0x108) - doubleword(said, 0x100)) / 4096e6,
                time.monotonic() - started)

    def test_what_a_guest_borrows_by_reading_the_clock_is_paid_back(self):
        """At the full pace the first would take a second, and the second a third of one."""
        for count, spin in (2000, 50000), (300000, 250):
            guest, host = self.elapsed(f" L 6,=F'{count}'", "AGAIN STCK X'110'", f" L 5,=F'{spin}'",
                                       " BCT 5,*", " BCT 6,AGAIN")
            self.assertGreater(guest, count * 1e-6)
            self.assertLess(guest, host + 0.02)

    def begin(self, *statements):
        user = self.serve(entry("ALICE", "OPTION MODEL 370")).login("alice")
        return self.load(user, program(*statements, " DS 0D", "SECOND DC X'00000000F4240000'"))

    def assert_rests_for_a_second(self, *statements):
        user = self.begin(*statements)
        started = time.monotonic()
        user.ask("begin 200", CP, FINISHED)
        self.assertGreater(time.monotonic() - started, 0.95)
        hundredths = re.search(r"VIRTCPU= 000\.00\.(\d+)", user.ask("query time", CP))
        self.assertLess(int(hundredths[1]), 15)

    def test_a_guest_that_polls_the_cpu_timer_rests(self):
        self.assert_rests_for_a_second(" SPT SECOND", "POLL STPT X'100'", " TM X'100',X'80'",
                                       " BZ POLL")

    def test_a_guest_that_polls_a_device_rests_until_its_timer_interrupts(self):
        self.assert_rests_for_a_second(" MVC 80(4),=F'76800'", " SSM =X'01'", "POLL TIO 9", " B POLL")

    def test_a_guest_that_polls_for_a_line_gets_it(self):
        source = program(" MVC X'48'(4),=A(READ)", " SIO 9", "POLL TIO 9", " BNZ POLL", " B FINISH",
                         "READ CCW X'0A',X'100',X'20',8")
        expect(self.run_deck(source, typed="late\ndisplay t100.4\n"), FINISHED, r"\*LATE\*")

    def test_a_guest_that_spins_for_attention_gets_it_though_its_timer_is_enabled(self):
        source = program(" MVC X'78'(8),WOKEN", " MVC 80(4),=F'-1'", " SSM =X'81'", "POLL B POLL",
                         " DS 0D", "WOKEN DC A(0,FINISH)")
        expect(self.run_deck(source, typed="\n"), FINISHED)

    def test_a_run_does_not_end_while_its_guest_rests(self):
        guest, _ = self.elapsed(" MVC 80(4),=F'7680'", "POLL TM 80,X'80'", " BZ POLL")
        self.assertGreater(guest, 0.099)

    def test_many_short_waits_are_not_taken_for_one_long_one(self):
        """Each counts itself if it ends 9 ms late, as all do in the end with the longest nap."""
        source = program(" LA 6,400", "WAIT MVC 80(4),=F'76'", "POLL TM 80,X'80'", " BZ POLL",
                         " CLC 80(4),=F'-690'", " BH NEXT", " LA 7,1(,7)", "NEXT BCT 6,WAIT",
                         " ST 7,X'104'")
        self.assertLess(doubleword(self.run_deck(source, typed="display 100.8\n"), 0x100), 200)

    def test_a_guest_does_not_rest_while_spy_counts_towards_a_limit(self):
        user = self.begin(" LPSW ENABLED", "POLL B POLL", " DS 0D",
                          "ENABLED DC X'FE000000',A(POLL)")
        for line in ("store psw 0 200", "spy", "numbinst 20000000", "count on", "go"):
            user.ask(line, CP if line.startswith("store") else SPY)
        user.ask("count", SPY, "20000000")
