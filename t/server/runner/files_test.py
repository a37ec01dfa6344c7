"""QSAM, XGET and XPUT: which data a DD name stands for, and each mode and format."""

from dialogue import SPY, expect
from jobs import SHOWN, JobCase, assist, copier, job, program, show

FRUIT = ("//G.IN DD *", "APPLE", "PEAR", "/*")
PRINTED = "//G.OUT DD SYSOUT=*"


class Finding(JobCase):
    def test_each_input_has_its_own_place_in_its_own_data(self):
        source = program(" OPEN (A,,B,,OUT,OUTPUT)", *(
            line for dcb in "ABAB" for line in (f" GET {dcb},CARD", " PUT OUT,CARD")),
            data=("A DCB DDNAME=A,MACRF=GM", "B DCB DDNAME=B,MACRF=GM", "OUT DCB DDNAME=O,MACRF=PM",
                  "CARD DS CL80"))
        self.assertEqual(self.words(job(source, "//G.B DD *", "1", "2", "//G.A DD *", "X", "Y")),
                         "X 1 Y 2")

    def test_a_data_set_is_found_beside_the_source_by_its_name_or_the_end_of_it(self):
        for name, file in (("COURSE.WEEK3", "course.week3"), ("A.B.STOCK", "STOCK.DAT"),
                           ("A.LIB(ONE)", "LIB/ONE.txt"), ("A.LIB(TWO)", "two.data")):
            with self.subTest(name):
                self.write(f"work/{file}", f"in {file}\r\n".encode("utf-16"))
                said = self.run_source(job(copier(), f"//G.IN DD DSN={name},DISP=SHR"), name="work/p")
                self.assertEqual(said, f"in {file}\n")

    def test_a_name_never_leads_out_of_the_folder(self):
        self.write("secret", "hidden\n")
        for name in ("'../secret'", f"'{self.folder}/secret'", "..(SECRET)"):
            said = self.run_source(job(copier(), f"//G.IN DD DSN={name}"), name="work/p")
            self.assertNotIn("hidden", said)
            expect(said, "which is not here")

    def test_data_sets_are_concatenated_up_to_a_dummy(self):
        self.write("more", "PLUM\n")
        self.assertEqual(self.words(job(copier(), *FRUIT, "// DD DSN=MORE,DISP=SHR", "// DD DATA,DLM=$$",
                                        "//FIG", "$$", "// DD DUMMY", "// DD *", "LEEK")),
                         "APPLE PEAR PLUM //FIG")
        expect(self.run_source(job(copier(), *FRUIT, "// DD DSN=NO.SUCH,DISP=SHR"), status=1),
               "PEAR", "ABEND S213", "NO.SUCH, which is not here")

    def test_dummy_gives_nothing_and_takes_everything(self):
        self.assertEqual(self.run_source(job(copier(), "//G.IN DD DUMMY"), typed="no\n"), "")
        self.assertEqual(self.run_source(job(copier(), *FRUIT, "//G.OUT DD DUMMY")), "")
        self.assertEqual(self.run_source(job(copier(), *FRUIT), "--dd", "out=DUMMY"), "")

    def test_dd_reads_and_writes_files_in_place_of_the_jobs(self):
        self.write("a", "één\n")
        self.write("b", "two")
        said = self.run_source(job(copier(), *FRUIT, PRINTED), "--dd", "in=a", "--dd", "OUT=c",
                               "--dd", "IN=b")
        self.assertEqual((said, (self.folder / "c").read_text()), ("", "één\ntwo\n"))

    def test_a_wrong_dd_is_told_and_loses_nothing(self):
        expect(self.run_source(copier(), "--dd", "IN=none", status=1), "S213", "from none")
        expect(self.run_source(copier(), "--dd", "OTU=x"), "--dd OTU: no DCB")
        expect(self.run_source(copier(), "--dd", "OUT=p.asm", status=1), "p.asm is an input")
        expect(self.run_source(copier(), "--dd", "OUT=no/such", status=1), "S214", "no/such")
        expect(self.run_source(copier(), "--dd", "NINECHARS=x", status=2), "NAME=FILE")
        expect(self.run_source(copier(), *["--dd", "IN=x"] * 65, status=2), "64 times")

    def test_what_was_written_before_a_fault_is_kept(self):
        self.run_source(copier().replace("EODAD=DONE,", ""), "--dd", "OUT=c", typed="so far\n", status=1)
        self.assertEqual((self.folder / "c").read_text(), "so far\n")

    def test_with_no_job_a_file_called_as_the_dd_comes_before_standard_input(self):
        self.write("in.dat", "beside\n")
        self.assertEqual(self.run_source(copier(), typed="typed\n"), "beside\n")

    def test_data_replaces_the_first_input_which_can_be_read_twice(self):
        self.write("case", "given\n")
        source = program(" LA 2,2", "AGAIN OPEN (A,,B)", " GET A,CARD", " XPNCH CARD,8", " GET B,CARD",
                         " XPNCH CARD,8", " CLOSE (A,,B)", " BCT 2,AGAIN",
                         data=("A DCB DDNAME=A,MACRF=GM", "B DCB DDNAME=B,MACRF=GM", "CARD DS CL80"))
        self.assertEqual(self.words(job(source, "//A DD *", "own", "//B DD *", "other"), "--data", "case"),
                         "given other given other")

    def test_a_second_input_with_no_dd_stays_shut_and_is_named(self):
        source = program(" OPEN (A,,B)", *show(15), " TM B+48,X'10'", " BO DONE", " TM A+48,X'10'",
                         " BZ DONE", " GET B,SHOWN",
                         data=("A DCB DDNAME=A,MACRF=GM", "B DCB DDNAME=VEG,MACRF=GM", SHOWN))
        expect(self.run_source(source, status=1), "VEG was not opened", r"\b8\n", "ABEND S013",
               "VEG has no DD statement")


class Modes(JobCase):
    def test_locate_mode_gives_buffers_and_the_last_is_written_at_the_end(self):
        source = program(" OPEN (IN,,OUT,OUTPUT)", "NEXT GET IN", " LR 2,1", " PUT OUT",
                         " MVC 0(5,1),0(2)", " MVC 5(5,1),80(2)", " B NEXT", data=(
                             "IN DCB DDNAME=IN,MACRF=GL,RECFM=FB,BLKSIZE=800,EODAD=DONE",
                             "OUT DCB DDNAME=OUT,MACRF=PL,LRECL=10"))
        self.assertEqual(self.run_source(job(source, *FRUIT)), "APPLEPEAR\nPEAR\n")

    def test_putx_updates_a_file_in_place_or_copies_a_record(self):
        self.write("stock", "A 1\nB 2\n")
        source = program(" OPEN (IO,UPDAT,OUT,OUTPUT)", "NEXT GET IO", " CLI 0(1),C'B'", " BNE NEXT",
                         " MVC 2(3,1),=C'999'", " PUTX IO", " PUTX OUT,IO", " B NEXT", data=(
                             "IO DCB DDNAME=IO,MACRF=(GL,PL),LRECL=9,EODAD=DONE",
                             "OUT DCB DDNAME=OUT,MACRF=PM,LRECL=9"))
        self.assertEqual(self.run_source(source, "--dd", "IO=stock"), "B 999\n")
        self.assertEqual((self.folder / "stock").read_text(), "A 1\nB 999\n")
        expect(self.run_source(job(source, "//IO DD DSN=STOCK,DISP=OLD")), "STOCK is not kept")

    def test_extend_adds_to_a_file(self):
        self.write("log", "old\n")
        self.run_source(copier().replace("OUTPUT", "EXTEND"), "--dd", "OUT=log", typed="new\n")
        self.assertEqual((self.folder / "log").read_text(), "old\nnew\n")

    def test_a_variable_record_has_its_descriptor(self):
        source = program(" OPEN (IN,,OUT,OUTPUT)", "NEXT GET IN,RECORD", " LH 2,RECORD", " LH 3,IN+82",
                         *show(2, 3), " BCTR 2,0", " STH 2,RECORD", " PUT OUT,RECORD", " B NEXT", data=(
                             "IN DCB DDNAME=IN,MACRF=GM,RECFM=VB,LRECL=84,EODAD=DONE",
                             "OUT DCB DDNAME=OUT,MACRF=PM,RECFM=V,BLKSIZE=88", "RECORD DS 21F", SHOWN))
        self.assertEqual(self.words(job(source, *FRUIT)), "9 9 APPL 8 8 PEA")
        expect(self.run_source(job(source, "//IN DD *", ""), status=1), "S002", "a length of 3")

    def test_an_undefined_record_has_its_length_in_the_dcb(self):
        source = program(" OPEN (IN,,OUT,OUTPUT)", " LA 2,OUT", " USING IHADCB,2", " GET IN,RECORD",
                         " LH 3,IN+DCBLRECL-IHADCB", " BCTR 3,0", " STH 3,DCBLRECL", " PUT (2),RECORD",
                         data=("IN DCB DDNAME=IN,MACRF=GM,RECFM=U,BLKSIZE=99", "RECORD DS CL99",
                               "OUT DCB DDNAME=OUT,MACRF=PM,RECFM=U,BLKSIZE=99", " DCBD DSORG=PS"))
        self.assertEqual(self.words(job(source, *FRUIT)), "APPL")

    def test_the_dd_statement_supplies_what_the_dcb_leaves_out(self):
        said = self.run_source(job(copier(target="DSORG=PS"), "//IN DD *", "0spaced out",
                                   "//OUT DD SYSOUT=A,", "//* a comment", "//  DCB=(RECFM=FBA,LRECL=7)"))
        self.assertEqual(said, "\nspaced\n")

    def test_machine_codes_move_the_paper_after_their_line(self):
        source = program(*(f" PUT OUT,=X'{text}'" for text in ("11C1", "09C2", "8B40", "09C3")),
                         data=("OUT DCB DDNAME=OUT,MACRF=PM,RECFM=FM,LRECL=2",))
        self.assertEqual(self.run_source(source), "A\n\nB\n\fC\n")

    def test_records_that_are_not_text_go_to_a_file_and_come_back_as_they_are(self):
        for form, data in (("RECFM=F,LRECL=3", "C1001C 404040 F10A0D"),
                           ("RECFM=VB,LRECL=9", "00060000001C 00050000C1")):
            with self.subTest(form):
                self.write("in", bytes.fromhex(data))
                self.run_source(copier(form, form), "--dd", "IN=in", "--dd", "OUT=out")
                self.assertEqual((self.folder / "out").read_bytes(), bytes.fromhex(data))
        expect(self.run_source(copier("LRECL=4"), "--dd", "IN=in", status=1), "S001", "record 3")

    def test_a_record_that_is_too_long_is_an_error_that_synad_can_take(self):
        self.write("in.txt", "fits\ndoes not\n")
        expect(self.run_source(copier("LRECL=4"), status=1), "S001",
               "Record 2 of in.txt has 8 bytes, and IN takes 4")
        source = copier("LRECL=4,DCBE=MORE", "LRECL=4").replace(
            "RECORD DS", "BAD WTO 'BAD'\n B DONE\nMORE DCBE SYNAD=BAD\nRECORD DS")
        self.assertEqual(self.words(source), "fits BAD")
        self.write("in.txt", "x" * 32761)
        expect(self.run_source(source, status=1), "in.txt: line 1 is longer than a record can be")

    def test_lists_and_registers_serve_open_and_close(self):
        source = program(" LA 2,IN", " OPEN ((2),INPUT,OUT,OUTPUT),MF=(E,LIST)", " GET (2),CARD",
                         " LA 0,CARD", " PUT OUT,(0)", " CLOSE MF=(E,LIST)", " OPEN ((2))",
                         " GET 0(,2),CARD", " XPNCH CARD,5", " PUT IN,CARD", data=(
                             "LIST OPEN (,,,),MF=L", "IN DCB DDNAME=IN,MACRF=GM",
                             "OUT DCB DDNAME=OUT,MACRF=PM", "CARD DS CL80"))
        expect(self.run_source(job(source, *FRUIT), status=1), "^APPLE\nAPPLE\n",
               "IN is open for input, so PUT cannot")

    def test_a_file_that_outgrows_storage_is_an_abend_unless_it_is_only_printed(self):
        source = program(" LA 2,900", "NEXT PUT OUT,CARD", " BCT 2,NEXT",
                         data=("OUT DCB DDNAME=OUT,MACRF=PM", "CARD DC 80C'*'"))
        expect(self.run_source(source, "--storage", "64K", "--dd", "OUT=c", status=1), "SB37", "--storage")
        self.assertEqual(self.run_source(source, "--storage", "64K"), ("*" * 80 + "\n") * 900)

    def test_going_back_takes_a_file_back_too(self):
        self.write("p.asm", job(copier(), *FRUIT, "//OUT DD DSN=&&WORK").replace(
            " B NEXT", "AFTER XPNCH RECORD,5\n B NEXT"))
        student = self.start("run", "p.asm", "--spy")
        student.until(SPY)
        student.ask("break after", SPY)
        student.ask("go", SPY)
        student.ask("break after", SPY)
        student.ask("go", SPY, "APPLE")
        student.ask("back 4", SPY)
        student.ask("store record c3", SPY)
        student.ask("go", SPY, "CPPLE PEAR PROGRAM ENDED")


class Assist(JobCase):
    def test_xget_and_xput_take_their_dd_from_register_1(self):
        def code(statement):
            return (statement, " BALR 2,0", " SLL 2,2", " SRL 2,30", *show(2))
        said = self.words(assist(
            " LA 1,=CL8'WORK'", " XPUT =C'kept',4", " XPUT CARD,0", *code(" XGET CARD,4"), " XPNCH CARD,4",
            *code(" XGET CARD,4"), " XGET CARD,0", *code(" XGET CARD,4"), " LA 1,=CL8'NONE'",
            *code(" XGET CARD,4"), *code(" XPUT CARD,4"), " BR 14", "CARD DS CL4", SHOWN,
            rest=("//WORK DD UNIT=SYSDA",)))
        self.assertEqual(said, "0 kept 1 0 3 3")

    def test_xread_reads_a_concatenation_and_a_dd_of_the_command(self):
        source = assist("NEXT XREAD CARD,4", " BNZR 14", " XPNCH CARD,4", " B NEXT", "CARD DS CL4",
                        rest=("//FT05F001 DD DSN=X.DATA(HW1),DISP=SHR", "// DD *", "two"))
        self.write("hw1.txt", "one\n")
        self.assertEqual(self.words(source), "one two")
        self.assertEqual(self.words(source, "--dd", "FT05F001=hw1.txt"), "one")
