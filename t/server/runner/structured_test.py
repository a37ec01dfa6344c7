"""The structured macros, and the helpers that programs for z/OS begin with."""

from dialogue import expect
from jobs import SHOWN, JobCase, program, show


class Structured(JobCase):
    def test_do_counts_up_down_and_from_storage(self):
        self.assertEqual(self.words(program(
            " COPY ASMMSP", " ASMDREG", " DO FROM=(R2,1),TO=(R5,5),BY=(R4,2)", *show(2), " ENDDO",
            " DO FROM=(2,TWO),TO=(5,0),BY=(4,-1)", *show(2), " ENDDO", " DO FROM=(2,HALF)", *show(2), " ENDDO",
            " DO BXH,FROM=(2,7),TO=(5,5),BY=(4,LESS)", *show(2), " ENDDO",
            data=(SHOWN, "TWO DC F'2'", "HALF DC H'1'", "LESS DC F'-1'"))), "1 3 5 2 1 1 7 6")

    def test_select_iterate_and_leave(self):
        self.assertEqual(self.words(program(
            "OUTER DO FROM=(2,7)", " SELECT CHI,2,EQ", " WHEN (7,5)", " WTO 'ODD'", " WHEN (6)", " ITERATE",
            " OTHRWISE", " SELECT", " WHEN (CHI,2,EQ,2)", " DO INF", " ASMLEAVE OUTER", " ENDDO",
            " WHEN (CHI,2,GT,3),AND,(CHI,2,LT,9)", " WTO 'FOUR'", " ENDSEL", " ENDSEL", *show(2), " ENDDO",
            data=(SHOWN,))), "ODD 7 ODD 5 FOUR 4 3")

    def test_a_group_that_would_be_misread_is_refused(self):
        def source(condition):
            return program(" SR 2,2", f" IF {condition}", " WTO 'YES'", " ENDIF")
        yes, no = "(LTR,2,2,Z)", "(LTR,2,2,P)"
        expect(self.run_source(source(f"({yes},OR,{no}),AND,{no}"), status=1), "a group of tests must come last")
        expect(self.run_source(source(f"({no},AND,{no}),OR,{yes}"), status=1), "a group of tests must come last")
        self.assertEqual(self.words(source(f"{yes},AND,({no},OR,{yes})")), "YES")
        self.assertEqual(self.words(source(f"({no},OR,{no}),OR,{yes}")), "YES")

    def test_a_reentrant_program_builds_its_lists(self):
        self.write("IN.txt", "")
        self.assertEqual(self.words(program(
            " LA 2,END", " ST 2,E+DCBEEODA-DCBE", " GET IN,AREA", "END TIME DEC,AREA,LINKAGE=SYSTEM,MF=(E,LIST)",
            " CLI AREA+8,X'20'", " BNL DONE", " WTO 'DATED'",
            data=("AREA DC CL80' '", "LIST TIME LINKAGE=SYSTEM,MF=L", "E DCBE ,", "IN DCB DDNAME=IN,MACRF=GM,DCBE=E",
                  " IHADCBE"))), "DATED")

    def test_call_and_link_pass_literals(self):
        self.write("SUB.asm", program(" LM 2,4,0(1)", " XPNCH 0(2),1", " XPNCH 0(3),1", " XPNCH 0(4),1",
                                      " SRL 4,31", *show(4), data=(SHOWN,), name="SUB"))
        self.assertEqual(self.words(program(" LA 1,=C'B'", " CALL SUB,(=C'A',(1),=C'C'),VL",
                                            " LINK EP=SUB,PARAM=(=C'D',=C'E',=C'F')")), "A B C 1 D E F 0")
