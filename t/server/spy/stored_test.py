"""What SPY stored in the formats that it writes today still opens."""

from dialogue import SOURCE, SPY, entry
from nucleus import Nucleus

FIXTURES = SOURCE / "t/fixtures"


class Stored(Nucleus):
    def test_a_machine_of_version_3_keeps_its_conditions_and_both_sets_of_symbols(self):
        service = self.serve(entry("ALICE"), files={"machines/ALICE": (FIXTURES / "machine-3").read_bytes()})
        self.talk(service.login("alice", SPY), ("x field", "000800"), ("symbols", "block.asm"),
                  ("go", "MVC.*STOP ON INTERRUPT SVC"), self.turn(4), ("go", "BREAKPOINT 01.*KEEP"), self.turn(2))

    def test_a_deck_for_ipl_brings_its_symbols(self):
        spy = self.start("run", "--device", f"00C:2540R:{FIXTURES}/symbols-in-deck-1.ipl", "--ipl", "00C", "--spy")
        spy.until(SPY)
        self.talk(spy, ("x tested", "MVC +COPY,LATEST"))
