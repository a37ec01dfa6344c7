"""Software that nobody here wrote, from $ESPION_GUESTS, with Hercules as the reference."""

import re
import struct
import subprocess

import guests
from dialogue import Case
from emulators import Espion, Hercules, guest_file, need_hercules

CLOCK_READING = re.compile(r"\d\d[.:/]\d\d([.:/]\d\d)?|SYS\d{5}\.T\d{6}")


def printed_lines(folder):
    """What is on the paper, without the spacing, dates and times."""
    text = CLOCK_READING.sub("#", (folder / "printer").read_bytes().decode(errors="replace"))
    return [line.rstrip() for line in re.split("[\r\n\f]", text) if line.strip()]


class Guests(Case):
    maxDiff = 4000

    def subfolder(self, name):
        (self.folder / name).mkdir()
        return self.folder / name

    def empty_volume(self, name, disk_type):
        self.espion("disk", "create", name, disk_type, "TEST01")
        return self.folder / name

    def test_a_deck_greets_the_world(self):
        with Espion(guests.deck_machine(self.folder, "hello.deck")) as console:
            console.expect("Hello Bare-Metal World!")
            console.expect("DISABLED WAIT")

    def test_a_deck_echoes_what_is_typed(self):
        with Espion(guests.deck_machine(self.folder, "echo_sli.deck")) as console:
            for line in ("ABC", "MORE THAN THAT"):
                console.answer("ENTER: ", line)
                console.expect(line)

    def test_a_deck_types_its_last_card(self):
        with Espion(guests.deck_machine(self.folder, "crd2consl.ipl")) as console:
            console.expect("HAPPY TESTING FROM AN IPL CARD")
            console.expect("DISABLED WAIT")

    def run_tos(self, emulator):
        folder = self.subfolder(emulator.__name__)
        with emulator(guests.tos_machine(folder, *guests.TOS_JOBS)) as console:
            guests.tos_ipl(console)
            guests.tos_start_jobs(console)
            for _ in guests.TOS_JOBS:
                guests.tos_await_job(console)
        self.assertNotIn("CANCEL", console.transcript)
        return printed_lines(folder)

    def test_the_jobs_of_tos_print_what_they_print_on_hercules(self):
        printed = self.run_tos(Espion)
        need_hercules()
        self.assertEqual(printed, self.run_tos(Hercules))


