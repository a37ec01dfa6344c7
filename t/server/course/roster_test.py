"""espion adduser --from, --course and --model."""

import re
import subprocess

from course import CourseCase, rows_of
from dialogue import ESPION, entry, expect
from lab import do

PLAIN = "Last name,First name,Email\nLovelace,Ada,ada@x.edu\nO'Brien,Zoë,zoe@x.edu\n"
BOTH = [("ALOVELAC", "Ada Lovelace"), ("ZOBRIEN", "Zoë O'Brien")]


def users_in(table):
    return re.findall(r"(?m)^(\S+) +(?:[a-z2-9]{14}|\(\w+\) *)  (.*)$", table)


class Roster(CourseCase):
    def setUp(self):
        super().setUp()
        self.write("site/directory", entry("BOSS", classes="A"))

    def add(self, roster, *flags, **options):
        return self.espion("adduser", "--site", self.site, "--from", self.write("class.csv", roster),
                           *flags, **options)

    def plan(self, roster, *flags):
        return users_in(self.add(roster, "--dry-run", *flags))

    def stored(self):
        return {path.name: path.read_bytes() for path in self.site.glob("*")
                if path.name in ("directory", "passwords")}

    def test_any_separator_encoding_title_and_blank_row_gives_the_same_class(self):
        for roster in [
                PLAIN, PLAIN.encode("cp1252"), PLAIN.replace(",", "|"),
                PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
                "\ufeffsep=;\nCS 1, spring;;\n;;\n" + PLAIN.replace(",", ";") + ";;\nTotal: 2;;\n",
                '"Name","Note"\n"Lovelace, Ada","two\nlines, ""quoted"""\n" O\'Brien,\u00a0Zoë",\n',
                "Name\nLovelace, Ada\nName\nO'Brien, Zoe\u0308\n",
                "Name;Vorname\nLovelace;Ada\nO'Brien;Zoë\n",
                "Lovelace, Ada\nO'Brien, Zoë\n",
                "Ada,Lovelace\rZoë,O'Brien",
                "Ada Lovelace,Morning\nZoë O'Brien,Evening\n",
                'Student,ID\n  Points Possible,\n"Lovelace, Ada",7\n"O\'Brien, Zoë",8\n"Student, Test",9\n',
                "Name,Role\nAda Lovelace,Student\nMax Planck,Teacher\nZoë O'Brien,Student\n"]:
            self.assertEqual(self.plan(roster), BOTH, roster)
        self.assertEqual(list(self.stored()), ["directory"])

    def test_one_name_may_lie_within_the_other(self):
        for roster in ["Name;Vorname\nHansen;Hans\n", "Name;Vorname\nHansen, Hans;Hans\n"]:
            self.assertEqual(self.plan(roster), [("HHANSEN", "Hans Hansen")], roster)
        self.assertEqual(self.plan("Name,Surname\nJohnny,John\n"), [("JJOHN", "Johnny John")])

    def test_names_are_made_short_plain_and_different(self):
        people = {"Łukasz Żółć": "LZOLC", "Дмитрий Щукин": "DSHCHUKI", "Νίκος Παπάς": "NPAPAS",
                  "王芳": "STUDENT", "李娜": "STUDENT2", "Ann Richardson": "ARICHARD",
                  "Abe Richards": "ARICHAR2", "Martin King Jr.": "MKINGJR", "Bo Oss": "BOSS2",
                  "Al Ll": "ALL2"}
        self.assertEqual(self.plan("Name\n" + "\n".join(people)), [(u, p) for p, u in people.items()])

    def test_a_login_of_the_roster_is_kept_or_shortened_and_takes_nobody_over(self):
        said = self.add("Name,Username\nJo Doe,\nA,jdoe\nB,mary.wollstonecraft@x.edu\nC,s2027000123\n"
                        "D,boss\n", "--dry-run")
        self.assertEqual([user for user, _ in users_in(said)],
                         ["JDOE2", "JDOE", "MWOLLSTO", "S7000123", "BOSS2"])
        expect(said, "line 6: the name BOSS is taken, so this student is BOSS2")

    def test_a_repeated_row_is_one_person_unless_something_tells_them_apart(self):
        said = self.add("Name,ID\nJo Li,1\nJo Li,2\njo li,001\n", "--dry-run")
        self.assertEqual(users_in(said), [("JLI", "Jo Li"), ("JLI2", "Jo Li")])
        expect(said, "line 4 repeats jo li of line 2")

    def test_another_code_page_is_not_guessed(self):
        for name, encoding in [("Иван Петров", "CP1251"), ("Michał Wałęsa", "CP1250"),
                               ("Renée Côté", "MACINTOSH")]:
            roster = f"Name\n{name}\n".encode(encoding.replace("MACINTOSH", "mac-roman"))
            expect(self.add(roster, status=1), "class.csv: line 2 is neither UTF-8", "--encoding")
            self.assertEqual(self.plan(roster, "--encoding", encoding)[0][1], name)

    def test_a_faulty_roster_adds_nobody(self):
        before = self.stored()
        for roster, complaint in [
                (PLAIN + '"Open,Quote,q@x.edu\nA,B,c@x.edu\n', "line 4 opens a quotation mark"),
                (PLAIN + "King, Jr.,Martin,m@x.edu\n", "line 4 has more cells"),
                (PLAIN + "x" * 121 + ",A,a@x.edu\n", "line 4 has a name or an address of over 120"),
                ("Name,ID\nAda,1\nBen,1\n", "lines 2 and 3 have one ID or login, but two names"),
                ("Name,ID\n" + "".join(f"A,{n}\n" for n in range(1, 2002)), "over 2000 students"),
                ("Name\n" + " " * (4 << 20), "class.csv"),
                ("Name,Email\n", "names no student"), ("", "names no student"),
                (b"PK\3\4\0\0", "save it as CSV")]:
            expect(self.add(roster, "--course", "cs1", status=1), complaint)
        expect(self.add(PLAIN, "--course", "boss", status=1), "BOSS is a user, and no course")
        expect(self.add(PLAIN, "--teacher", "prof", status=2), "--teacher needs --course")
        expect(self.add(PLAIN, "--model", "dps6", status=2), "LAB does not run on model DPS6")
        self.assertEqual(self.stored(), before)

    def test_nobody_is_added_whose_password_cannot_be_shown(self):
        before = self.stored()
        with self.write("class.csv", PLAIN).open() as read_only:
            done = subprocess.run([ESPION, "adduser", "--site", self.site, "--from", read_only.name],
                                  stdout=read_only, stderr=subprocess.PIPE, text=True)
        expect(done.stderr, "cannot write the table.*nobody was added")
        self.assertEqual((done.returncode, self.stored()), (1, before))

    def test_an_id_that_was_saved_as_a_fraction_is_known_again(self):
        self.add("Name,ID\nAda Lovelace,1001\n")
        expect(self.add("Name,ID\nAda Lovelace,1001.0\n"), r"ALOVELAC \(unchanged\)")

    def test_a_second_roster_adds_only_the_latecomers(self):
        self.add(PLAIN, "--csv", "first.csv")
        _, ada, _ = rows_of((self.folder / "first.csv").read_text())
        self.assertEqual([ada[0], *ada[2:]], ["ALOVELAC", "Ada Lovelace", "ada@x.edu"])
        self.open_class(None)
        said = self.add("Name;Email\nAnne Lovelace;anne@x.edu\nZOE OBRIEN;\nAda Lovelace;ADA@x.edu\n",
                        "--course", "cs1", "--teacher", "boss")
        expect(said, r"ALOVELA2 \w{14} Anne", r"ZOBRIEN \(unchanged\)", r"ALOVELAC \(unchanged\)",
               "Added 1 user, and enrolled 4 in CS1", "The service has read the directory again")
        expect(self.by("boss", "assign", "hw1"), "0 of 3 have handed in")
        user = self.login("alovelac", ada[1])
        do(user, "query virtual", "4096K", "192")

        self.assertEqual((self.site / "directory").read_text().count("OPTION MODEL 370x"), 3)

        before = self.stored()
        expect(self.add(PLAIN, "--course", "cs1"), "Added 0 users, and enrolled 0 in CS1")
        expect(self.add(PLAIN.replace("Lovelace", "King"), "--course", "cs1", status=1),
               "line 2: Ada King has the ID, login or address of the user ALOVELAC")
        expect(self.add(PLAIN, "--csv", "first.csv", status=1), "first.csv exists")
        self.assertEqual(self.stored(), before)

        expect(self.add("Name,Email\nAda Lovelace,ada@x.edu\nZoë O'Brien,\n", "--course", "cs2",
                        "--dry-run"), r"ALOVELAC \(unchanged\)", r"ZOBRIEN2 \(new\)")
        self.espion("adduser", "alovelac", "--course", "cs2", "--site", self.site)
        expect((self.site / "directory").read_text(), "COURSE CS2 LINK CS2 191 193 RR")
        expect(self.espion("check", "--site", self.site), "can start")

    def test_one_user_takes_a_model_and_old_abbreviations_hold(self):
        self.espion("adduser", "ann", "--site", self.site, "--model", "67", "--c", "AB", "--r")
        expect((self.site / "directory").read_text(), r"USER ANN \* 512K 16M AB OPTION MODEL 67 IPL LAB")

    def test_faulty_statements_of_the_directory_are_named(self):
        for statements, complaint, status in [
                (["COURSE CS1 PUPIL"], "write TEACHER, or nothing more", 1),
                (["PERSON AGE 3"], "NAME, ID, LOGIN or EMAIL", 1),
                (["OPTION GUESTS 3", "COURSE CS1"], "take away its COURSE", 1),
                ([f"COURSE C{n}" for n in range(33)], "more than 32 courses", 1),
                (["COURSE ANN"], "no such entry has OPTION COURSE", 0)]:
            self.write("site/directory", entry("ANN", *statements))
            expect(self.espion("check", "--site", self.site, status=status), complaint)
