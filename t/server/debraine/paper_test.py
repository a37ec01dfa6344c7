"""The worked examples of section 6 of Debraine's paper, assembled, edited and run under ASA."""

from dialogue import SOURCE, Case

# SHOW prints a register. DATA is file 272, with a table at 3.08.
FRAME = """\
         MACRO
&L       SHOW  &R
&L       XDECO &R,LINE+1
         XPRNT LINE,13
         MEND
MAIN     START 2500
         LA    10,0(0,14*)
{}
         BR    10
LINE     DC    CL13' '
{}
         END
"""
DATA = """\
DATA     START 272
         ENTRY SYMB,TAB,SP,RES,CELL
SP       L     5,0.0(0,1*)
         L     7,0.0(5,1)
         LR    7',7
         AR    7',7
         L     5,0.8(0,1*)
         ST    7',0.0(5,1)
         BCR   15,14
SYMB     DC    F'1968'
CELL     DC    F'3,30'
NEXT     EXTRN MAIN,LAST
         ORG   DATA+3.08
TAB      DC    F'10,20,30,40,50,60,70'
         ORG   DATA+4.4088
RES      DS    8F
         END
"""
ARGUMENTS = """\
         ENTRY LAST
LAST     DS    0F
LST      DC    A(ARG1)
         DC    A(ARG2)
         DC    A(ARG3)
ARG1     DC    F'21'
ARG2     DC    F'5'
ARG3     DC    F'0'"""
ENTRY = "\n ENTRY LAST\nLAST DS 0F"


class Section6(Case):
    def shown(self, code, data):
        self.write("main.asm", FRAME.format(code, data if "ENTRY LAST" in data else data + ENTRY))
        self.write("data.asm", DATA)
        said = self.espion("run", "--model", "debraine", "--storage", "64K", "--no-spy", "main.asm", "data.asm")
        return [int(line) for line in said.splitlines()]

    def test_6_1_an_instruction_is_called_from_a_block_that_is_not_loaded(self):
        self.assertEqual(self.shown(" B FAR\nBACK SHOW 2\n SHOW 2'", " ORG MAIN+200.00\nFAR BAL 2,BACK"),
                         [2500, 200 * 4096 + 8])

    def test_6_2_an_internal_variable(self):
        self.assertEqual(self.shown(" L 2,ALPHA\n SHOW 2", " ORG MAIN+9.00\nALPHA DC F'-7'"), [-7])

    def test_6_3_an_internal_table(self):
        code = """\
 LA 2',1\n LA 3',8\n LR 3,3'\n LR 2,2'\n ST 2,TAB(3)
 LA 3',TAB\n AR 2,2\n ST 2,0.24(3')
 LA 4',4\n LR 4,4'\n LR 3,0\n LA 3',TAB\n AR 2,2\n ST 2,0.24(4,3*)
 SR 3,3\n LA 3,TAB\n AR 2,2\n ST 2,0.28(4,3*)
 LM 5,8,TAB+8\n SHOW 5\n SHOW 7\n SHOW 7'\n SHOW 8"""
        self.assertEqual(self.shown(code, " ORG MAIN+1.4080\nTAB DC 9F'0'"), [1, 2, 4, 8])

    def test_6_4_an_internal_subroutine(self):
        code = """\
 LA 1,LST\n LA 15,SP\n BALR 14,15\n L 2,ARG3\n SHOW 2\n BR 10
SP L 5,0.0(1')\n L 7,0.0(5)\n LCR 7',7\n L 5,0.8(1')\n ST 7',0.0(5)\n BCR 15,14"""
        self.assertEqual(self.shown(code, ARGUMENTS), [-21])

    def test_6_5_strings_that_straddle_pages_are_both_indexed(self):
        code = """\
 LA 2',2\n LA 3',1\n MVC ALPHA(8,2'),BETA(3')\n XPRNT ALPHA,10
 LP 5,TAB\n MVC 1.4094(4,2',0),0.00(3',5*)\n L 2,2.00\n SHOW 2"""
        data = """\
TAB EXTRN DATA,TAB\n ORG MAIN+5.4090\nALPHA DC C' 900000000'\n ORG MAIN+7.4092\nBETA DC C'0123456789'"""
        self.assertEqual(self.shown(code, data), [912345678, 10 << 8])

    def test_6_6_an_external_variable_in_all_three_ways(self):
        code = """\
 LP 3,ALPHA\n L 7,0.0(0,3*)\n SHOW 7
 USING 3,ALPHA\n L 7',ALPHA\n SHOW 7'
 DROP 3\n USING 4\n L 8,ALPHA\n SHOW 8\n SHOW 4"""
        self.assertEqual(self.shown(code, "ALPHA EXTRN DATA,SYMB"), [1968, 1968, 1968, 272])

    def test_6_7_an_external_table(self):
        code = """\
 LP 2,TAB\n USING 2,TAB\n L 7,=F'5'
 LA 4',4\n ST 7,0.0(4',2*)\n LA 4',12\n ST 7,TAB(4')
 SR 3',3'\n A 3',0.8(0,2*)\n A 3',TAB+8\n SHOW 3'
 LM 5,6',TAB\n SHOW 5\n SHOW 5'\n SHOW 6\n SHOW 6'"""
        self.assertEqual(self.shown(code, "TAB EXTRN DATA,TAB"), [60, 10, 5, 30, 5])

    def test_6_8_an_external_subroutine_by_name_and_by_number(self):
        code = " USING 2\n LA 1,LST\n LA 15,SP\n BALR 14,15\n L 3,ARG3\n SHOW 3\n SHOW 2"
        for external in "DATA,SP", "272,0.00":
            self.assertEqual(self.shown(code, f"SP EXTRN {external}\n{ARGUMENTS}"), [42, 272])

    def test_6_9_a_stack_that_grows_into_the_next_page(self):
        push = " A 7,=F'11'\n ST 7,0.0(0,2*)\n LA 2,0.4(0,2*)\n"
        code = f"""\
 LP 2,RES\n{push * 5} S 2',F4\n L 5,0.0(0,2*)\n SHOW 5\n S 2',=F'4'\n L 5,0.0(0,2*)\n SHOW 5
 LA 4',0.12\n LNR 4',4'\n L 8,0.0(4',2*)\n SHOW 8"""
        self.assertEqual(self.shown(code, "RES EXTRN DATA,RES\nF4 DC F'4'"), [55, 44, 11])

    def test_6_10_a_chain_of_cells_through_two_files(self):
        code = """\
 LA 2,FIRST\n L 5,=F'99'
MORE L 7,0.0(0,2*)\n SHOW 7\n ST 5,0.4(0,2*)\n LP 2,0.8(0,2*)\n LTR 2,2\n BNZ MORE
 LP 2,TO\n L 7,0.4(0,2*)\n SHOW 7"""
        data = " DS 0D\nFIRST DC F'1,10'\nTO EXTRN DATA,CELL\n ENTRY LAST\nLAST DC F'7,70,0,0'"
        self.assertEqual(self.shown(code, data), [1, 3, 7, 99])


class Examples(Case):
    def example(self, *names, flags=(), status=0):
        paths = [SOURCE / "conf/debraine/examples" / f"{name}.asm" for name in names]
        said = self.espion("run", "--model", "debraine", "--storage", "64K", "--no-spy", *flags, *paths, status=status)
        return [" ".join(line.split()) for line in said.splitlines()]

    def test_the_stack_gives_back_what_was_pushed(self):
        self.assertEqual(self.example("stack"), ["THIRD FROM THE TOP: 9", *(f"POPPED: {n * n}" for n in range(5, 0, -1))])

    def test_the_stack_holds_sixteen_words_and_no_more(self):
        self.assertIn("POPPED: 256", self.example("stack", flags=("--parm", "16")))
        self.assertIn("This takes the pair that SSL watches outside its limits.",
                      self.example("stack", flags=("--parm", "17"), status=1))

    def test_two_programs_call_each_other_as_in_figure_4(self):
        self.assertEqual(self.example("sp1", "sp2"), [
            "SP1 ENTERED, TABLE AT 360", "SP2 ENTERED, TABLE AT 504", "SP1 ENTERED, TABLE AT 648",
            "SP1 LEFT, TABLE AT 648", "SP2 LEFT, TABLE AT 504", "SP1 LEFT, TABLE AT 360"])

    def test_the_personnel_file_is_explored_along_three_chains(self):
        aubert, brunel = "412 AUBERT MARRIED ENGLISH", "1730 BRUNEL SINGLE GERMAN"
        caron, duval = "2045 CARON MARRIED ENGLISH GERMAN", "2310 DUVAL SINGLE"
        etienne = "2871 ETIENNE MARRIED GERMAN RUSSIAN"
        self.assertEqual(self.example("staff", "tables", "persons"), [
            "NUMBERS 2000 TO 2999", caron, duval, etienne, "MARRIED", aubert, caron, etienne,
            "WHO SPEAKS GERMAN", brunel, caron, etienne])
