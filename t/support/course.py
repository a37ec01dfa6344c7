"""A course for tests: an assignment that adds up numbers, and what students make of it."""

import csv
import io

from dialogue import PASSWORD, Case, entry
from lab import READY

SUM = """\
SUM      CSECT
         USING SUM,15
         SR    3,3
NEXT     XREAD CARD,80
         BNZ   DONE
         XDECI 2,CARD
         AR    3,2
         B     NEXT
DONE     XDECO 3,TOTAL
         XPRNT LINE,16
         BR    14
CARD     DS    CL80
         DC    C' '
LINE     DC    C' SUM'
TOTAL    DS    CL12
         END
"""
SUBTRACTS = SUM.replace("AR    3,2", "SR    3,2")
POSITIVE = SUM.replace("AR    3,2", "LPR   2,2\n         AR    3,2")
DIVIDES = SUM.replace("SR    3,3", "SR    3,3\n         DR    4,3")
SPINS = SUM.replace("BNZ   DONE", "BNZ   *")
MISSPELT = SUM.replace("B     NEXT", "B     NXET")

PUBLIC = {"small.data": "1\n2\n", "small.expected": "SUM           3\n"}
HIDDEN = {"signs.data": "5\n-7\n", "signs.expected": "SUM          -2\n",
          "none.expected": "SUM           0\n"}

COURSE = "USER CS1 NOLOG\n OPTION COURSE\n MDISK 191 3330 0 2 CS1 MR\n"


def member(name, *statements, course="COURSE CS1"):
    return entry(name, "IPL LAB", "OPTION MODEL 370X", course, "LINK CS1 191 192 RR",
                 f"MDISK 191 2314 1 2 {name[:6]} W", *statements)


CLASS = (COURSE + member("PROF", course="COURSE CS1 TEACHER")
         + member("ANN", "PERSON NAME Ann Lee") + member("BEN"))


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


class CourseCase(Case):
    def folder_of(self, name, files):
        for file, content in files.items():
            self.write(f"{name}/{file}", content)
        return name

    def open_class(self, directory=CLASS, **options):
        self.service = self.serve(directory, **options)

    def by(self, user, *arguments, password=PASSWORD, env=None, **options):
        return self.espion(*arguments, "--user", user, "--host", f"127.0.0.1:{self.service.port}",
                           env={"ESPION_PASSWORD": password, "TZ": "UTC", **(env or {})}, **options)

    def teacher(self, *arguments, **options):
        return self.by("prof", *arguments, **options)

    def login(self, name, password=PASSWORD):
        return self.service.login(name, READY, password)
