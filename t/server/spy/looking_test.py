"""Pointers and registers in addresses, ranges, FIND, constants, and requests on one line."""

import re

from dialogue import SPY
from spying import SpyCase, compose, converse

PROGRAM = """
P        START 0
         USING P,0
R13      EQU   13
BASE     EQU   13
         DC    A(0,BEGIN)
         ORG   P+X'400'
BEGIN    LA    R13,INNER
LOOP     LA    3,1(,3)
         C     3,LIMIT
         BL    LOOP
         BALR  12,0
         MVC   TEXT(2),TOTAL
         LPSW  DONE
         ORG   P+X'500'
DONE     DC    X'00020000',A(X'600D')
INNER    DC    A(0,OUTER)
OUTER    DC    A(SECOND,0)
SECOND   DC    A(0),X'FF',AL3(TEXT)
TEXT     DC    C'ALL IS WELL; IT''S WELL'
         DS    0D
LIMIT    DC    F'5'
HALF     DC    H'0'
TOTAL    DC    PL4'0'
ZONED    DC    ZL3'0'
RATE     DC    D'0'
R2       DC    C'MINE'
         END
"""

# Virtual pages 5 and 6 lie at 3000 and 2000, and pages 1 to 4 are absent.
PAGED = """
P        START 0
         USING P,0
         DC    A(0,BEGIN)
         ORG   P+X'400'
BEGIN    LCTL  0,1,CRS
         LPSW  MAPPED
MAPPED   DC    0D'0',X'04080000',A(X'5000')
CRS      DC    X'00800000',A(SEGMENTS)
         ORG   P+X'800'
SEGMENTS DC    A(X'F0000000'+PAGES),15F'1'
PAGES    DC    X'0000',4X'0008',X'0030',X'0020',9X'0008'
         ORG   P+X'FFE'
         DC    C'SP'
         ORG   P+X'2000'
         DC    C'LIT',X'00',A(X'5FFE')
         ORG   P+X'3000'
         DC    C'LIT'
         ORG   P+X'3FFE'
         DC    C'SP'
         END
"""

# The routine SUB lies at 1000, and runs at virtual 5000.
MOVED = """
P        START 0
         USING P,0
         DC    A(0,BEGIN)
         ORG   P+X'400'
BEGIN    LCTL  0,1,CRS
         LPSW  MAPPED
CALL     L     15,THERE
         BALR  14,15
         DC    H'0'
MAPPED   DC    0D'0',X'04080000',A(CALL)
CRS      DC    X'00800000',A(SEGMENTS)
THERE    DC    A(X'5000')
         ORG   P+X'800'
SEGMENTS DC    A(X'F0000000'+PAGES),15F'1'
PAGES    DC    X'0000',4X'0008',X'0010',10X'0008'
         ORG   P+X'1000'
         USING SUB,15
SUB      LA    3,7
         ST    3,SEVEN
         BR    14
SEVEN    DC    F'0'
         END
"""

CONSTANTS = [
    "C'it''s'", "CL5'AB'", "X'ABC'", "XL3'1'", "B'101'", "F'-2'", "H'32767'", "FL3'70000'", "3H'1,-2'",
    "P'-1234'", "P'005'", "PL4'12.5'", "Z'-120'", "ZL4'7'", "D'0.1'", "E'-1.5E10'", "AL3(TEXT+1)",
    "A(TEXT,TEXT+4)",
]


class LookingCase(SpyCase):
    def spy(self, source=PROGRAM, *flags):
        user = self.start("run", *flags, "--device", f"00C:2540R:{self.assemble(source)}",
                          "--ipl", "00C", "--spy")
        user.until(SPY)
        return user

    def says(self, user, line):
        """The lines of the reply, with one blank between words."""
        lines = [" ".join(text.split()) for text in converse(user, line).splitlines()[:-1]]
        return lines[lines[:1] == [" ".join(line.split())]:]

    def refuses(self, user, line, *expected):
        user.ask(line, SPY, r"(?:^|\n)\? ", *expected)


class Addresses(LookingCase):
    def test_registers_and_pointers_lead_to_any_depth(self):
        user = self.spy()
        converse(user, "step", ("x r13", "= 000508 "), ("x r13+4", "= 00050C "), ("x [r13+4]", "= 000510 "),
                 ("x [[4(13)]]", "= 000518 "), ("x [[[4(,base)]]+4] cl3", "= 000520 ALL"),
                 ("x [[outer]+4]+4 cl2", "= 000524 IS"), ("if [[[outer]+4] cl3]=c'ALL' dechex 171", "AB"),
                 "set gpr 4 [outer]", ("gpr 4", "00000518"), ("add r13 8", "00000510"),
                 "origin 500", ("x [c]", "= 000510 "), ("x r13", "= 000508 "))

    def test_a_label_goes_before_the_register_of_its_name(self):
        converse(self.spy(), ("x r2", "MINE"), ("x gpr2", "= 000000 "))

    def test_a_bad_address_names_its_fault(self):
        user = self.spy()
        for line, expected in [("x [400", "CLOSING ]"), ("x 400]", "NO ADDRESS"), ("x []", "LACKS A TERM"),
                               ("x [400]4", "NO ADDRESS"), ("x 4(16)", "BASE REGISTER"),
                               ("x [ffffff]", "FFFFFF IS OUTSIDE"), ("if r1=f0 psw", "NO SYMBOL F0"),
                               ("break 490-4a0", "BELOW ZERO")]:
            self.refuses(user, line, expected)

    def test_a_virtual_address_can_be_typed_back(self):
        user = self.spy(PAGED, "--model", "370")
        converse(user, "step 2")
        for line in ("x *", "x [6004.v]", "x 6000.v+4", "x 6000(0)"):
            shown = self.says(user, line)
            address = re.match(r"ADDR = (\w+\.V) ", shown[0])[1]
            self.assertEqual(self.says(user, f"x {address}"), shown)
        converse(user, ("x [6004.v] cl5", "005FFE.V SPLIT"), ("x [2004] xl2", "= 005FFE 0000"),
                 ("x [2004].v cl2", "005FFE.V SP"))
        self.refuses(user, "x 1000.v", r"001000\.V DOES NOT TRANSLATE")

    def test_names_follow_a_routine_that_is_mapped_elsewhere(self):
        user = self.spy(MOVED, "--model", "370")
        converse(user, "record on", "break sub", "go",
                 ("where", r"005000\.V SUB 19: SUB LA", r"SUB CALLED FROM 00040C\.V"),
                 ("step 2", "19: SUB LA", r"20: ST 3,SEVEN", r"\*00500C\.V 00000007 SEVEN"),
                 ("find f'7' 5000.v 5fff.v", r"00500C\.V SEVEN"), ("who seven", r"005004\.V .*SUB\+4"),
                 ("gpr 15", "OR SUB"))
        self.assertNotIn("SUB", converse(user, "x 5000"))

    def test_a_trace_marks_operands_in_virtual_storage(self):
        converse(self.spy(MOVED, "--model", "370"), ("step 6", r"LPSW .*\(000410\)", r"L .*\(000420\.V\)",
                                                     r"LA .*\(000007\)", r"ST .*\(00500C\.V\)"))

    def test_an_interruption_loop_names_its_virtual_beginning(self):
        converse(self.spy(MOVED, "--model", "370"), "on all normal", ("go", r"BEGAN WITH .* AT 00040E\.V"))

    def test_a_host_file_needs_no_suffix(self):
        self.write("other.asm", PROGRAM)
        converse(self.spy(), "symbols clear", ("symbols load other", "other.asm: "), ("x text", "ALL IS"))


class Showing(LookingCase):
    def test_a_range_is_shown_whole_however_it_is_written(self):
        user = self.spy()
        whole = self.says(user, "x 500 xl17")
        for line in ("x 500 510", "x 500-510", "x done-510", "x 500 done+10", "x done-done+10"):
            self.assertEqual(self.says(user, line)[-1], whole[-1], line)
        self.assertEqual(len(self.says(user, "x 500-508 f")), 3)
        self.assertEqual([line.split()[4] for line in self.says(user, "x begin loop+4")], ["LA", "LA", "C"])
        self.assertEqual(len(self.says(user, "x inner outer")), 1)
        converse(user, ("x 510-8", "= 000508 "), ("x text-4", "= 00051C "))
        self.refuses(user, "x 510 500", "LOWER ADDRESS FIRST")

    def test_a_word_that_can_be_a_form_is_one(self):
        lines = self.says(self.spy(), "x 500 50f")
        self.assertEqual((lines[0], len(lines)), ("50F IS TAKEN AS A FORM: THE RANGE IS 500-50F", 51))

    def test_a_bare_x_goes_on_in_the_same_form(self):
        user = self.spy()
        self.refuses(user, "x", "NEEDS AN ADDRESS")
        converse(user, "x text cl3", ("x", "= 000523 IS"), ("x", "= 000526 WE"), "x begin 2i")
        self.assertEqual([line.split()[4] for line in self.says(user, "x")], ["C", "BL"])

    def test_without_source_an_instruction_shows_where_it_leads(self):
        user = self.spy()
        self.assertNotIn("->", converse(user, "x begin 7i"))
        converse(user, "symbols clear")
        leads = [line.partition("-> ")[2] for line in self.says(user, "x 408 4i")]
        self.assertEqual(leads, ["000538", "000404", "", "000520, 00053E"])


class Finding(LookingCase):
    def test_every_place_is_named(self):
        user = self.spy()
        self.assertEqual(self.says(user, "find c'WELL' 500-5ff"),
                         ["FOUND AT 000527 TEXT+7", "FOUND AT 000532 TEXT+12", "2 PLACES FROM 000500 TO 0005FF"])
        converse(user, ("find c'; IT''S'", r"TEXT\+B 1 PLACE FROM 000000"), ("find c'ILL'", "NOT FOUND"),
                 ("find c'WELL' 527 52a", "1 PLACE"), ("find c'WELL' 527 529", "NOT FOUND"),
                 ("find c'WELL' 528", r"TEXT\+12 1 PLACE"), ("find c'L' text", "6 PLACES"),
                 ("find x'ff',al3(text)", r"SECOND\+4"), "store 600 aaaaaaaa", ("find x'aaaa' 600 700", "3 PLACES"))
        for line in ("find", "find well", "find c''", "find c'a", "find c'a' 10 0", "find c'a' 0 ffffff"):
            self.refuses(user, line)

    def test_virtual_storage_is_searched_across_pages_and_past_absent_ones(self):
        user = self.spy(PAGED, "--model", "370")
        converse(user, "step 2", ("find c'SPLIT'", "NOT FOUND"))
        self.assertEqual(self.says(user, "find c'SPLIT' 0.v 7fff"),
                         ["FOUND AT 005FFE.V PAGES+37BE",
                          "1 PLACE FROM 000000.V TO 007FFF.V, PASSING OVER 20K IN ABSENT PAGES"])
        converse(user, ("find c'SPLIT' 0.v", "1 PLACE FROM 000000.V TO FFFFFF.V"))

    def test_attention_ends_a_search(self):
        user = self.on_turns()
        user.type("find x'00'")
        user.until("FOUND AT")
        user.attention()
        self.assertNotIn("PLACES", user.until("SPY ENTERED"))


class Storing(LookingCase):
    def test_a_constant_gives_the_bytes_that_the_assembler_does(self):
        user = self.spy()
        user.type("#cp set case mixed")
        user.until(SPY)
        for constant in CONSTANTS:
            image = self.image(f"P START 0\n DC {constant}\nTEXT EQU P+X'520'\n END\n")
            converse(user, "store 600 20x'EE'", f"store 600 {constant}")
            shown = "".join(self.says(user, "x 600 xl16")[0].split()[3:7])
            self.assertEqual(shown, image.hex().upper().ljust(32, "E"), constant)

    def test_a_number_takes_the_type_of_its_field(self):
        converse(self.spy(), "store limit 7", ("x limit", "00000007"), "store half -2", ("x half", "FFFE"),
                 "store total +42", ("x total", "0000042C"), "store total p'-5'", ("x total", "0000005D"),
                 "store zoned 123", ("x zoned", "F1F2C3"), "store rate 1.5", ("x rate", "4118000000000000"),
                 "store text c'NIL' 4b c'!'", ("x text", r"NIL\.!S WELL"))

    def test_what_can_be_hexadecimal_stays_so(self):
        user = self.spy()
        converse(user, ("store limit 42", r"HEXADECIMAL DATA: THE NUMBER IS \+42"), ("x limit", "42000005"))
        self.assertEqual(self.says(user, "store limit 00000010"), [])

    def test_what_does_not_fit_changes_nothing(self):
        user = self.spy()
        before = self.says(user, "x 500-57f")
        for data in ("half 32768", "total +12345678", "limit 1.5", "text 5", "text cl2'ABC'", "text xl1'100'",
                     "text x'G'", "text c'A' f'X'", "text c'A'B'", "text al1(text)", "text pl17'1'",
                     "text 4097c'A'", "text 2049h'0'", "text i'1'", "text c'", "text 0f'1'", "rate 1e+99"):
            self.refuses(user, f"store {data}")
        self.assertEqual(self.says(user, "x 500-57f"), before)


class Lines(LookingCase):
    def test_a_semicolon_separates_requests_until_one_is_refused(self):
        user = self.spy()
        converse(user, ("b loop; g;s ; b loop+8;; c; gpr 3;", "(?s)BREAKPOINT.* LA .*BREAKPOINT.* 00000001"),
                 ("store text cl3'A;B'; x text", "A;B IS"), ("if 0 dechex 1; dechex 2", "\n00000002\n"))
        self.assertNotIn("000000AB", user.ask("x nowhere; dechex 171", SPY, "NO SYMBOL"))
        self.assertEqual(self.says(user, "* a comment; dechex 171"), [])

    def test_it_does_so_in_macros_and_while_they_read(self):
        user = self.spy()
        compose(user, "at loop", "if hits=2 dechex 171; if hits>2 read; dechex 205")
        converse(user, ("g", "(?s)000000CD.*000000AB.*000000CD.*READ"), ("gpr 3; g", "(?s)00000002.*000000CD.*READ"),
                 ("g; dechex 17", "(?s)000000CD.*READ"), ("g", "(?s)000000CD.*DISABLED WAIT.*00000011"))

    def test_the_users_own_words_go_first(self):
        user = self.spy()
        for name in ("g", "s", "find"):
            compose(user, f"define {name}", "dechex &1")
            converse(user, (f"{name} 171; {name} 205", "000000AB 000000CD"))
        converse(user, ("f 0", "FPR 0"))

    def test_a_line_for_the_subsystem_keeps_its_semicolons(self):
        user = self.on_turns()
        converse(user, ("dechex 171; cp msg alice one; two", "000000AB", "(?i)one; two"))
