"""XEDIT on each kind of terminal. t/server/s360/editor_test.c has its commands one by one."""

import shutil
import signal

from clients import S3270, OnTty
from dialogue import CP, ESPION, PASSWORD, entry
from lab import EDIT, READY, LabCase, do, keep, student, typed
from screen import Screen

ESCAPE, F3, F6 = "\x1b", "\x1bOR", "\x1b[17~"
SOURCE = ("SUM\tCSECT\r\tUSING\tSUM,15\r\tXPRNT\tLIME,6\tSay [it]\r\tSR\t15,15\r\tBR\t14\r"
          "LINE\tDC\tC' Hello'\r\tEND\r")


class Ansi(LabCase):
    def connect(self):
        user = Screen(self.service.port)
        self.service.terminals.append(user)
        user.until("ESPION ONLINE")
        user.ask("login ann", "PASSWORD:")
        user.type(PASSWORD)
        return user

    def editing(self, name="sum", *others, settings="", **options):
        self.service = self.serve(student(**options) + "".join(others), settings=settings)
        user = self.connect()
        user.until(READY)
        user.press(f"xedit {name}\r\n", "Top of File")
        return user

    def test_a_program_is_typed_mended_and_run_on_each_model(self):
        for model, disk in ("360", "2314 1 5"), ("67", "2311 1 9"), ("370x", "3340 1 3"):
            shutil.rmtree(self.site, ignore_errors=True)
            user = self.editing(model=model, disk=disk)
            user.press(SOURCE + F6, "LIME is not defined", "Line 3 of 8 +Column 16",
                       r"> +3 {10}XPRNT LIME,6 {14}Say \[it\]")
            user.press("\x1b[3~\x1b[3~\x1b[3~LIN" + F6, "No errors")
            user.ask(F3 + "run sum", r"Hello\nR; T=")
            self.assertEqual(self.minidisk().files["SUM ASSEMBLE"][5:],
                             ["LINE     DC    C' Hello'", "         END"])

    def test_unsaved_text_outlasts_whatever_happens_to_the_terminal(self):
        user = self.editing("notes memo", entry("BOB"))
        user.press("first", " 1 first")
        self.service.login("bob").ask("msg ann Lunch?", CP)
        user.press("", "(?i)FROM BOB.*Lunch", " 1 first")
        user.resize(30, 5)
        user.press("", "Enlarge")
        user.resize(120, 40)
        user.press("", r"\.\.\.8", " 1 first")
        user.attention()
        user.until(CP)
        user.press("begin\r\n", " 1 first")
        user.press("\rsecond", " 2 second")
        user.close()
        user = self.connect()
        user.press("", " 2 second")
        user.press("\rthird", " 3 third")
        self.service.restart()
        user = self.connect()
        user.press("", " 3 third", "changed")
        user.press(" line", " 3 third line")
        user.close()

        user = self.service.login("ann", "XEDIT> $")
        user.ask("quit", r"\? Your changes are not saved(.|\n)*XEDIT> $")
        do(user, "file")
        self.assertEqual(typed(user, "notes memo"), ["first", "second", "third line"])

    def test_unsaved_text_outlasts_a_crash(self):
        user = self.editing()
        self.espion("backup", self.folder / "earlier.tar.gz", "--site", self.site)
        user.press("precious", " 1 precious")
        self.espion("backup", self.folder / "backup.tar.gz", "--site", self.site)  # a checkpoint
        self.service.restart(signal.SIGKILL)
        self.connect().press("", " 1 precious")

    def test_espion_connect_passes_on_the_control_keys(self):
        self.service = self.serve(student())
        user = OnTty(self, ESPION, "connect", "--host", f"127.0.0.1:{self.service.port}")
        user.until("ESPION ONLINE")
        user.ask("login ann", "PASSWORD:")
        user.ask(PASSWORD, "R; T=")
        user.ask("xedit notes memo", "Top of File")
        user.keys("kept\x0b\x1a\x13")
        user.until("is saved")
        user.keys("\x11")
        user.until("R; T=0")
        self.assertEqual(self.minidisk().files, {"NOTES MEMO": ["kept"]})

    def test_a_new_ipl_gives_the_screen_back(self):
        user = self.editing()
        user.ask("lost\x03", CP)
        user.ask("ipl lab", READY)
        user.press("xedit sum\r\n", "This is a new file", r" 1\n")

    def test_a_flood_of_keys_is_taken_whole_up_to_the_end_of_storage(self):
        user = self.editing("long memo", disk="3330 1 2")
        user.press("".join(f"{n:072}\r" for n in range(700)), "Line 701 of 701")
        user.press(ESCAPE, "====>\n")
        user.press("get long\r", "no file LONG MEMO")
        user.press("save\r", "is saved")
        for lines in 1401, 2101:
            user.press(ESCAPE + "get long\r", f"of {lines} ")
        user.press(ESCAPE + "get long\r", "too large for this machine", "of 2101 ")
        user.ask("qq", "R; T=.*\n")
        self.assertEqual(typed(user, "long memo")[1:], [f"{n:072}" for n in range(700)])


class Display(LabCase):
    def editing(self, model, name):
        shutil.rmtree(self.site, ignore_errors=True)
        self.service = self.serve(student())
        screen = S3270(self, f"127.0.0.1:{self.service.port}", "-model", model).login("ann", "R;")
        screen.ask(f"xedit {name}", "Top of File")
        return screen

    def type_at(self, screen, row, column, text):
        screen.do(f"MoveCursor({row},{column})")
        screen.do(f'String("{text}")')

    def test_each_model_is_filled_and_takes_prefix_commands(self):
        for model, rows in ("3278-2", 24), ("3279-3", 32), ("3278-4", 43), ("3279-5", 27):
            screen = self.editing(model, "decimal")
            self.assertRegex(screen.do("Ascii()").splitlines()[rows - 3], f"^ +{rows - 6} ")
            self.type_at(screen, 4, 1, "dd")
            self.type_at(screen, 10, 1, "dd")
            self.type_at(screen, 11, 1, "r2")
            self.type_at(screen, 12, 45, "far [out]")
            screen.press("Enter()", r" 3 DECIMAL +CSECT *\n +4 +USING DECIMAL,15 {13}far \[out\]")
            screen.press("PF(9)", "Lesson 2")
            screen.ask("", "")
            screen.press("PF(12)", "")
            screen.ask("redo", r" 3 DECIMAL")
            screen.press("PF(3)", "R;")
            lines = self.minidisk().files["DECIMAL ASSEMBLE"]
            self.assertEqual(lines[:3], ["DECIMAL  CSECT"] * 3)
            self.assertEqual(lines[3], "         USING DECIMAL,15             far [out]")

    def test_rows_below_excluded_lines_are_read_as_the_lines_that_they_show(self):
        screen = self.editing("3279-2", "decimal")
        self.type_at(screen, 4, 1, "xx")
        self.type_at(screen, 10, 1, "xx")
        screen.press("Enter()", r"7 lines excluded - - - *\n +8 DECIMAL")
        self.type_at(screen, 4, 1, "d")
        self.type_at(screen, 6, 45, "far")
        screen.press("PF(3)", "R;")
        self.assertEqual(self.minidisk().files["DECIMAL ASSEMBLE"][:2],
                         ["DECIMAL  CSECT", "         USING DECIMAL,15             far"])

    def test_lines_are_entered_with_tabs_and_the_cursor_goes_to_the_error(self):
        screen = self.editing("3279-2", "sum")
        for fields in ("SUM", "CSECT"), ("", "LA", "1,NOWHERE"), ("", "END"):
            for field in fields[:-1]:
                screen.do(f'String("{field}")')
                screen.do("PF(4)")
            screen.ask(fields[-1], "")
        screen.press("PF(6)", r"2 {10}LA    1,NOWHERE.*NOWHERE is not defined")
        self.assertEqual(screen.status[8:10], ["5", "24"])
        screen.do("EraseEOF()")
        screen.do('String("4")')
        screen.press("PF(6)", "No errors")
        self.type_at(screen, 4, 1, "zz")
        screen.press("Enter()", "ZZ is not a prefix")
        screen.press("PF(1)", "In the prefix area")
        screen.press("Enter()", "ZZ +SUM")
        screen.do("PF(12)")
        screen.ask("reset", "1 SUM")
        screen.ask("tabs on", "")
        self.type_at(screen, 5, 7, r"HERE\tLR\t2,3")
        screen.press("PF(3)", "R;")
        self.assertEqual(self.minidisk().files["SUM ASSEMBLE"],
                         ["SUM      CSECT", "HERE     LR    2,3", "         END"])

    def test_a_message_leaves_what_is_being_typed_alone(self):
        self.service = self.serve(student() + entry("BOB"))
        screen = S3270(self, f"127.0.0.1:{self.service.port}").login("ann", "R;")
        screen.ask("xedit notes memo", "Top of File")
        screen.do('String("half a ")')
        self.service.login("bob").ask("msg ann Lunch?", CP)
        screen.until("(?i)half a.*lunch")
        screen.do("PA(2)")
        screen.ask("line", "changed")
        screen.press("Clear()", "half a line")
        screen.press("PF(3)", "(?i)lunch.*R;")
        self.assertEqual(self.minidisk().files, {"NOTES MEMO": ["half a line"]})


class Typewriter(LabCase):
    def test_without_a_screen_it_is_the_line_editor_which_finds_lower_case(self):
        user = self.lab()
        user.ask("xedit decimal", EDIT, "this is EDIT", "has 53 lines")
        user.ask("/prices an order", EDIT, r"2 \* Lesson 2")
        user.ask("c/packed/zoned/", EDIT, "Lesson 2: ZONED decimal")
        user.ask("c/pack/PUT/ 3", EDIT, r"^ 4 \* PUT turns")
        do(user, "file")
        do(user, "cp set case mixed")
        user.ask("edit decimal", EDIT)
        user.ask("/PRICES", EDIT, "No line has")

    def test_a_users_own_exec_wins_over_a_new_command(self):
        user = self.lab()
        for name in "xedit", "access", "rel":
            keep(user, f"{name} exec", f"&TYPE MY {name} &1")
            do(user, f"{name} x", f"MY {name.upper()} X")
