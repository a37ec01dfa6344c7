"""The dialogues of chapter IV of the thesis, on a loader that has the same addresses."""

from dialogue import CP, SPY, entry
from spying import LOADED, LOADER, SpyCase, compose, converse, one_cylinder


class Thesis(SpyCase):
    def test_the_espion_includes_storage_and_devices(self):
        user = self.serve_loader().login("archives")
        converse(user, ("spy", "SPY READY"))
        user.attention()
        user.until(CP)
        user.ask("query virtual", CP, "SEGMENT 00 00512K", "SEGMENT 01 00768K", "00C SPOOL RDR",
                 "0EC SPOOL RDR", "0ED SPOOL PUN", "0EE SPOOL PRT", "190 2314")
        user.ask("store 100400 c1c2c3c4", CP)
        converse(user, ("begin", "^SPY _"), ("x 400 cl4", "ADDR = 000400 ABCD"), "store 404 12345678",
                 ("#cp d 100404", "100404 = 12345678"))

    def test_iplspy_gives_the_answers_of_1972(self):
        self.write("site/volumes/EMPTY.ckd", one_cylinder([bytes(8) + b"\3\0\0\0\x20\0\0\1" + bytes(8)]))
        user = self.serve_loader(entry("ARCHIVES", LOADER, "MDISK 191 2314 0 1 EMPTY RR")).login("archives")
        converse(user, "spy", ("iplspy 192", "UNIT NOT FOUND"), ("iplspy", "INVALID IPLSPY"),
                 ("iplspy nothing", "INVALID IPLSPY"), ("iplspy 00e", "IPL SIO ERROR"),
                 ("iplspy 00c", "IPL UNIT ERROR, CSW=00000000 02000000, SENSE=40"),
                 ("iplspy 191", "BAD IPL FUNCTION"), "iplspy 190", ("psw", "0000019000012008"),
                 ("x 0 xl8", "ADDR = 000000 00000190 00012008"))

    def test_after_a_failed_iplspy_nothing_is_loaded(self):
        user = self.on_loader(("iplspy 00c", "IPL UNIT ERROR"))
        self.refused(user, "go", "NO PROGRAM")
        self.assertNotIn("LOOP", self.leave(user))

    def test_one_instruction_is_traced_and_the_objet_runs_on(self):
        user = self.on_loader("monitor on", "trace on tail all", "numinst 1",
                              ("go", r"012008 05F0 BALR R1=15 R2=0 \*R15 4001200A _"))
        self.leave(user, LOADED)

    def test_semi_autonomous_mode_stops_on_privileged_operations(self):
        self.on_loader(
            "monitor off", "trace on tail all", "when priv stop trace", "when io stop trace",
            ("go", "PRIVILEGED OPERATION IN 00000002 ..0121F6",
             r"0121F2 9C00E000 SIO B1=14 D1=000 \(000190\)"),
            ("go", "PRIVILEGED OPERATION IN 00000002 800121FE",
             r"0121FA 8200F280 LPSW B1=15 D1=280 \(012288\)",
             r"\*\*\*PSW CHANGES\*\*\* SYSTEM MASK=11111110 AMWP=0110"),
            ("go", "INTERRUPT I/O AT FE060190 ..000000"), ("psw", "00000000..0121FE"),
            "when priv normal",
            ("go", r"^0121F2 9C00E000 SIO[^P]*(PSW CHANGES.*\n)?0121FA 8200F280 LPSW", "INTERRUPT I/O"),
            "trace off", ("go", "^INTERRUPT I/O AT FE060190 ..000000 _"))

    def test_a_privileged_operation_starts_the_simulation(self):
        user = self.on_loader("monitor off", "when priv spy", "trace on", "numb 2")
        compose(user, "at 121fa", "x 78 xl8", "read")
        converse(user, ("go", "^0121F2 9C00E000 SIO", "0121F6 4770F1EA BC .*TEST CONDITION CODE=0.* _"),
                 "monitor off", "when priv spy trace",
                 ("go", r"PRIVILEGED OPERATION IN 00000002 800121FE AT 0121FA 01 X 78 XL8 "
                        r"ADDR = 000078 00000000 000121FE .* READ _"),
                 ("go", "0121FA 8200F280 LPSW",
                  r"\*\*\*INTERRUPT\*\*\*\* INPUT/OUTPUT OLD PSW FE060190..000000 - "
                  r"NEW PSW 00000000000121FE \*\*\*PSW CHANGES\*\*\* SYSTEM MASK=00000000",
                  "STOP ON INTERRUPT I/O"))

    def test_breakpoints_stop_once(self):
        self.on_loader("monitor off", "when all normal", "break 1 121fa", "break 2 12216",
                       ("go", "SPY ENTERED BREAKPOINT 01 AT 0121FA"),
                       ("go", "SPY ENTERED BREAKPOINT 02 AT 012216"), ("go", LOADED))

    def test_simulation_stops_on_references_opcodes_and_interruptions(self):
        self.on_loader(
            "stop inst 9c", "stop inst 83", "on i/o stop trace", "on prog stop trace",
            ("list inst", r"STOP INSTRUCTION: 9C \(SIO\s*\) 83 \(DIAG\)"), "stop refe 78 7c",
            ("go", "STOP REFERENCE 000078 00007F AT 0121EA"), ("x 78 xl8", "00000000 00000000"),
            ("go", r"STOP INSTRUCTION: 9C \(SIO\s*\) AT 0121F2"), ("go", "STOP ON INTERRUPT I/O"),
            "count on", "trace on tail bronly", "numb 7",
            ("go", r"^012202 4770F1F2 BC X2=0 B2=15 D2=1F2 \(0121FA\) TEST CONDITION CODE=",
             "\nT 012216 07FA BCR R2=10 TEST CONDITION CODE="), ("count", "COUNT = 7"),
            "trace on fast bronly", "numb 8", ("go", r"^T 01203C 4630F00E BCT _"))

    def test_a_stop_at_opcode_zero_claims_no_other_opcode(self):
        self.on_loader("stop inst 00", "stop inst 9c", ("go", r"^STOP INSTRUCTION: 9C \(SIO\s*\) AT 0121F2"))

    def test_a_diagnose_is_traced_with_its_byte_in_bits(self):
        self.on_loader("store 3694 83480028", "trace on", "numb 1",
                       ("go 3694", r"003694 83480028 DIAG I2=72 B1=0 D1=028 \(000028\) BIT I2=01001000"))

    def test_spy_is_called_at_an_address_stop(self):
        user = self.serve_loader().login("archives")
        user.ask("set adstop 12216", CP)
        user.ask("ipl 190", CP, "ADDRESS STOP AT 00012216")
        user.ask("spy", SPY, "SPY READY")
        converse(user, ("psw", "012216"), ("gpr 0 15", r"(?s)(\b[0-9A-F]{8}\b.*){16}"))
        self.leave(user, LOADED)
