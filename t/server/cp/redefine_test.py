"""DEFINE MODEL from one architecture to another, with others at the machine or a device in the way."""

from asa import AsaCase
from dialogue import CP, SPY, entry
from spying import converse

DEFINED = "STORAGE IS CLEAR"
MOLE = entry("MOLE", "OPTION SPY")


class Redefine(AsaCase):
    def test_a_watcher_goes_on_watching(self):
        user = self.asa(MOLE)
        mole = self.service.login("mole")
        mole.ask("spy ann watch", CP, "WATCHING ANN")
        for model in "dps6", "370", "debraine":
            user.ask(f"#cp define model {model}", CP, DEFINED)
            mole.until(f"ANN: MODEL = .*{DEFINED}")
        user.type("ipl asa")
        mole.until("ANN: .*ASA")

    def test_a_caller_is_dropped_and_can_dial_the_next_asa(self):
        user = self.asa()
        caller = self.dial("bob")
        user.ask("#cp define model dps6", CP, "DEV 030 DETACHED", DEFINED)
        caller.until("DROP")
        user.ask("define model debraine", CP, "DEV 030 ATTACHED", DEFINED)
        user.ask("ipl asa", "ASA> $")
        self.dial("bob")

    def test_a_device_at_the_drums_address_must_go_first(self):
        user = self.serve(entry("ANN")).login("ann")
        user.ask("define printer 100", CP)
        user.ask("define model debraine", CP, r"\? a DEBRAINE MACHINE cannot have the 1403 at 100; DETACH it first")
        user.ask("define 100 as 101", CP)
        user.ask("define model debraine", CP, DEFINED)

    def test_a_spy_is_uncoupled_with_all_that_it_has_set(self):
        user = self.asa(MOLE)
        mole = self.service.login("mole")
        for model, requests in ("dps6", ["trace ccw", "rasr"]), ("360", ["levels"]), ("debraine", ["trace ccw"]):
            mole.ask("spy ann", SPY)
            converse(mole, "record on", "where", *requests)
            user.ask(f"#cp define model {model}", CP, DEFINED)
            mole.until(f"THE OBJET HAS BEEN REDEFINED(?s:.*){CP}")
