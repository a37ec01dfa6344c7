"""SAVESYS and IPL by name."""

import os

from channel import WAITED
from dialogue import CP, REFUSAL, SOURCE, Case, entry, expect

USERS = entry("ALICE") + entry("BOB", storage="64K") + entry("ADMIN", classes="B")


def save(user, operands, mark, *expected):
    """A system that stops at once, with the mark in its PSW."""
    user.ask(f"store 400 82000408 00000000 00020000 0000{mark}", CP)
    user.ask("store psw 00000000 00000400", CP)
    user.ask(f"savesys {operands}", CP, *(expected or ["SAVED"]))


class Systems(Case):
    def test_private_systems_come_before_public_ones_and_last(self):
        service = self.serve(USERS)
        admin, alice = service.login("admin"), service.login("alice")
        save(admin, "shared", "0001", "SHARED SAVED, PUBLIC, 000000-000FFF")
        save(admin, "secret private", "0002", "PRIVATE")
        save(alice, "shared", "0003", "PRIVATE")
        alice.ask("ipl secret", CP, REFUSAL)
        alice.ask("query systems", CP, "SHARED PRIVATE", "SHARED PUBLIC .* HIDDEN")
        service.restart(9)
        alice, bob = service.login("alice"), service.login("bob")
        alice.ask("ipl shared", WAITED, "0003\n")
        bob.ask("ipl shared", WAITED, "0001\n")
        alice.ask("purge system shared", CP, "PURGED")
        alice.ask("ipl shared", WAITED, "0001\n")

    def test_only_class_b_changes_public_systems(self):
        service = self.serve(USERS)
        admin, alice = service.login("admin"), service.login("alice")
        save(admin, "shared", "0001")
        for line in ("savesys mine public", "savesys public mine", "purge public shared", "purge system shared"):
            alice.ask(line, CP, REFUSAL)
        admin.ask("purge public shared", CP, "PURGED")
        alice.ask("ipl shared", CP, REFUSAL)

    def test_replacing_a_system_does_not_disturb_those_who_run_it(self):
        service = self.serve(USERS)
        admin, alice = service.login("admin"), service.login("alice")
        save(admin, "shared", "0001")
        alice.ask("ipl shared", WAITED)
        save(admin, "shared", "0002")
        alice.ask("display 40c", CP, "00040C = 00000001")
        alice.ask("ipl shared", WAITED, "0002\n")

    def test_a_range_saves_whole_pages_and_a_name_is_never_a_path(self):
        alice = self.serve(USERS).login("alice")
        alice.ask("savesys part 20010-21010", CP, "020000-021FFF")
        for operands in ("", "../up", "a.b", "ninechars", "190", "x 5-1", "x 0-c0000", "x 0-1 more"):
            alice.ask(f"savesys {operands}", CP, REFUSAL)

    def test_saving_stays_within_the_quota(self):
        alice = self.serve(USERS, settings="most_systems = 2\nsystem_quota = 24K").login("alice")
        for name in ("one", "two", "two"):
            save(alice, name, "0001")
        save(alice, "three", "0001", REFUSAL, "quota")
        for page in range(1, 7):
            alice.ask(f"store {page}000 12345678", CP)
        save(alice, "two", "0002", REFUSAL, "quota")
        alice.ask("ipl two", WAITED, "0001\n")

    def test_a_system_of_a_later_version_or_of_no_possible_size_is_refused_and_left_alone(self):
        later = bytearray((SOURCE / "t/fixtures/system-1").read_bytes())
        later[11] = 2
        os.truncate(self.write("site/systems/HUGE.system", ""), 1 << 32)
        alice = self.serve(USERS, files={"systems/LATER.system": later}).login("alice")
        alice.ask("ipl later", CP, REFUSAL, "saved system has version 2")
        alice.ask("ipl huge", CP, REFUSAL, "larger than the limit")
        self.assertEqual((self.site / "systems/LATER.system").read_bytes(), later)

    def test_a_damaged_spy_is_not_replaced_by_the_built_in_one(self):
        service = self.serve(USERS, files={"systems/SPY.system": "rubbish"})
        expect(service.banner, "SPY.system: warning")
        service.login("alice").ask("spy", CP, "SYSTEM VOLUME SPY NOT MOUNTED")
