"""IBM's own systems, from $ESPION_GUESTS, taken backwards."""

import re

import guests
from dialogue import Case
from emulators import Espion, guest_file


def ask(console, request):
    console.type(request)
    start = console.expect(f"_{re.escape(request)}\n").end()
    console.seen -= 1
    console.seen = console.expect("\n_").end() - 1
    return console.transcript[start:console.seen]


class History(Case):
    def enter_spy(self, console):
        console.type("#cp spy")
        console.expect("SPY READY")

    def record(self, console):
        self.enter_spy(console)
        ask(console, "record on")
        console.type("logspy")

    def look(self, console, storage):
        """The state one instruction further on."""
        ask(console, "numbinst 1")
        ask(console, "go")
        shown = "".join(ask(console, request) for request in ("psw", "gpr 0 15", f"x 0.a xl{storage}"))
        return [line.split("*")[0] for line in shown.splitlines()]

    def replay_all(self, console, storage):
        """From the start, with no checkpoint's help, replay reaches the state that was lived."""
        ask(console, "on all normal")
        ask(console, "back 2")
        lived = self.look(console, storage)
        kept = int(re.search(r"START OF HISTORY.*\n(\d+)", ask(console, "back 99999999999"))[1])
        ask(console, f"numbinst {kept - 2}")
        self.assertRegex(ask(console, "go"), r"^STOPPED AT .*\n$")
        replayed = self.look(console, storage)
        self.assertEqual([pair for pair in zip(lived, replayed, strict=True) if pair[0] != pair[1]][:9], [])
        return kept

    def test_a_whole_job_of_tos_is_undone_replayed_and_run_again(self):
        with Espion(guests.tos_machine(self.folder, "fort")) as console:
            guests.tos_ipl(console)
            self.record(console)
            guests.tos_start_jobs(console)
            guests.tos_await_job(console)
            console.expect("(?s)READY|ATTN|INTERV")
            self.enter_spy(console)
            paper = (self.folder / "printer").read_bytes()
            self.assertGreater(self.replay_all(console, 0x40000), 100000)
            self.assertEqual((self.folder / "printer").read_bytes(), paper)

            self.assertRegex(ask(console, "back 99999999999"), "START OF HISTORY")
            self.assertIn("THIS IS NOW THE PRESENT", ask(console, "store 1ff000 00"))
            self.assertEqual((self.folder / "scratch2.aws").read_bytes(), guests.AWS_TAPE_MARK)
            console.type("logspy")
            console.type("")
            guests.tos_await_job(console)

    def test_vs1_is_taken_back_across_its_page_faults(self):
        guest_file("vs1r60_starter_3330.aws")
        self.espion("disk", "create", "vs1.ckd", "3330", "--sparse")
        guests.vs1_restore(Espion, self.folder, self.folder / "vs1.ckd")
        machine = guests.vs1_machine(self.folder, self.folder / "vs1.ckd", guests.VS1_ASSEMBLY)
        with Espion(machine) as console:
            guests.vs1_ipl(console)
            self.record(console)
            guests.vs1_run_jobs(console)
            self.enter_spy(console)
            self.replay_all(console, 0x80000)
            ask(console, "on program stop trace")
            faults = 0
            while faults < 5:
                said = ask(console, "back")
                self.assertIn("STOP ON INTERRUPT PROGRAM", said)
                if fault := re.search(r"PAGE TRANSLATION EXCEPTION AT (\w+)", said):
                    faults += 1
                    self.assertRegex(ask(console, "who 28.a xl8"), "BY INTERRUPT PROGRAM")
                    self.assertRegex(ask(console, "back 1"), f"BACK AT {fault[1]}.V")
