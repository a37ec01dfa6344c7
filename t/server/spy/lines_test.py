"""STEP LINE, BACK LINE and BACK TO at the terminal. t/server/spy/dap has them from an editor."""

from dialogue import SPY, Case, expect

CALLER = """\
CALLER   CSECT
         USING CALLER,15
         BAL   9,X'800'
CALL     BAL   9,SUB
         SR    15,15
         BR    14
SUB      LA    2,7
         BR    9
         END
"""


class Lines(Case):
    def test_statements_are_stepped_and_undone(self):
        self.write("p.asm", CALLER)
        user = self.start("run", "--spy", "p.asm")
        user.until(SPY)
        for request, reply in (
                ("store 800 41300005 07F9", "_"),
                ("step line", "STOPPED AT .* 4: CALL"),  # through the routine that has no source
                ("gpr 3", "00000005"),
                ("step l", "STOPPED AT .* 7: SUB"),
                ("back line", "BACK AT .* 4: CALL.*\n1 INSTRUCTION BEFORE"),
                ("step over line", "PRESENT REACHED AT .* 7: SUB"),
                ("back to 0", "BACK AT .* 3: .*\n4 INSTRUCTIONS BEFORE"),
                ("back to 2", "BACK AT 000804"),
                ("step line", "STOPPED AT .* 4: CALL"),
                ("back to 99", "PRESENT REACHED AT .* 7: SUB"),
                ("back to", r"\? BACK NEEDS A DECIMAL NUMBER"),
                ("step out line", r"\? LINE IS ONE OPERAND TOO MANY"),
                ("record off; back line", r"\? NO HISTORY IS KEPT")):
            expect(user.ask(request, SPY), reply)
