"""SPY's symbols for the files of an ASA that runs under a service."""

from asa import ASA, AsaCase, do, keep, numbers
from dialogue import SPY
from spying import converse

PROGRAM = """\
MINE     START 77
         L     2,VALUE
PRINT    XDECO 2,OUTPUT+1
         XPRNT OUTPUT,13
         BR    14
OUTPUT   DC    CL13' '
         ORG   MINE+{}
VALUE    DC    F'5'
         END
"""


class UnderAsa(AsaCase):
    def enter_spy(self, user):
        user.ask("#cp spy", SPY)
        converse(user, "on all normal")

    def leave_spy(self, user):
        user.ask("logspy", ASA)

    def test_a_deck_from_the_reader_has_its_names_and_source(self):
        user = self.asa()
        self.send(PROGRAM.format("2.08"))
        do(user, "assemble", "MINE is file 77")
        self.enter_spy(user)
        converse(user, ("x value", r"77,2\.08 5 "), ("x staff.show", "ADDR"), ("break mine.print", r"77,0\.08"))
        user.type("go", "run mine")
        user.until(r"BREAKPOINT 01 AT 77,0\.08 +PRINT +3: PRINT XDECO 2,OUTPUT\+1")

    def test_the_names_follow_a_file_that_is_assembled_again(self, **options):
        user = self.asa(**options)
        for place in "2.08", "5.16":
            keep(user, PROGRAM.format(place))
            self.enter_spy(user)
            converse(user, ("x value", f"77,{place} 5 "))
            self.leave_spy(user)

    def test_they_do_so_on_a_machine_with_no_disk(self):
        self.test_the_names_follow_a_file_that_is_assembled_again(sectors=0)

    def test_a_file_that_is_only_on_disk_is_read_and_written_by_name(self):
        user = self.asa()
        keep(user, PROGRAM.format("2.08"))
        self.enter_spy(user)
        converse(user, "iplspy asa", "on all normal")
        user.ask("x value", SPY, "THERE IS NO SYMBOL VALUE")
        user.ask("go", ASA, "Your files")
        user.attention()
        user.until(SPY)
        converse(user, ("rasl mine", "NO CELL HOLDS FILE 77"), ("x value", r"77,2\.08 5 "), "store value 00000009")
        self.leave_spy(user)
        self.assertEqual(numbers(do(user, "run mine")), [9])

    def test_files_whose_symbols_the_user_has_no_memory_for_have_no_names(self):
        user = self.asa(settings="user_memory = 12M\n")
        for name in "PQRST":
            self.send(f"{name} START\nIN{name} BR 14\n" + f" DS C {'remark ' * 9}\n" * 4000 + " END\n")
            do(user, "assemble", f"{name} is file")
        self.enter_spy(user)
        converse(user, "x inp", "x 5,0.00")
        user.ask("x int", SPY, "THERE IS NO SYMBOL INT")
