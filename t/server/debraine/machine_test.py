"""Debraine's machine with no ASA, as CP and SPY show it. The guest is t/emu/debraine/pager.asm."""

from dialogue import CP, SOURCE, SPY, Case, entry, expect
from screen import Screen
from spying import converse

ENDED = "DISABLED WAIT, PSW = 00020000 00000000 00000000"


class Bare(Case):
    def pager(self, *flags):
        self.espion("asm", "--model", "debraine", SOURCE / "t/emu/debraine/pager.asm", "--ipl", "-o", "deck")
        user = self.start("run", "--model", "debraine", "--storage", "64K", "--device", "00C:2540R:deck:ebcdic",
                          "--ipl", "00C", *flags)
        user.greeting = user.until(SPY if flags else CP)
        return user

    def test_display_and_store_take_pairs_and_pages_on_the_drum(self):
        user = self.pager()
        expect(user.greeting, ENDED)
        user.ask("store g2' 12", CP)
        user.ask("display g2", CP, "GPR 2 = 00001860 00000012")
        user.ask("display ramt", CP, "RAMT = 00000007 0003F000")
        user.ask("store 7,9.12 00000005", CP)
        user.ask("display 7,9.00-7,9.15", CP, "7,9.00 = 00000000 00000000 0000001E 00000005")
        user.ask("display 7,99.00", CP, r"\? 7,99.00 is in no page")

    def test_an_instruction_cannot_be_named_within_a_word(self):
        self.pager().ask("begin 5,0.02", CP, "within a word")
        self.pager("--spy").ask("break 5,0.50", SPY, "5,0.50 IS WITHIN A WORD")

    def test_a_handler_that_is_absent_is_named_with_the_first_cause(self):
        user = self.pager()
        user.ask("store 0.224 00000000 00000009 00000000", CP)
        user.ask("begin 8,1.04", CP, "ABSENT BLOCK AT 8,1.04; THE HANDLER AT 9,0.00 CANNOT RUN EITHER")

    def test_spy_follows_a_page_from_the_drum_to_a_block_and_back_in_time(self):
        user = self.pager("--spy")
        converse(user, "on all normal", "record on", ("devices", "100 DRUM"), "on block stop",
                 ("go", "5,0.00 IS ON THE DRUM, WANTED AT 5,0.00"), ("translate 5,0.48", "RASL CELL 1 .*DRUM PAGE 64"),
                 ("x 5,0.48 i", r"ST +9,0.08\(0,6\*\)"), "on block normal", "trace ccw 100", "break 5,0.48",
                 ("go", "SEEK, 4 AT", "READ, 4096 AT 2.00", "BREAKPOINT 01 AT 5,0.48"), "trace ccw off",
                 ("translate 5,0.48", "RASR CELL 2 .*READABLE, WRITABLE, USED", "IS 2.48"),
                 ("x 8(6)", "ADDR = 7,0.08"), ("x [0.80]+20", "ADDR = 7,0.20"),
                 ("go", ENDED), ("who 7,9.08", "LAST STORE AT 5,0.48", "OLD 00000014, NEW 0000001E"),
                 "stop reference 7,9.08", ("back", "AT 5,0.48"), ("x 7,9.08 f", r"\b20\b"))

    def test_a_trace_names_pairs_and_leaves_out_the_instruction_address(self):
        user = self.pager("--spy")
        reply = converse(user, "trace on", ("step 3", r"LML +1,", r"\*R1' 00000002", r"\*R3' 00000001"))
        self.assertNotIn("*R0", reply)

    def test_help_has_this_machines_addresses_and_interruptions(self):
        reply = converse(self.pager("--spy"), ("help on", "PROGRAM BLOCK IO"), ("help x", "in decimal, as in 272,3.08"))
        self.assertNotIn("hexadecimal", reply)


class Service(Case):
    def test_where_ends_though_each_page_is_last_in_a_long_table_of_files(self):
        user = self.serve(entry("ANN", "OPTION MODEL DEBRAINE", storage="1M", most="1M")).login("ann")
        table, file_7_on_the_drum, call_of_its_start = "00001000 FFFF000C", "00000007 80FF0000", "45E00000 00E00000"
        for line in f"0.52 {table}", f"192.4072 {file_7_on_the_drum}", f"7,3.4000 {call_of_its_start}", "g0 7", "g0' 8":
            user.ask(f"store {line}", CP)
        for pair in range(1, 16):
            user.ask(f"store g{pair} 7 3FA8", CP)
        converse(user, "spy", ("x 7,3.4000 i", "BAL"), ("where", r"NOW AT 7,0\.08", "NO CALLER IS KNOWN"))

    def test_a_saved_system_keeps_its_cells_and_is_refused_by_a_360(self):
        self.service = self.serve(entry("ANN", "OPTION MODEL DEBRAINE", storage="64K", most="1M"))
        user = self.service.login("ann")
        # LP 2,0.288; LA 3',1; SETR 2,3'; and an SVC, whose new PSW is a wait.
        for line in ("store 0.256 71200000 00000120 41301000 00000001 08230100 0A010000",
                     "store 0.288 00000110 B0003000", "store 0.192 00020000", "store 1.08 0000003C"):
            user.ask(line, CP)
        user.ask("begin 0,0.256", CP, "DISABLED WAIT")
        user.ask("savesys mine", CP)
        user.ask("define storage 1m", CP)
        user.ask("display 272,3.08", CP, "in no page")
        user.ask("ipl mine", CP, "DISABLED WAIT")
        user.ask("display 272,3.08", CP, "0000003C")
        user.ask("define model 360", CP)
        user.ask("ipl mine", CP, r"(?i)\?.*debraine")

    def test_the_panel_shows_pairs_with_their_addresses_and_goes_back(self):
        self.service = self.serve(entry("ANN", "OPTION MODEL DEBRAINE", storage="64K"))
        user = Screen(self.service.port)
        self.service.terminals.append(user)
        user.until("ESPION ONLINE")
        user.ask("login ann", "PASSWORD:")
        user.type("SESAME", "spy", "store 0,0.256 71200000 00000108 00000110 00003008",
                  "set psw 00000000 00000000 00000100", "record on")
        user.press("panel\r\n", r">0,0.256 .*LP +2,0.264")
        user.resize(120, 40)
        user.press("s", r"R2 +\{00000110\} \{00003008\} 272,3.08", "AT 0,0.264")
        user.press("b", "IN THE PAST", "R2 +.?00000000.? .?00000000", "AT 0,0.256")
