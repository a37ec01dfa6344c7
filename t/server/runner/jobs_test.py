"""Jobs of several steps, and the three dialects."""

import re

from dialogue import SPY, expect
from jobs import SHOWN, JobCase, assist, copier, job, lines, linked, program, show

SAYS_PARM = program(" L 2,0(,1)", " LH 3,0(,2)", " ST 3,CODE", " XPNCH 2(2),(3)")


class Steps(JobCase):
    def test_a_step_reads_what_an_earlier_one_wrote(self):
        self.write("two.asm", copier(name="TWO", target="LRECL=3"))
        said = self.words(linked("ONE", copier()) + lines(
            "// SET WORK=MY.WORK", "//A EXEC PGM=ONE", "//IN DD *", "APPLE", "//OUT DD DSN=&WORK..X,DISP=(,PASS)",
            "//B EXEC PGM=ONE", "//IN DD *", "PEAR", "//OUT DD DSN=MY.WORK.X,DISP=MOD",
            "//C EXEC PGM=TWO", "//IN DD DSN=*.A.OUT,DISP=OLD", "//OUT DD SYSOUT=*"))
        self.assertEqual(re.sub("espion run: .*MY.WORK.X is not kept.* its DD", "", said, count=1).strip(), "APP PEA")
        self.assertIn("is not kept", said)

    def test_each_step_gets_a_fresh_program_and_its_own_parm(self):
        source = SAYS_PARM.replace(" L 2,", " XPNCH MARK,1\n MVI MARK,C'!'\n L 2,").replace(
            " END", "MARK DC C'.'\n END")
        said = self.run_source(linked("P", source) + lines(
            "//A EXEC PGM=P,PARM='It''s, so'", "//B EXEC PGM=P,PARM=(X,Y)", "//C EXEC PGM=P"))
        expect(said, r"(?s)\.\nIt's, so\n.*\.\nX,Y\n.*\.\n\n", "step B ended with return code 3",
               "the program ended with return code 8")
        expect(self.run_source(linked("P", source) + "// SET T=" + "T" * 51 + "\n//A EXEC PGM=P,PARM=&T&T\n",
                               status=1), "more than 100 characters")

    def test_cond_and_if_pass_steps_over(self):
        said = self.run_source(linked("P", SAYS_PARM) + lines(
            "//A EXEC PGM=P,PARM=four", "//B EXEC PGM=P,PARM=b,COND=(3,LT)",
            "//C EXEC PGM=P,PARM=c,COND=((4,LT,A),(0,LE,B))", "// IF (A.RC > 3) THEN", "//D EXEC PGM=P,PARM=d",
            "// ELSE", "//E EXEC PGM=P,PARM=e", "// ENDIF", "//F EXEC PGM=P,PARM=f,COND=(1,EQ,D)",
            "// IF RC < 4 THEN", "//G EXEC PGM=P,PARM=g", "// ENDIF", "// IF MAYBE THEN", "// ENDIF"))
        self.assertEqual([line for line in said.splitlines() if "espion" not in line], ["four", "c", "d"])
        expect(said, "step B is passed over", r"p\.asm:\d+: this IF is not understood")

    def test_a_step_that_cannot_run_is_named(self):
        said = self.run_source(lines("//ORDER EXEC PGM=SORT", "//SYSIN DD *", " SORT FIELDS=(1,5,CH,A)",
                                     " END", "//NONE EXEC PGM=IEFBR14") + job(program(" WTO 'RAN'"))
                               + "//LAST EXEC PGM=ELSE\n")
        expect(said, "step ORDER is passed over: it runs SORT", "LAST .* ELSE, which is not here", "RAN")
        self.assertNotIn("NONE", said)
        expect(self.run_source("//A EXEC PGM=IEBGENER\n", status=1), "IEBGENER", "has no step that")

    def test_the_linkage_editor_names_includes_enters_and_calls(self):
        self.write("src/FAR.txt", program(" WTO 'FAR'", name="FAR"))
        self.write("near.asm", program(" WTO 'NEAR'", " CALL FAR", name="NEAR"))
        said = self.words(lines("//A EXEC PGM=IFOX00", "//SYSIN DD *") + program(" WTO 'NOT'") + lines(
            "//L EXEC PGM=IEWL", "//SYSLIN DD DSN=&&OBJ", "// DD *", " INCLUDE LIB(NEAR)", " ENTRY NEAR",
            " NAME BOTH(R)", "//G EXEC PGM=BOTH"), "--macros", "src")
        self.assertEqual(said, "NEAR FAR")

    def test_a_source_may_be_in_data_sets_and_its_lines_keep_their_numbers(self):
        self.write("lib/SRC/TAIL.TXT", " WTO 'TAIL'\n DC H'0'\n END\n")
        text = lines("//A EXEC ASMACLG", "//C.SYSIN DD *", "P CSECT", "//* passed over", " WTO 'HEAD'",
                     "// DD DSN=&SYSUID..SRC(TAIL),DISP=SHR")
        expect(self.run_source(text, "--macros", "lib/SRC", status=1), "HEAD\nTAIL", "TAIL:2:")
        expect(self.run_source(text, status=1), r"step A assembles USER\.SRC\(TAIL\), which is not here")
        expect(self.run_source(linked("P", program()) + job("Q CSECT\n LR 1\n END\n"), status=1), "p.asm:21:")

    def test_a_source_at_the_very_start_of_a_job_keeps_its_line_numbers(self):
        expect(self.run_source(" LR 1\n END\n/*\n//FT05F001 DD *\n1\n", status=1), "^p.asm:1:")
        expect(self.run_source("//SYSIN DD *\n LR 1\n END\n", status=1), "^p.asm:2:")

    def test_a_job_has_its_limits(self):
        said = self.run_source(job(program()) + "//S EXEC PGM=IEFBR14\n" * 255)
        expect(said, "255 steps at most")
        expect(self.run_source(job(program(), *["//X DD DUMMY"] * 3273)), "3273 DD statements at most")
        expect(self.run_source("".join(linked(f"M{n}", " DC H'0'\n END\n") for n in range(65)), status=1),
               "64 load modules at most")


class Dialects(JobCase):
    def test_assist_loads_at_0_and_leaves_the_program_alone_there(self):
        source = assist(" L 2,=F'300000'", " BCT 2,*", " XDUMP", " XDUMP TEXT,8", " SVC 35", " BR 14",
                        " ORG MAIN+79", "TEXT DC C'AB',F'1'").replace(" SVC 35", " LA 1,=H'4,0'\n SVC 35")
        expect(self.run_source(source, "--clock", "counted"), "00000060 FFFE7960 00000000",
               "00004F TO 000057", "000040 .* F5F5F5C1 C2F5F5F5 00000001 ")

    def test_assist_checks_alignment_on_every_model_and_dumps(self):
        source = assist(" LA 2,WORD+2", " ST 3,0(,2)", " BR 14", "WORD DS 2F")
        for model in ("370x", "360"):
            expect(self.run_source(source, "--model", model, status=1), "PSW AT ABEND FFC50006 80000008",
                   "000000 TO 000160", "LINES 000040-000140 SAME AS ABOVE",
                   "SPECIFICATION EXCEPTION .* AT 000004", "as ASSIST demands")
        self.assertEqual(self.run_source(source, "--dialect", "zos"), "")

    def test_assist_ends_a_read_past_the_end_with_220(self):
        source = assist(" XREAD CARD,4", " XREAD CARD,4", " BR 14", "CARD DS CL4", rest=("//FT05F001 DD DUMMY",))
        expect(self.run_source(source, status=1), "ABEND 220: ATTEMPTED READ PAST ENDFILE AT 000006")
        self.assertEqual(self.run_source(source, "--dialect", "z390"), "")

    def test_xlimd_chooses_what_the_dump_shows(self):
        said = self.run_source(assist(" XLIMD PART,4", " DC H'0'", " DS 64C", "PART DC C'HERE'"), status=1)
        expect(said, "000048 TO 00004C", r"\*5+HERE")
        self.assertNotIn("\n000000 ", said)

    def test_spy_goes_back_in_a_program_at_0(self):
        self.write("p.asm", assist(" MVC N,=C'  '", " AP N,N", " BR 14", " ORG MAIN+80", "N DC PL2'1'"))
        student = self.start("run", "p.asm", "--spy")
        student.until(SPY)
        student.ask("go", SPY, "DATA EXCEPTION")
        student.ask("who n", SPY, "LAST STORE AT 000000")
        student.ask("store n 002c", SPY)
        student.ask("go", SPY, "PROGRAM ENDED")

    def test_z390_is_chosen_by_the_ending_or_by_subentry(self):
        body = (" MP A,B", " UNPK SHOWN(5),A", " XPRNT SHOWN,5", " XPRNT =C'1002',4")
        data = ("A DC PL3'-123'", "B DC PL3'456'", SHOWN)
        self.assertEqual(self.words(program(*body, data=data), name="P.MLC"), "5608Q 1002")
        source = lines("P SUBENTRY BASES=(12,11)", *body, " SUBEXIT RC=4", " DS 4096C", *data, " END")
        expect(self.run_source(source), "5608Q\n1002\n", "return code 4")
        expect(self.run_source(source.replace("456", "999"), status=1), "SPECIFICATION")
        expect(self.run_source(program(*body, data=data), status=1), "warning", "SPECIFICATION")
        expect(self.run_source(source, "--dialect", "cms", status=2), "assist, z390 or zos")

    def test_z390s_xdeci_does_not_count_leading_zeros(self):
        source = program(" LA 2,1", " XDECI 2,=C'00000000042 '", *show(2), data=(SHOWN,))
        self.assertEqual((self.words(source), self.words(source, "--dialect", "z390")), ("1", "42"))

    def test_z390s_get_put_and_perform_leave_register_14(self):
        source = lines("P SUBENTRY RENT=YES,BASES=(12),RWA=WORK,RWALNG=8", " MVC TEXT,=CL8'OWN'",
                       " OPEN (IN,,OUT)", " LA 14,BACK", "NEXT GET IN", " PERFORM WRITE", " B NEXT",
                       "LAST CLOSE (IN)", " BR 14", "BACK PUT OUT,TEXT", " SUBEXIT", "WRITE PENTRY",
                       " PUT OUT", " PEXIT", "CARD DS CL8",
                       "IN DCB DDNAME=IN,MACRF=R,RECFM=FT,LRECL=8,EODAD=LAST,RECORD=CARD",
                       "OUT DCB DDNAME=OUT,MACRF=W,LRECL=8,RECORD=CARD", " LTORG", "WORK DSECT",
                       "TEXT DS CL8", " END")
        self.assertEqual(self.words(source, "--max-lines", "9", typed="a\nb\n"), "a b OWN")

    def test_zos_is_chosen_by_its_assembler_or_its_linkage_and_clears_storage(self):
        data = ("GAP DS CL2", " DC C'>'", "TEXT DC H'3'")
        source = program(" MVC *+14(3),GAP", " WTO '...'", data=data).replace(
            " MVC *+14(3),GAP\n", " MVC LINE+8(3),GAP\nLINE")
        self.assertEqual(self.run_source(source), "  >\n")
        with_assist = source.replace("DONE", " XDECI 2,GAP\nDONE")
        self.assertEqual(self.run_source(with_assist), "55>\n")
        self.assertEqual(self.run_source(job(with_assist, procedure="ASMFCLG")), "  >\n")

    def test_linkage_at_entry_has_a_parameter_list_and_a_first_save_area(self):
        source = lines("P CSECT", " USING P,15", " L 2,0(,1)", " LH 3,0(,2)", " SRL 2,31", " L 4,4(,13)",
                       *show(2, 3, 4), " BR 14", SHOWN, " END")
        self.assertEqual(self.words(source), "1 0 0")
        self.assertEqual(self.words(job(source, procedure="ASMACLG,PARM.C=LIST,PARM.G=AB")), "1 2 0")
