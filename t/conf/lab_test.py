"""LAB's commands, EXECs, and its place in the ESPION."""

from dialogue import CP, SPY, expect
from lab import EDIT, FINE, QUESTION, READY, LabCase, do, enter, keep, refused, student, typed


class Commands(LabCase):
    def test_it_starts_on_every_model_without_a_disk(self):
        models = ("360", "67", "370")
        service = self.serve("".join(student(f"M{model}", model, None) for model in models))
        for model in models:
            user = service.login(f"m{model}", READY)
            do(user, "time", r"TIME IS \d\d\.\d\d\.\d\d ON \d\d/\d\d/\d\d")
            do(user, "run hello", "HELLO, WORLD")
            refused(user, "copy hello", "no disk 191")

    def test_the_way_out_that_it_names_gives_a_disk(self):
        user = self.lab(disk=None)
        advice = refused(user, "copy hello").split("type #")[1].splitlines()[0]
        do(user, advice)
        user.ask("copy hello", QUESTION)
        user.ask("yes", READY, FINE)
        do(user, "listf hello * a", "HELLO ASSEMBLE A1")

    def test_help_names_every_command(self):
        user = self.lab(disk=None)
        do(user, "help", *"LISTF TYPE EDIT ERASE RENAME COPY ASSEMBLE RUN DEBUG EXEC READCARD "
                          "PRINT PUNCH TIME CP HELP FORMAT".split())
        do(user, "help edit", "Change /old/new/")
        refused(user, "help me", "no command ME")

    def test_console_functions_work_with_and_without_the_word_cp(self):
        user = self.lab(disk=None)
        do(user, "cp query storage", "256K")
        do(user, "query storage", "256K")
        refused(user, "cp shutdown")
        refused(user, "display nothing", "bad operand")
        user.ask("cp", CP)
        user.ask("begin", READY)

    def test_bad_commands_are_refused_with_a_remedy(self):
        user = self.lab()
        for line, reply in {"frobnicate": "not a command", "type": "form of this command is: TYPE",
                            "type nothing": "NOTHING ASSEMBLE not found", "run no": "no file NO",
                            "type hello assemble x1": "not a mode", "edit a.b": "cannot name",
                            "type hello assemble 1 z": "Z stands where a number",
                            "run" + " x" * 16: "15 operands", "q" * 300: "too long",
                            "erase hello assemble": "is an example", "readcard x": "is empty",
                            "rename hello assemble hi": "is an example", "x total": "request of SPY",
                            "print hello listing": "ASSEMBLE makes a listing"}.items():
            with self.subTest(line):
                refused(user, line, reply)

    def test_files_are_copied_renamed_and_erased(self):
        user = self.lab()
        do(user, "copy hello assemble one")
        do(user, "copy one assemble a1 two = a1")
        refused(user, "copy decimal assemble two", "already")
        do(user, "copy decimal assemble two (replace")
        refused(user, "rename one assemble two", "already")
        do(user, "rename one assemble three memo")
        self.assertEqual(typed(user, "three memo"), typed(user, "hello"))
        self.assertEqual(typed(user, "two assemble 3 4"), typed(user, "decimal")[2:4])
        do(user, "erase t* assemble")
        self.assertEqual(list(self.minidisk().files), ["THREE MEMO"])

    def test_erasing_everything_asks_first(self):
        user = self.lab()
        do(user, "copy hello")
        for command in ("erase * *", "format"):
            user.ask(command, QUESTION)
            user.ask("no", READY)
            do(user, "listf * * a", "HELLO")
        user.ask("erase * *", QUESTION)
        user.ask("yes", READY, FINE)
        self.assertEqual(self.minidisk().files, {})

    def test_a_punched_file_is_read_back_whole(self):
        user = self.lab()
        do(user, "cp xfer 00d to ann")
        user.ask("punch paging", FINE)
        user.ask("readcard deck", r"cards are now DECK ASSEMBLE\.\nR;.*\n")
        self.assertEqual(typed(user, "deck"), typed(user, "paging"))
        do(user, "assemble hello")
        refused(user, "punch hello listing", "wider than a card")


class Execs(LabCase):
    def test_an_exec_has_arguments_conditions_and_labels(self):
        user = self.lab()
        keep(user, "go exec", "* A comment\n&IF &INDEX LT 1 &GOTO -USAGE\nTYPE &1 MEMO\n"
                              "&IF &RETCODE NE 0 &TYPE &0 GOT &RETCODE\n&EXIT\n"
                              "-USAGE &TYPE NAME A FILE\n&EXIT 5")
        user.ask("go", READY, "NAME A FILE", "RC=5")
        do(user, "exec go absent", "GO GOT 28")

    def test_a_profile_is_obeyed_at_ipl(self):
        user = self.lab()
        keep(user, "profile exec", "&TYPE WELCOME BACK")
        do(user, "cp ipl lab", "WELCOME BACK")

    def test_faulty_execs_are_explained(self):
        user = self.lab()
        for number, (text, reply) in enumerate({"BAD0\nBAD0": "nested 8 deep", "&LOOP 3": "&LOOP",
                                                "&GOTO -AWAY": "label -AWAY",
                                                "&IF A IS B": "EQ, NE"}.items()):
            keep(user, f"bad{number} exec", text)
            self.assertEqual(refused(user, f"bad{number}", reply).count("?"), 1)


class Subsystem(LabCase):
    def test_an_unknown_request_runs_the_users_program_with_the_objet_in_view(self):
        user = self.lab()
        keep(user, "peek", "PEEK CSECT\n USING PEEK,15\n L 2,=X'00120000'\n L 3,0(2)\n"
                           " XDECO 3,N\n XPRNT N,12\n XPRNT 7(1),9\n BR 14\nN DS CL12\n END")
        do(user, "cp store 20000 0000007b")
        user.ask("spy", SPY)
        user.ask("peek word", SPY, r"\b123\b", "WORD")
        user.ask("gpr 1", SPY, "[0-9A-F]{8}")
        user.ask("nonesuch", SPY, r"\? UNKNOWN REQUEST")

    def test_an_exec_there_issues_requests_and_the_disk_is_only_read(self):
        user = self.lab()
        keep(user, "show exec", "STORE &1 C1C2\nX &1 CL2\nLISTF SHOW EXEC")
        user.ask("spy", SPY)
        user.ask("show 20000", SPY, "ADDR = 020000 .*AB", "SHOW EXEC A1")
        user.ask("erase show exec", SPY, "691 is read-only")


class Editor(LabCase):
    def lines_after(self, user, *requests):
        for request in requests:
            self.assertNotIn("?", user.ask(request, EDIT))
        user.ask("top", EDIT)
        return [line[8:] for line in user.ask("type *", EDIT).splitlines()[:-1]]

    def test_lines_are_found_changed_inserted_and_deleted(self):
        user = self.lab()
        enter(user, "poem memo", "ONE ONE\nTWO\nTHREE ONE\nFOUR")
        self.assertEqual(self.lines_after(user, "top", "c/ONE/1/ *"),
                         ["1 ONE", "TWO", "THREE 1", "FOUR"])
        self.assertEqual(self.lines_after(user, "/TWO", "i  2.5", "n", "change ,E,EE, 1 g",
                                          "c//>/"),
                         ["1 ONE", "TWO", " 2.5", ">THREEEE 1", "FOUR"])
        self.assertEqual(self.lines_after(user, "2", "del 2", "up", "r FIRST", "b", "d", "top",
                                          "i 0"),
                         ["0", "FIRST", ">THREEEE 1"])
        user.ask("next 9", EDIT, "EOF:")
        do(user, "file")
        self.assertEqual(self.minidisk().files, {"POEM MEMO": ["0", "FIRST", ">THREEEE 1"]})

    def test_a_bad_request_changes_nothing(self):
        user = self.lab()
        enter(user, "note memo", "A" * 80)
        for request in ("zap", "c/A/BB/", "c/Q/R/", "c/A", "l/Q/", "i " + "B" * 81, "next x", "r",
                        "=", "save a.b"):
            user.ask(request, EDIT, r"^\? ")
        self.assertEqual(self.lines_after(user), ["A" * 80])

    def test_quit_warns_once_and_keeps_the_old_file(self):
        user = self.lab()
        keep(user, "note memo", "OLD")
        enter(user, "note memo", "NEW")
        user.ask("quit", EDIT, "not saved")
        do(user, "quit")
        self.assertEqual(typed(user, "note memo"), ["OLD"])

    def test_text_beyond_the_machines_storage_is_refused_and_the_rest_kept(self):
        user = self.lab(storage="72K")
        user.ask("edit big memo", EDIT)
        user.type("input", *(f"{n:080}" for n in range(102)))
        expect(user.ask(".", EDIT), "too large for this machine")
        do(user, "file")
        self.assertEqual(typed(user, "big memo"), [f"{n:080}" for n in range(101)])
