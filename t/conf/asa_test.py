"""ASA at its terminals: commands, editing, rights, time and batch work."""

import re

from asa import ASA, CARD, AsaCase, do, enter, keep, numbers, program, refused, until_shown
from dialogue import CP, SOURCE, entry, expect
from upkeep import eventually

SPINNER = """
SPIN     START
         XPRNT =C' SPINNING',9
LOOP     B     LOOP
         END
"""
MAIN = """
MAIN     START 2500
         LP    5,VALUE
         L     2,0(0,5*)
         XDECO 2,257(0,13*)
         XPRNT 256(0,13*),13
         BR    14
VALUE    EXTRN DATA,ANSWER
         END
"""
PARROT = """
PARROT   START
NEXT     XPRNT =C' SAY?',5
         XREAD 257(0,13*),80
         BNZ   DONE
         XPRNT 256(0,13*),81
         B     NEXT
DONE     L     1,=F'7'
         SVC   1
         END
"""


def data(answer, start="", gap=0):
    return f"DATA     START {start}\n ENTRY ANSWER\n DS ({gap})F\nANSWER DC F'{answer}'\n END\n"


class Newcomer(AsaCase):
    def test_define_model_and_ipl_give_examples_to_run_at_once(self):
        self.service = self.serve(entry("ANN", storage="256K"))
        user = self.service.login("ann")
        user.ask("define model debraine", CP)
        do(user, "ipl asa", "in 256K", "DEFINE T3310 130 BLK 8000", "DEFINE LINE 030", "Your files:.* STAFF")
        do(user, "run staff", "2045 CARON")
        keep(user, MAIN, data(42))
        self.assertEqual(numbers(do(user, "run main")), [42])
        user.type("#cp DEFINE T3310 130 BLK 8000")
        user.ask("#cp ipl asa", ASA, "Disk 130 is now formatted: 1000 pages", "Your files:")

    def test_a_new_sites_demo_has_a_disk_for_asa(self):
        service = self.serve(None)
        user = service.login("demo", r"R;.*\n", re.search(r"DEMO\s+(\S+)\n", service.banner)[1])
        user.ask("#cp define model debraine", CP)
        do(user, "ipl asa", "Disk 130 is now formatted")
        do(user, "run sp1", "SP2 ENTERED")

    def test_the_entry_that_a_new_site_offers_for_a_class_works(self):
        offered = re.search(r"(?ms)^\*USER ASA.*?\n\n", (SOURCE / "conf/directory").read_text())[0]
        service = self.serve("PROFILE USUAL\n CONSOLE 009 1052\n" + re.sub(r"(?m)^\*", "", offered))
        caller = service.connect()
        caller.ask("dial asa", "Your name: $")
        do(caller, "bob")
        do(caller, "run staff", "ETIENNE")
        refused(caller, "batch staff", "needs a printer")

    def test_help_names_each_command_by_the_shortest_form_that_is_taken(self):
        user = self.asa()
        forms = re.findall(r"(?m)^([A-Z]+)([a-z]*) .*  [A-Z]", do(user, "help"))
        self.assertEqual(len(forms), 17)
        for short, rest in forms:
            if short != "R" and short != "BA":
                refused(user, f"{short} 1 2 3 4", f"Type it as: {short}{rest}")
        refused(user, "r", "Type it as: Run name")
        refused(user, "eras sp1", "ERAS is no command. HELP lists them")
        refused(user, "filesfiles", "no command")
        refused(user, "run nothing", "There is no file NOTHING")
        refused(user, "run staffstaff", "too long")
        refused(user, "stop x", "X is not a number")
        refused(user, "logout", "#CP LOGOUT")

    def test_too_little_storage_is_said(self):
        user = self.asa(storage="60K", prompt="DISABLED WAIT")
        expect(user.greeting, "ASA needs 64K of storage")

    def test_storage_and_lines_that_it_cannot_use_are_said(self):
        user = self.asa(lines=8)
        expect(user.greeting, "DIAL this machine: 6", "more storage to answer the others")
        user.ask("#cp define storage 2M", CP)
        do(user, "ipl asa", "in 1024K", "does not use the rest", "DIAL this machine: 8")

    def test_it_waits_while_nobody_types(self):
        user = self.asa()
        other = self.dial("bob")
        do(other, "run stack")
        user.ask("#cp display psw", "PSW = .*\n", "PSW = FF02")


class Assembling(AsaCase):
    def test_a_deck_in_the_reader_becomes_a_file(self):
        user = self.asa()
        refused(user, "assemble", "reader is empty")
        self.send(data(5, 272))
        self.send(MAIN)
        do(user, "assemble", "DATA is file 272")
        do(user, "assemble list", r"LP 5,VALUE", "MAIN is file 2500")
        self.assertEqual(numbers(do(user, "run main")), [5])

    def test_a_deck_with_errors_changes_no_file(self):
        user = self.asa()
        keep(user, MAIN, data(5))
        enter(user, "DATA START\n L 2,NOWHERE\n END", "NOWHERE is not defined", "no file is changed")
        user.ask("input", CARD)
        user.ask("X" * 81, CARD, "A card has 80 columns")
        user.ask("/*", ASA, "Nothing is assembled")
        self.assertEqual(numbers(do(user, "run main")), [5])

    def test_input_refuses_more_lines_than_the_service_file_holds(self):
        user = self.asa()
        bob = self.dial("bob")
        for lines, reply in ((1636, "LONG is file"), (1637, "1638 lines at most")):
            bob.ask("input", CARD)
            bob.ask("LONG START", CARD)
            for start in range(0, lines, 100):
                batch = min(100, lines - start)
                bob.type(*[" DC F'1'"] * batch)
                bob.until(rf"{start + batch + 2}\| $")
            bob.ask(" END", ASA, reply)
        do(user, "files long", "LONG 7 2 BOB")

    def test_what_is_missing_is_named_with_who_needs_it(self):
        user = self.asa()
        enter(user, MAIN, "MAIN needs DATA,ANSWER for VALUE, but there is no file DATA")
        keep(user, "TOP START\n BR 14\nSUB EXTRN MAIN\n END")
        refused(user, "run top", "MAIN needs DATA,ANSWER", "TOP cannot run")
        do(user, "files", "MAIN 2500 1 OPERATOR write lacks 1")
        keep(user, program("DATA", "DC F'0'"))
        do(user, "edit main", "DATA,ANSWER, missing", "DATA has no entry ANSWER")
        enter(user, data(9), "MAIN is edited, and lacks nothing")
        do(user, "run top")
        do(user, "erase data", "MAIN needs DATA,ANSWER")
        refused(user, "run main", "there is no file DATA")

    def test_the_users_of_a_file_follow_it_when_it_changes(self):
        user = self.asa()
        keep(user, data(1), MAIN)
        self.assertEqual(numbers(do(user, "run main")), [1])
        enter(user, data(2, gap=3000), "DATA is file 7", "MAIN is edited")
        self.assertEqual(numbers(do(user, "run main")), [2])
        enter(user, data(3, 272, 3074), "DATA is file 272")
        do(user, "files main", r"DATA,ANSWER, filled in with 272,3\.08")
        do(user, "files data", r"entry ANSWER 272,3\.08", "used by MAIN")
        self.assertEqual(numbers(do(user, "run main")), [3])
        keep(user, program("MAIN", "BR 14"))
        self.assertNotIn("used by", do(user, "files data"))

    def test_edit_restores_a_doubleword(self):
        user = self.asa()
        keep(user, data(1), program("SPOIL", "LP 2,X", "L 3,0(0,2*)", "STP 9,HERE", "BR 14", "HERE: DS 0D",
                                    "X: EXTRN DATA,ANSWER"))
        do(user, "run spoil")
        refused(user, "run spoil", r"it called 0,0\.00, and may not use ASA")
        do(user, "edit spoil", "SPOIL is edited")
        do(user, "run spoil")

    def test_a_number_that_is_taken_is_refused(self):
        user = self.asa()
        keep(user, MAIN)
        enter(user, data(1, 2500), "DATA asks for number 2500, which is that of MAIN")
        enter(user, data(1, 999001), "999000 to 999999")
        refused(user, "files data", "no file DATA")

    def test_the_directory_holds_128_files(self):
        user = self.asa(sectors=0, storage="256K")
        keep(user, *(program(f"F{number}", "BR 14") for number in range(122)))
        enter(user, program("MORE", "BR 14"), "directory is full")
        do(user, "run f121")
        do(user, "erase f7")
        enter(user, program("MORE", "BR 14"), "MORE is file 14")


class Programs(AsaCase):
    def test_a_program_converses_and_returns_a_code(self):
        user = self.asa()
        keep(user, PARROT)
        do(user, "permit parrot all read")
        bob = self.dial("bob")
        for terminal, echo in ((user, "HELLO"), (bob, "Hello")):
            terminal.ask("run parrot", r"SAY\?\n")
            terminal.ask("Hello", r"SAY\?\n", echo)
            do(terminal, "/*", "PARROT has ended with return code 7")

    def test_the_service_block_has_the_task_the_user_and_the_text(self):
        self.asa()
        bob = self.dial("bob")
        keep(bob, program("SHOW", "L 2,16(0,13*)", "XDECO 2,301(0,13*)", "L 2,32(0,13*)", "XDECO 2,313(0,13*)",
                          "MVC 325(8,0,13*),24(0,13*)", "MVC 333(100,0,13*),36(0,13*)", "XPRNT 300(0,13*),133",
                          "L 2,30.0(0,13*)", "A 2,=F'1'", "ST 2,30.0(0,13*)", "XDECO 2,301(0,13*)",
                          "XPRNT 300(0,13*),13", "BR 14"))
        for _ in range(2):
            self.assertEqual(numbers(do(bob, "run show  Two  words ", "2 10BOB Two words")), [1])
        do(bob, "run show " + "x" * 100, "100BOB x{100}")
        refused(bob, "run show " + "x" * 101, "100 characters at most")

    def test_svc_3_finds_an_entry_by_name(self):
        user = self.asa()
        keep(user, program("LATE", "LA 1,=CL16'DATA    ANSWER'", "SVC 3", "BNZR 14", "L 1,0(0,1*)", "SVC 1"))
        self.assertNotIn("return code", do(user, "run late"))
        keep(user, data(77))
        do(user, "run late", "return code 77")

    def test_a_fault_ends_that_task_with_its_state_and_no_other(self):
        user = self.asa()
        keep(user, PARROT, data(1, 272))
        user.ask("run parrot", r"SAY\?\n")
        bob = self.dial("bob")
        for lines, said in (
                (["L 5,=F'272'", "L 2,0(0,5)"], r"0\.08: it called 272,0\.00, and may not use DATA"),
                (["L 5,=F'273'", "B 1.04(0,5)"], r"at 273,1\.04: it called 273,1\.04, but there is no file 273"),
                (["ST 2,80(0,5)"], r"it called 0,0\.80, and may not use ASA"),
                (["L 5,=F'999000'", "L 2,32(0,5)"], "may not use the directory"),
                (["L 5,=F'999001'", "XPRNT 0(0,5),80"], "may not use the service file of task 1"),
                (["L 1,=F'999001'", "SVC 3"], "may not use the service file of task 1"),
                (["L 5,=F'999106'", "L 2,0(0,5)"], "999106"),
                (["L 2,1.0"], "past the end of BAD"),
                (["L 2,32.0(0,13*)"], "past the end of its stack"),
                (["LR 2,2", "SETR 2,3"], r"0\.04: that instruction is privileged"),
                (["DR 2,3"], "fixed-point divide"),
                (["SVC 99"], "no supervisor call 99")):
            keep(bob, program("BAD", *lines))
            refused(bob, "run bad", "BAD is ended", said, "PSW FF01", "13 000F3E5A 00000000")
        user.ask("still here", r"SAY\?\n", "STILL HERE")

    def test_time_slices_alternate_and_keep_each_tasks_registers(self):
        """Neither task ever waits, and each can end only once the other has run five times."""
        self.asa()
        first, second = self.dial("bob"), self.dial("bob")
        keep(first, """
SLICES   START
         L     3,16(0,13*)
         ST    3,260(0,13*)
         LD    6,256(0,13*)
         LA    4',5
TAKE     ST    3,LAST
SPIN     TM    OVER,1
         BO    DONE
         C     3,LAST
         BE    SPIN
         BCT   4',TAKE
DONE     MVI   OVER,1
         STD   6,264(0,13*)
         L     1,268(0,13*)
         SVC   1
LAST     DC    F'0'
OVER     DC    X'00'
         END
""")
        first.type("run slices")
        do(second, "run slices", "return code 3")
        expect(first.until(ASA), "return code 2")


class Stopping(AsaCase):
    def test_the_console_types_stop(self):
        user = self.asa()
        keep(user, SPINNER)
        user.ask("run spin", "SPINNING\n")
        user.ask("", r"SPIN waits: STOP ends it")
        user.type("", "users", "stop")
        expect(user.until(r"no limit\nASA> $"), r"SPIN is stopped at 7,0\.12\.\nASA> USERS")

    def test_the_interrupt_key_stops_the_consoles_program_when_many_lines_wait(self):
        user = self.asa()
        keep(user, SPINNER)
        user.ask("run spin", "SPINNING\n")
        user.type(*(f"files f{number}" for number in range(6)), "#cp external")
        said = user.until(r"no file F5.*\nASA> $")
        self.assertEqual(re.findall(r"no file F(\d)", said), list("012345"))

    def test_a_line_presses_attn_and_others_work_meanwhile(self):
        user = self.asa()
        bob = self.dial("bob")
        keep(bob, SPINNER, PARROT)
        bob.ask("run spin", "SPINNING\n")
        do(user, "run staff", "ETIENNE")
        do(user, "tasks", "2 line 030 BOB SPIN .* computing")
        refused(user, "erase spin", "SPIN is in use by task 2")
        bob.attention()
        expect(bob.until(ASA), "SPIN is stopped")
        bob.ask("run parrot", r"SAY\?\n")
        until_shown(user, "tasks", "PARROT .* waiting for its user")
        bob.attention()
        expect(bob.until(ASA), "PARROT is stopped")

    def test_only_its_user_or_the_operator_stops_a_task(self):
        user = self.asa()
        bob, eve, again = self.dial("bob"), self.dial("eve"), self.dial("bob")
        keep(bob, SPINNER)
        refused(user, "stop 2", "no program running")
        for stopper in (again, user):
            bob.ask("run spin", "SPINNING\n")
            refused(eve, "stop 2", "Only BOB or the operator")
            do(stopper, "stop 2")
            expect(bob.until(ASA), "SPIN is stopped")

    def test_stop_reaches_a_program_that_waits_for_its_user(self):
        user = self.asa()
        bob = self.dial("bob")
        keep(bob, PARROT)
        do(bob, "permit parrot all read")
        bob.ask("run parrot", r"SAY\?\n")
        until_shown(user, "tasks", "PARROT .* waiting for its user")
        do(user, "stop 2")
        expect(bob.until(ASA), "PARROT is stopped")
        user.ask("run parrot", r"SAY\?\n")
        until_shown(bob, "tasks", "PARROT .* waiting for its user")
        user.ask("#cp external", ASA, "PARROT is stopped")
        do(user, "users", "BOB")

    def test_hanging_up_ends_the_program_and_frees_the_line(self):
        user = self.asa(lines=1)
        bob = self.dial("bob")
        keep(bob, SPINNER)
        bob.ask("run spin", "SPINNING\n")
        bob.close()
        until_shown(user, "tasks", r"terminal\nASA")
        eve = self.dial("eve")
        do(eve, "tasks", "2 line 030 EVE")
        eve.ask("logout", "DROPPED FROM ANN", "EVE has used 0 of 600 seconds")

    def test_a_new_caller_never_gets_the_last_ones_session(self):
        """The machine is stopped meanwhile, so it cannot notice that the line was empty."""
        user = self.asa(lines=1)
        keep(user, SPINNER)
        do(user, "permit spin all read")
        caller = self.call()
        for last_words, reply in (("users", ASA), ("run spin", "SPINNING\n")):
            do(caller, "bob")
            caller.ask(last_words, reply)
            user.attention()
            user.until(CP)
            drops = self.service.log().count("DROPPED")
            caller.close()
            eventually(lambda: self.service.log().count("DROPPED") > drops)
            caller = self.service.connect()
            caller.ask("dial ann", "DIALED TO ANN")
            user.type("begin")
            caller.until("Your name: $")

    def test_a_program_ends_when_its_users_time_does(self):
        user = self.asa()
        bob = self.dial("bob")
        keep(bob, program("BUSY", "SVC 2", "B *-4"))
        refused(bob, "allow bob 0", "Only the operator")
        do(user, "allow bob 1")
        refused(bob, "run busy", "your time is used up")
        refused(bob, "run stack", "Your 1 seconds are used up")
        do(user, "users", "BOB 1 1")
        do(user, "allow bob 5")
        do(bob, "run stack")


class Rights(AsaCase):
    def test_a_file_is_its_owners_until_permit(self):
        self.asa()
        bob, eve = self.dial("bob"), self.dial("eve")
        keep(bob, data(5))
        keep(eve, MAIN, "POKE START\n LP 2,X\n MVI 3(0,2*),6\n BR 14\nX EXTRN DATA,ANSWER\n END")
        refused(eve, "run main", "may not use DATA")
        refused(eve, "run data", "You may not read DATA. Its owner, BOB")
        for line in ("permit data eve read", "erase data", "edit data"):
            refused(eve, line, "DATA belongs to BOB")
        enter(eve, data(0), "DATA belongs to BOB")
        self.assertNotIn("ANSWER", do(eve, "files data"))
        refused(bob, "permit data zoe read", "Nobody has logged in as ZOE")
        refused(bob, "permit data eve maybe", "READ, WRITE or NONE")
        do(bob, "permit data eve read")
        self.assertEqual(numbers(do(eve, "run main")), [5])
        refused(eve, "run poke", r"it stored at 7,0\.03, and may only read DATA")
        do(bob, "permit data eve write")
        do(eve, "run poke")
        self.assertEqual(numbers(do(eve, "run main")), [6])
        do(bob, "files data", "permits EVE to write")

    def test_a_right_that_is_taken_back_is_gone_at_once(self):
        self.asa()
        bob, eve = self.dial("bob"), self.dial("eve")
        keep(bob, data(5))
        do(bob, "permit data all read")
        keep(eve, program("WATCH", "LP 2,X", "L 3,0(0,2*)", "XPRNT =C' IN',3", "AGAIN: L 3,0(0,2*)", "B AGAIN",
                          "X: EXTRN DATA,ANSWER"))
        eve.ask("run watch", "IN\n")
        do(bob, "permit data all none")
        expect(eve.until(ASA), "may not use DATA")

    def test_a_password_guards_a_name(self):
        user = self.asa()
        bob = self.dial("bob")
        keep(bob, data(5))
        do(bob, "password plugh")
        caller = self.call()
        caller.ask("operator", "name: $", "OPERATOR needs a password")
        caller.ask("all", "name: $", "is not ALL")
        caller.ask("bob", "Password: $")
        caller.ask("xyzzy", "DROPPED", "not the password")
        caller = self.call()
        caller.ask("bob", "Password: $")
        do(caller, "plugh", "Your files: DATA", "BOB has used 0 of 600 seconds")
        do(user, "users", "BOB 0 600")

    def test_it_knows_63_users(self):
        self.asa(sectors=0, lines=1)
        terminal = self.call()
        for number in range(62):
            do(terminal, f"u{number}")
            terminal.ask("logout", "ESPION ONLINE")
            terminal.ask("dial ann", "Your name: $")
        terminal.ask("more", "name: $", "room for no more")
        do(terminal, "u61")


class Batch(AsaCase):
    def test_jobs_run_only_when_nobody_computes_and_are_printed(self):
        user = self.asa(storage="256K")
        bob = self.dial("bob")
        keep(user, SPINNER)
        user.ask("run spin", "SPINNING\n")
        do(bob, "batch stack 1", "job 1")
        until_shown(bob, "tasks", "5 +batch +BOB +STACK .* computing if nobody else is")
        for number in range(2, 10):
            do(bob, f"batch stack {number}", f"job {number}")
        refused(bob, "batch stack", "8 jobs are waiting")
        do(bob, "tasks", "Job 2 waits: STACK, for BOB", "Job 9 waits")
        do(user, "stop")
        until_shown(bob, "tasks", r"terminal\nASA")
        user.ask("#cp peek", "End of job 9", "Job 9: STACK, for BOB", "POPPED: 81")

    def test_a_job_that_runs_away_hinders_nobody(self):
        self.asa()
        bob = self.dial("bob")
        keep(bob, SPINNER)
        refused(bob, "batch nothing", "no file NOTHING")
        do(bob, "batch spin")
        until_shown(bob, "tasks", "SPIN .* computing if nobody else is")
        do(bob, "run staff", "ETIENNE")
        do(bob, "stop 5")
        until_shown(bob, "tasks", r"terminal\nASA")
