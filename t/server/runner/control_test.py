"""Job control: each statement and operand is carried out, or draws a message."""

from dialogue import expect
from jobs import JobCase, assist, copier, job, lines, linked, program

# It prints its PARM, and returns the length of that.
SAYS = linked("P", program(" L 2,0(,1)", " LH 3,0(,2)", " ST 3,CODE", " XPNCH 2(2),(3)"))
COPIES = linked("CP", copier(source="DSORG=PS", target="DSORG=PS"))


def step(name, more=""):
    return f"//{name} EXEC PGM=P,PARM={name}{more}"


class Control(JobCase):
    def printed(self, source):
        """What the programs print. There must be no remark about a line."""
        said = self.run_source(source)
        self.assertNotIn("p.asm:", said)
        return " ".join(word for line in said.splitlines() if "espion run" not in line for word in line.split())


class Conditions(Control):
    def test_if_takes_whole_expressions(self):
        conditions = {
            "RC > 0 & RC < 4": False, "(RC=0 | FOUR.RC=4)": True, "RC GT 0 AND NOT (RC EQ 3)": True,
            "RC = 4 OR RC = 0 AND RC = 1": False, "RC = 4 OR (RC = 0 AND RC = 1)": True, "FOUR.RC ¬= 4": False,
            "¬ABEND": True, "ABEND": False, "FOUR.ABEND=FALSE": True, "ABENDCC=S0C4": False, "FOUR.RUN": True,
            "NO.RUN": False, "NO.RUN = FALSE": True, "NO.RC >= 0": False, "P.C.RC <= 0": True,
            "RC = 9 |\n//   RC = 4": True}
        text = SAYS + lines(step("FOUR"), step("NO", ",COND=(0,LE)"))
        for condition in conditions:
            text += lines(f"// IF {condition} THEN", step("T"), "// ELSE", step("F"), "// ENDIF")
        self.assertEqual(dict(zip(conditions, self.printed(text).split()[1:], strict=True)),
                         {condition: "T" if holds else "F" for condition, holds in conditions.items()})

    def test_an_if_is_decided_where_it_stands(self):
        self.assertEqual(self.printed(SAYS + lines(step("A"), "// IF RC = 1 THEN", step("BB"), step("CCC"),
                                                   "// ELSE", step("D"), "// ENDIF")), "A BB CCC")

    def test_the_cond_of_the_job_holds_for_every_step(self):
        self.assertEqual(self.printed("//J JOB 1,COND=(1,LT)\n" + SAYS + lines(step("A"), step("BB"), step("C"))),
                         "A BB")

    def test_the_first_program_can_be_passed_over(self):
        self.assertEqual(self.printed(SAYS + lines(step("A", ",COND=(0,EQ)"), step("B", ",COND=(0,EQ,A)"),
                                                   step("C", ",COND=(0,EQ,A)"), step("D", ",COND=(0,EQ)"))), "B C")
        expect(self.run_source(SAYS + lines(step("A", ",COND=ONLY")), status=1), "no step of p.asm runs")


class Procedures(Control):
    def test_symbols_and_overrides(self):
        self.assertEqual(self.printed(SAYS + lines(
            "// SET W=SET,V=V", "//TWO PROC W=OWN", "//X EXEC PGM=P,PARM=&W", "//Y EXEC PGM=P,PARM=&V.Y", "// PEND",
            "//A EXEC TWO", "//B EXEC PROC=TWO,W=GIVEN,PARM.Y=NEW", "//C EXEC TWO,PARM=FIRST",
            "//D EXEC TWO,COND.X=(5,EQ,B.X)", "//E EXEC TWO,COND=(2,EQ,A.Y)", "//F EXEC PGM=P,PARM=&W")),
            "OWN VY GIVEN NEW FIRST VY SET")

    def test_dd_statements_are_replaced_and_added(self):
        self.assertEqual(self.printed(COPIES + lines(
            "//COPY PROC", "//X EXEC PGM=CP", "//IN DD *", "A", "// DD *", "B", "//OUT DD SYSOUT=*",
            "//Y EXEC PGM=CP", "//OUT DD DUMMY", "// PEND",
            "//S1 EXEC COPY", "//Y.IN DD *", "UNSEEN",
            "//S2 EXEC COPY", "//IN DD", "// DD *", "C", "// DD *", "D", "//Y.OUT DD SYSOUT=*", "//IN DD *", "E")),
            "A B A C D E")

    def test_a_procedure_may_assemble_link_and_go(self):
        text = lines("//MINE PROC", "//ASM EXEC PGM=ASMA90", "//LKED EXEC PGM=IEWL",
                     "//SYSLIN DD DSN=&&OBJ", "// DD DDNAME=SYSIN", "//SYSLMOD DD DSN=&&LIB(GO)",
                     "//GO EXEC PGM=*.LKED.SYSLMOD,COND=(4,LT,ASM)", "//OUT DD DSN=&&T,LRECL=80", "// PEND",
                     "//S EXEC MINE", "//ASM.SYSIN DD *") + copier() + lines("//GO.IN DD *", "A", "//GO.OUT DD SYSOUT=*")
        self.assertEqual(self.printed(text), "A")
        expect(self.run_source(text.replace(" LR 12,15", " LR 12"), status=1), "p.asm:14:")

    def test_limits(self):
        start = job(program())
        for rest, message in (
                ("".join(f"//P{n} PROC\n// PEND\n" for n in range(16)), "15 procedures at most"),
                ("//R PROC\n// EXEC R\n// PEND\n// EXEC R\n", "15 procedures inside"),
                ("//R PROC\n" + "//* remark\n" * 1000 + "// PEND\n" + "// EXEC R\n" * 100, "1048576 characters"),
                ("// SET A=" + "A" * 50 + "\n//X DD *,SYMBOLS=JCLONLY\n" + ("&A" * 40 + "\n") * 600, "1048576"),
                ("// IF RC=0\n" + "// | RC=0\n" * 32 + "// THEN\n", "this IF is not understood"),
                (("// IF RC=0\n" + "// | RC=0\n" * 20 + "// THEN\n") * 2 + "// EXEC PGM=IEFBR14\n", "too long")):
            expect(self.run_source(start + rest), message)
        expect(self.run_source(job(program(), procedure="ASMACLG,PARM=SYSPARM(" + "A" * 33 + ")")), "32 characters")


class Operands(Control):
    def test_a_dd_may_be_postponed_or_take_another_s_layout(self):
        self.assertEqual(self.printed(COPIES + lines(
            "//A EXEC PGM=CP", "//IN DD *", "FIRST", "// DD DDNAME=LATER", "// DD *", "LAST", "// DD DDNAME=NEVER",
            "//OUT DD SYSOUT=*,LRECL=3", "//LATER DD *", "SECOND", "// DD *", "THIRD",
            "//B EXEC PGM=CP", "//IN DD *", "OTHER", "//OUT DD SYSOUT=*,DCB=(*.A.OUT,BLKSIZE=30)")),
            "FIR SEC THI LAS OTH")

    def test_symbols_in_data_a_path_and_parmdd(self):
        self.write("fruit.txt", "APPLE\n")
        self.assertEqual(self.printed(COPIES + SAYS + lines(
            "// SET W=X", "//A EXEC PGM=CP", "//IN DD *,SYMBOLS=JCLONLY", "&W.Y", "// DD *", "&W",
            "// DD PATH='/u/ann/fruit.txt'", "//OUT DD SYSOUT=*", "//B EXEC PGM=P,PARMDD=T", "//T DD *", "ON  ", "E")),
            "XY &W APPLE ONE")

    def test_sysparm_reaches_the_assembler(self):
        text = job(program(" WTO '<&SYSPARM>'"), procedure="ASMACLG,PARM.C='OBJ,SYSPARM(A,B)'")
        self.assertEqual((self.words(text), self.words(text, "--sysparm", "C")), ("<A,B>", "<C>"))

    def test_options_of_assist_that_have_no_effect_are_named(self):
        said = self.run_source(assist(" BR 14").replace("=ASSIST", "=ASSIST,PARM='I=5000,MACRO=H,NOLIST'"))
        expect(said, ":2: ASSIST's option I=5000 has no effect", "option NOLIST")
        self.assertNotIn("MACRO", said)

    def test_what_is_left_out_is_named(self):
        said = self.run_source("//J JOB 1,TYPRUN=SCAN,RESTART=B\n" + SAYS + lines(
            step("A", ",PARAM=X,REGION=0M"), "//X DD SYSOTU=*,UNIT=SYSDA", "//Y DD DUMY", "//ZDD *",
            "//W DD DCB=(LRCL=80),DSN=*.NONE.X", step("B", ",COND=(4,LT,NONE)"), "//LOST PROC", step("C")))
        expect(said, ":1: TYPRUN", "RESTART", "no operand PARAM", "no operand SYSOTU", "no operand DUMY",
               "no statement of job control", "LRCL", r"\*.NONE.X names no", "COND is not understood", "has no PEND")
        self.assertNotRegex(said, "REGION|UNIT")
