"""`espion run PROGRAM`, as students and their teachers use it."""

from dialogue import SPY, Case, expect

PAYROLL = """\
PAYROLL  CSECT
         USING PAYROLL,15
         LA    3,2
AGAIN    BCT   3,AGAIN
         AP    TOTAL,PRICE         add the price
         UNPK  SHOWN,TOTAL
         OI    SHOWN+2,X'F0'
         XPRNT LINE,4
         BR    14
TOTAL    DC    PL4'100'
PRICE    DS    PL2
LINE     DC    C' '
SHOWN    DS    CL3
         END   PAYROLL
"""

ADDER = """\
ADDER    CSECT
         USING ADDER,15
         SR    3,3
NEXT     XREAD CARD,80
         BL    DONE
         LA    1,CARD
NUMBER   XDECI 2,0(,1)
         BO    NEXT
         AR    3,2
         B     NUMBER
DONE     XDECO 3,SUM
         XPRNT LINE,13
         BR    14
LINE     DC    C' '
SUM      DS    CL12
CARD     DS    CL80
         DC    C'*'
         END   ADDER
"""


def program(*statements):
    lines = ["MAIN CSECT", " LR 12,15", " USING MAIN,12", *statements, " END MAIN"]
    return "".join(f"{line}\n" for line in lines)


def job(source, rest):
    return f"//COURSE JOB ,'A STUDENT'\n//GO EXEC PGM=ASSIST\n//SYSIN DD *\n{source}/*\n{rest}//\n"


class Programs(Case):
    def run_source(self, source, *flags, **options):
        self.write("p.asm", source)
        return self.espion("run", "p.asm", *flags, **options)

    def fault(self, *statements, flags=()):
        return self.run_source(program(*statements), "--no-spy", *flags, status=1)


class Services(Programs):
    def test_data_follows_the_source_in_a_job(self):
        source = job(ADDER, "//FT05F001 DD *\n 1 +2\n-10 1234567890\n/*\n")
        self.assertEqual(self.run_source(source.replace("\n", "\r\n")), "          -7\n")

    def test_data_comes_from_a_file_or_from_standard_input(self):
        self.write("data", "20 22\n".encode("utf-16"))
        self.assertEqual(self.run_source(ADDER, "--data", "data"), "          42\n")
        self.assertEqual(self.run_source(ADDER, typed="3\n4"), "           7\n")

    def test_data_left_in_a_data_set_is_named(self):
        said = self.run_source(job(ADDER, "//FT05F001 DD DSN=COURSE.DATA(HW3),DISP=SHR\n"))
        expect(said, r"COURSE\.DATA\(HW3\), which is not here", "--data FILE")

    def test_a_card_that_is_too_long_is_refused(self):
        self.write("data", "1\n" + "2" * 81 + "\n")
        expect(self.run_source(ADDER, "--data", "data", status=1), "data.*line 2")

    def test_the_first_character_controls_the_carriage(self):
        lines = ("1a", " b", "0c", "-d", "1e", "fg")
        source = program(*(f" XPRNT =C'{line}',2" for line in lines), " BR 14")
        self.assertEqual(self.run_source(source), "a\nb\n\nc\n\n\nd\n\fe\nfg\n")
        self.assertEqual(self.run_source(source, "--no-carriage-control"),
                         "".join(f"{line}\n" for line in lines))

    def test_a_digit_that_may_have_been_text_draws_a_note_unless_the_file_is_a_job(self):
        source = program(" XPRNT =C'1002',4", " BR 14")
        expect(self.run_source(source), "002", "give --no-carriage-control")
        self.assertEqual(self.run_source(job(source, "")), "002\n")

    def test_a_dump_looks_as_under_assist(self):
        source = program(" XDUMP TEXT,4", " BR 14", "TEXT DC C'A1 a*'")
        self.assertEqual(self.run_source(job(source, "")).splitlines()[-1],
                         "000000   18CFE060 C00A0004 07FEC1F1 40815CF5    "
                         "F5F5F5F5 00000000 F5F5F5F5 F5F5F5F5   *..........A1 ..55555....55555555*")

    def test_records_are_read_and_written_as_under_os(self):
        def copier(ending, form):
            return program(" LR 11,14", " OPEN (IN,(INPUT),OUT,(OUTPUT))", "NEXT GET IN,CARD",
                           " LA 2,CARD", " PUT OUT,(2)", " B NEXT", "DONE CLOSE (IN,,OUT)",
                           " BR 11", f"IN DCB DDNAME=A,MACRF=GM{ending}",
                           f"OUT DCB MACRF=PM,LRECL=3,RECFM={form}", "CARD DS CL80")
        cards = " one\n0two\n"
        self.assertEqual(self.run_source(copier(",EODAD=DONE", "FBA"), typed=cards), "on\n\ntw\n")
        expect(self.run_source(copier("", "FB"), "--no-spy", typed=cards, status=1),
               "on\n0tw\n", "ABEND S337")

    def test_the_immediate_instructions_of_later_machines_have_stand_ins(self):
        said = self.run_source(program(
            " LHI 2,-7", " MHI 2,6", " AHI 2,2*1", " CHI 2,-40", " BNER 14", " XDECO 2,LINE+2",
            " WTO TEXT=LINE", " BR 14", "LINE DC H'12',CL12' '"))
        self.assertEqual(said, "         -40\n")

    def test_registers_and_storage_start_as_under_assist(self):
        said = self.run_source(program(" L 2,AREA+1", " ICM 3,1,=X'07'", " XDUMP", " XDUMP AREA,8",
                                       " BR 14", "AREA DS 2F"))
        expect(said, "REGS 0-7 F4F4F4F4 F4F4F4F4 F5F5F5F5 F4F4F407",
               "CALL 2 AT .* USER STORAGE", "F5F5F5F5 F5F5F5F5")

    def test_hexadecimal_goes_in_and_out(self):
        said = self.run_source(program(
            " XHEXI 2,=C'  123456789AB '", " XHEXI 3,0(1)", " XHEXO 2,OUT", " XHEXO 3,OUT+8",
            " XPNCH OUT,16", " BR 14", "OUT DS CL16"))
        self.assertEqual(said, "12345678000009AB\n")

    def test_programs_call_one_another_with_standard_linkage(self):
        self.write("sub.asm", "SUB CSECT\n SAVE (14,12),,*\n L 1,0(,1)\n WTO MF=(E,(1))\n"
                              " RETURN (14,12),RC=8\n END\n")
        self.espion("asm", "sub.asm")
        source = program(" LR 11,14", " GETMAIN R,LV=72", " LR 13,1", " CALL SUB,(TEXT),VL",
                         " BR 11", "TEXT WTO 'It''s me',MF=L")
        expect(self.run_source(source, "sub.obj"), "It's me", "return code 8")

    def test_a_parameter_arrives_as_under_os(self):
        source = program(" L 1,0(,1)", " LH 2,0(,1)", " XPNCH 2(1),(2)", " BR 14")
        self.assertEqual(self.run_source(source, "--parm", "Été"), "Été\n")
        expect(self.run_source(source, "--parm", "x" * 101, status=2), "100 characters")

    def test_the_structured_macros_choose_and_repeat(self):
        said = self.run_source(program(
            " SR 2,2", " DO WHILE=(C,2,LT,=F'9')", " LA 2,1(,2)", " DOEXIT (C,2,EQ,=F'5')",
            " IF (C,2,EQ,=F'1'),OR,(C,2,EQ,=F'4')", " WTO 'A'",
            " elseif (c,2,gt,=f'1'),and,(c,2,lt,=f'3')", " WTO 'B'", " ELSE", " WTO 'C'", " ENDIF",
            " ENDDO", " DO FROM=(3,2)", " WTO 'D'", " ENDDO",
            " DO UNTIL=(LTR,3,3,Z)", " WTO 'E'", " ENDDO", " BR 14"))
        self.assertEqual(said.split(), list("ABCADDE"))

    def test_one_service_writes_a_bounded_amount(self):
        said = self.run_source(program(" XPNCH LONG,300", " L 2,=F'100000'", " XDUMP 0,(2)",
                                       " BR 14", " LTORG", "LONG DC 300C'A'"))
        expect(said, "^A{256}\n", "000000 TO 010000")


class Interruptions(Programs):
    def test_a_program_takes_an_interruption_over_and_gives_it_back(self):
        said = self.fault(
            " MVC THEIRS,104", " MVC 104(8),OURS", " DC H'0'", " MVC 104(8),THEIRS", " SR 2,2",
            " DR 2,2", "CAUGHT WTO 'caught'", " LPSW 40", "OURS DC 0D'0',A(0,CAUGHT)", "THEIRS DS D")
        expect(said, "^caught", "FIXED-POINT DIVIDE EXCEPTION", "The divisor is zero")

    def test_a_new_psw_that_was_overwritten_ends_in_a_report_too(self):
        for damage in (" XC 0(256,0),0", " MVC 0(200,0),BLANKS"):
            said = self.fault(damage, " AP BLANKS(1),BLANKS(1)", "BLANKS DC CL200' '")
            expect(said, "NEW PSW AT 000068 WAS CHANGED", "DATA EXCEPTION", "BLANKS holds blanks")

    def test_the_services_work_in_the_problem_state(self):
        source = program(" LPSW PSW", "ON WTO 'still here'", " BR 14",
                         "PSW DC 0D'0',X'00010000',A(ON)")
        self.assertEqual(self.run_source(source, "--model", "360"), "still here\n")

    def test_an_svc_is_served_if_os_has_it_and_reported_if_not(self):
        said = self.fault(" LA 1,TEXT", " SVC 35", " SVC 99", "TEXT WTO 'hello',MF=L")
        expect(said, "^hello", "SVC 99 WITH NO HANDLER", r"p\.asm:6: SVC 99")

    def test_an_unexpected_timer_interruption_is_reported(self):
        said = self.fault(" MVC 80(4),=F'256'", " SSM =X'01'", " B *", flags=("--clock", "counted"))
        expect(said, "EXTERNAL INTERRUPTION WITH NO HANDLER", r"B \*")


class Faults(Programs):
    def test_a_data_exception_is_told_in_the_students_terms(self):
        expect(self.run_source(PAYROLL, status=1),
               r"DATA EXCEPTION \(S0C7\) AT 001008", r"p\.asm:5: AP TOTAL,PRICE add the price",
               "TOTAL X'0000100C' = 100", "PRICE X'F5F5' .*NOT PACKED DECIMAL",
               "PRICE was never given a value", "001004 AGAIN TO 001004 AGAIN 4: AGAIN BCT",
               "R0-R3 F4F4F4F4 F4F4F4F4 F4F4F4F4 00000000", "SPY READY")

    def test_a_literal_is_called_by_its_text_and_not_after_the_label_before_it(self):
        for pool in ((), (" LTORG", "AFTER DS F")):
            expect(self.fault(" CP =P'14',=C'123'", "BEFORE DS F", *pool),
                   r"OPERAND 1 \w+ =P'14' X'014C'", r"OPERAND 2 \w+ =C'123' X'F1F2F3'",
                   "=C'123' holds digits as characters")

    def test_the_student_mends_the_intact_machine_and_goes_on(self):
        student = self.start("run", self.write("p.asm", PAYROLL))
        student.until(SPY)
        student.ask("x total", SPY, "100")
        student.ask("store price 023c", SPY)
        student.ask("go", SPY, "123", "PROGRAM ENDED")
        self.assertEqual(student.end(None), 0)

    def test_history_is_there_at_the_first_fault(self):
        source = PAYROLL.replace("LA    3,2", "MVC   PRICE,=C'  '\n LA 3,2")
        expect(self.run_source(source, typed="who price\n", status=1), "LAST STORE AT 001000")

    def test_each_usual_mistake_has_its_explanation(self):
        for statements, explanation in (
            ((" L 1,0(,5)",), "Register 5 was never loaded"),
            ((" XDECO 1,0(,5)",), "ADDRESSING EXCEPTION"),
            ((" SR 14,14", " BR 14"), "The last branch led here"),
            ((" LR 1,1", " LR 1,1", " DS F"), "has run into its data"),
            ((" LR 1,1",), "has run past its end"),
            ((" LA 3,7", " D 2,=F'2'"), "registers 2 and 3 together"),
            ((" EX 0,*+4", " CP =C'12',=P'1'"), "holds digits as characters"),
            ((" MVI *+4,0", " BR 14"), "stored over this statement; in SPY, WHO 1006"),
            ((" ABEND 12",), "ABEND U0012"),
            ((" GETMAIN R,LV=5000000",), "ABEND S80A"),
        ):
            with self.subTest(explanation):
                expect(self.fault(*statements), explanation)
        expect(self.fault(" L 2,0(,1)", flags=("--dialect", "assist")),
               "for a parameter list there, give --parm")

    def test_what_only_a_later_model_can_do_is_explained(self):
        expect(self.fault(" ICM 1,1,0", flags=("--model", "360")), "has no ICM", "--model 370")
        expect(self.fault(" L 1,2", flags=("--model", "360")), "4 bytes, except on model 370")

    def test_a_runaway_meets_a_limit(self):
        said = self.fault("LOOP B LOOP", flags=("--max-instructions", "1000"))
        expect(said, "INSTRUCTION LIMIT REACHED", "LOOP B LOOP")
        said = self.fault("LOOP XDECO 1,MAIN+100", " LA 2,1(,2)", " B LOOP",
                          flags=("--max-instructions", "1000"))
        expect(said, "INSTRUCTION LIMIT REACHED", "R0-R3 F4F4F4F4 F4F4F4F4 00F4F4F9")
        said = self.fault("LOOP WTO 'more'", " B LOOP", flags=("--max-lines", "3"))
        expect(said, "^more\nmore\nmore\n\nOUTPUT LIMIT REACHED")

    def test_lines_on_the_console_count_as_output(self):
        said = self.fault(" LA 1,CCW", " ST 1,72", "LOOP SIO 9", " TIO 9", " B LOOP",
                          "CCW CCW 9,TEXT,0,4", "TEXT DC C'more'", flags=("--max-lines", "3"))
        expect(said, "^more\nmore\nmore\n\nOUTPUT LIMIT REACHED")

    def test_a_disabled_wait_asks_nothing_of_a_script(self):
        source = program(" LPSW WAIT", "WAIT DC 0D'0',X'00020000',A(X'600D')")
        said = self.run_source(source, "--no-spy", typed="display psw\n")
        self.assertRegex(said, r"^DISABLED WAIT, PSW = 00020000 ..00600D\n$")

    def test_a_program_that_does_not_assemble_or_link_does_not_run(self):
        expect(self.fault(" WTO 'ran'", " L 1,NONE"), r"^p\.asm:5:6: error", "1 error in the source")
        expect(self.fault(" CALL NONE"), "uses NONE, which no program defines")


class Assembling(Case):
    def test_a_deck_and_a_listing_are_written(self):
        self.write("pay.asm", PAYROLL)
        self.assertEqual(self.espion("asm", "pay.asm", "--listing", "pay.lst"), "")
        expect((self.folder / "pay.lst").read_text(), "000008 FA31 F020 F024", "CROSS-REFERENCE")
        expect(self.espion("run", "pay.obj", "--no-spy", status=1), "add the price")

    def test_an_ipl_deck_loads_itself_whatever_its_size_and_origin(self):
        tail = " DS 5000X\n DS 0D\nWAIT DC X'00020000',A(X'600D')\n END GO\n"
        code = "GO BALR 12,0\n USING *,12\n L 1,=A(WAIT)\n LPSW 0(1)\n LTORG\n"
        for head in ("P START 0\n DC A(0,GO)\n ORG P+512\n", "P START X'3000'\n"):
            self.assemble(head + code + tail)
            said = self.espion("run", "--device", "00C:2540R:deck", "--ipl", "00C")
            expect(said, "DISABLED WAIT, PSW = 00020000 ..00600D")

    def test_members_come_from_beside_the_source_and_from_libraries(self):
        self.write("src/p.asm", " COPY PART\n BYTE &SYSPARM\n END\n")
        self.write("src/part.copy", " DC C'['\n")
        cards = (" MACRO", " BYTE &N", " DC AL1(&N)", " MEND")
        self.write("lib/BYTE.MAC", "".join(card.ljust(80) for card in cards).encode("cp037"))
        self.espion("asm", "src/p.asm", "--macros", "lib", "--sysparm", "7", "--code-page", "1047",
                    "--image")
        self.assertEqual((self.folder / "src/p.bin").read_bytes(), b"\xad\x07")

    def test_a_file_that_is_too_large_is_not_read(self):
        with self.write("huge.obj", "").open("wb") as file:
            file.truncate((64 << 20) + 1)
        expect(self.espion("run", "huge.obj", status=1), "huge.obj", "64 ?M|67108864")

    def test_a_wrong_call_loses_nothing(self):
        source = self.write("pay.asm", PAYROLL)
        expect(self.espion("asm", "pay.asm", "-o", "./pay.asm", status=1), "is an input")
        expect(self.espion("asm", "pay.asm", "--ipl", status=1), "START X'1000'")
        expect(self.espion("asm", "none.asm", status=1), "none.asm")
        expect(self.espion("asm", "pay.asm", *["--macros", "."] * 17, status=2), "16 times")
        expect(self.espion("asm", status=2), "name the source")
        expect(self.espion("run", "--data", "x", status=2), "needs a program")
        self.assertEqual([path.name for path in self.folder.iterdir()], ["pay.asm"])
        self.assertEqual(source.read_text(), PAYROLL)
