"""A teacher and thirty students go through one assignment, as docs/course.md tells it."""

import re
import signal

from course import HIDDEN, PUBLIC, SUM, CourseCase, rows_of
from dialogue import Service, expect
from lab import EDIT, READY, do

GIVEN = "Ada Björn Chloé Dmitri Ewa Farid".split()
FAMILY = ["Lovelace", "O'Brien", "Nguyễn", "Müller-Lüdenscheidt", "van der Berg"]
PEOPLE = [(given, family) for family in FAMILY for given in GIVEN]
ROSTER = "CS 101, spring;;\r\n;;\r\nLast name;First name;Student ID\r\n" + "".join(
    f"{family};{given};{1000 + number}\r\n" for number, (given, family) in enumerate(PEOPLE))

TOTAL = "         MACRO\n         TOTAL &R,&S\n         AR    &R,&S\n         MEND\n"
START = SUM.replace("AR    3,2", "NOPR  0")

# What the student in that place makes of the starting file's gap, and how many cases that passes.
ATTEMPTS = {1: ("SR    3,2", 1), 2: ("DR    4,3", 1), 3: ("B     *", 1), 4: ("AR    3,TWO", 0)}
ABSENT = {28, 29}


class Week(CourseCase):
    def test_from_the_roster_to_the_marks(self):
        self.espion("init", "--site", self.site)
        self.service = Service(self.site)
        self.addCleanup(self.service.close)
        table = self.espion("adduser", "--site", self.site, "--from", self.write("class.csv", ROSTER),
                            "--course", "cs101", "--teacher", "prof")
        accounts = re.findall(r"(?m)^([A-Z0-9]+) +([a-z2-9]{14})  (.*)$", table)
        *students, (_, password, _) = accounts
        self.assertEqual([person for _, _, person in students], [" ".join(p) for p in PEOPLE])

        def teacher(*arguments):
            return self.teacher(*arguments, password=password)

        self.folder_of("given", {"sum.asm": START, "total.mac": TOTAL})
        teacher("handout", "given/sum.asm", "given/total.mac")
        teacher("assign", "hw1", "--due", "2999-03-14", "--cases", self.folder_of("public", PUBLIC),
                "--max-instructions", "100000")

        receipts = {}
        for place, (name, first_password, person) in enumerate(students):
            if place in ABSENT:
                continue
            user = self.login(name, first_password)
            user.ask("edit sum", EDIT)
            user.ask("locate /NOPR/", EDIT)
            user.ask(f"change /NOPR  0/{ATTEMPTS.get(place, ['TOTAL 3,2'])[0]}/", EDIT)
            if "YES or NO" in user.ask("file", rf"{READY}|YES or NO\.\n$"):
                do(user, "yes")
            user.ask("check sum", READY, f"{int(place not in ATTEMPTS)} of 1 public case")
            receipt = do(user, "submit sum", f"From: {name} \\({re.escape(person)}\\)".replace("\\ ", " "),
                         "on time")
            receipts[name] = re.search(r"RECEIPT (\S+) for HW1 of CS101", receipt)[1]
            user.close()

        self.service.restart(signal.SIGKILL)
        roll = teacher("collect", "hw1")
        expect(roll, "28 on time, 0 late, 2 not handed in", "EVANDERB NOT HANDED IN Ewa van der Berg",
               *(f"{name} {receipt}" for name, receipt in receipts.items()))

        folders = [f"hw1/{name.lower()}" for name in receipts]
        self.espion("mark", self.folder_of("cases", PUBLIC | HIDDEN), *folders, "--macros", "given",
                    "--max-instructions", "100000", "--csv", "marks.csv")
        heading, *rows = rows_of((self.folder / "marks.csv").read_text())
        self.assertEqual(heading, ["program", "none", "signs", "small", "score"])
        self.assertEqual([(row[0], int(row[-1])) for row in rows],
                         [(folder, ATTEMPTS.get(place, ("", 3))[1]) for place, folder in enumerate(folders)])
