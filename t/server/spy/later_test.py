"""A program of the later instructions: under SPY, in a report, and in a saved machine."""

from dialogue import SPY
from nucleus import Nucleus

# FACT calls itself by the linkage stack, and nobody chains a save area.
FACTORIAL = """\
MAIN     RSECT
         BAKR  14,0
         LARL  13,AREA
         LHI   2,3
CALL     BRAS  14,FACT
DONE     LARL  4,LINE
         XDECO 1,0(,4)
         XPRNT 0(4),12
         SR    15,15
         PR
FACT     BAKR  14,0
         LHI   1,1
         CIJNH 2,1,BOTTOM
         LR    3,2
         AHI   2,-1
AGAIN    JAS   14,FACT
TIMES    MSR   1,3
         PR
BOTTOM   EXRL  0,COPY
         PR
COPY     LRL   5,MARK
AREA     DC    F'0'
MARK     DC    C'F1SA',16F'0'
LINE     DS    CL12
         END
"""
CHAIN = ("FACT CALLED FROM .{6} .AGAIN.* FACT CALLED FROM .{6} .AGAIN.* "
         "FACT CALLED FROM .{6} .CALL.* MAIN RETURNS TO")


class Later(Nucleus):
    def factorial(self, *steps):
        spy = self.start("run", "--spy", self.write("factorial.asm", FACTORIAL))
        spy.until(SPY)
        self.talk(spy, *steps)
        return spy

    def test_where_reads_the_linkage_stack_with_a_history_and_without(self):
        for history in "record on", "record off":
            spy = self.factorial(history, "break bottom", "go")
            self.assertEqual(self.talk(spy, ("where", CHAIN)).count("FACT CALLED"), 3)

    def test_step_over_and_step_out_follow_bras_and_pr(self):
        self.factorial("break call", "go", ("step over", "DONE"), ("gpr 1", "00000006"))
        self.factorial("break bottom", "go", ("step out", "TIMES"), ("gpr 3", "00000002"),
                       ("step out", "TIMES"), ("gpr 3", "00000003"), ("step out", "DONE"))

    def test_going_back_puts_the_entries_back_on_the_stack(self):
        self.factorial("break done", "go", ("back 7", "BOTTOM"), ("where", CHAIN), "set gpr 1 5",
                       "record off", ("go", " 30 "))

    def test_a_stop_knows_the_whole_opcode_also_under_exrl(self):
        self.factorial("stop instruction lrl", ("go", "BOTTOM"))
        self.factorial("stop instruction cij", ("go", "CIJNH"),
                       ("step", r"CIJ +R1=2 I2=1 M3=12 RI4=\d+ \(001044\)"))
        self.factorial("stop reference mark mark+3", ("go", "BOTTOM"))

    def report(self, *statements):
        source = self.write("fault.asm", "P CSECT\n" + "".join(f"{s}\n" for s in statements) + " END\n")
        return self.start("run", source).until("REGISTERS")

    def test_a_report_names_the_cause(self):
        self.assertIn("must begin with BAKR", self.report(" PR"))
        self.assertIn("1,024 calls", self.report("L BAKR 14,0", " JAS 14,L"))
        self.assertIn("Register 0 must hold", self.report(" SRST 1,2"))
        self.assertIn("The divisor is zero", self.report(" SR 5,5", " DLR 2,5"))
        self.assertIn("is a trap", self.report(" CRTE 1,1"))
