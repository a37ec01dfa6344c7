"""SYMBOLS LOAD: where its files come from, what it takes, and whether that fits storage."""

import re

from dialogue import CP, PASSWORD, REFUSAL, SPY, entry
from lab import READY, do, keep, student
from spying import SpyCase, compose, converse

NUCLEUS = """\
NUCLEUS  START 0
         USING NUCLEUS,0
         DC    A(0,BEGIN)
         ORG   NUCLEUS+X'200'
BEGIN    LA    2,BLOCK
         LA    3,5
AGAIN    ST    3,COUNTER
         BCT   3,AGAIN
         LPSW  DONE
DONE     DC    0D'0',X'00020000',A(X'600D')
COUNTER  DC    F'0'
BLOCK    DC    CL4'TASK',H'7'
         END
"""
LAYOUT = """\
TCB      DSECT
TCBNAME  DS    CL4
TCBRANK  DS    H
         END
"""
DRIVER = """\
DRIVER   CSECT
         USING *,15
         L     14,OTHER
         LM    2,5,0(1)
STORING  ST    2,KEPT
         BR    14
OTHER    DC    V(ABSENT)
KEPT     DS    F
         END
"""
DRIVER_CODE = "58E0F010 98251000 5020F014 07FE0000 00123456 77777777"

MAPS = {
    "the linkage editor": """\
1 F64-LEVEL LINKAGE EDITOR OPTIONS SPECIFIED MAP,XREF
0  CONTROL SECTION                       ENTRY
     NAME    ORIGIN  LENGTH                NAME   LOCATION     NAME   LOCATION
   FIRST        200      14
                                         INSIDE       208    BEEF         20C
   SECOND  *    218      10
   LOCATION  REFERS TO SYMBOL  IN CONTROL SECTION
        ABC            ADD             FACE
  ENTRY ADDRESS      200
  TOTAL LENGTH        28
""",
    "LISTLOAD": """\
                  LMOD LOC     NAME      LENGTH  TYPE        LMOD LOC  CSECT LOC      NAME
                     200     FIRST          14    SD
                                                               208        08       INSIDE
                     218     SECOND         10    SD
LENGTH OF LOAD MODULE       28
                                        ALPHABETICAL MAP OF LOAD MODULE
                                                               ADD       BEE       WRONG
""",
    "the loader": """\
     NAME  TYPE  ADDR        NAME  TYPE  ADDR        NAME  TYPE  ADDR
  FIRST      SD    200    INSIDE     LR    208    SECOND  *  SD    218
  TOTAL LENGTH       28
""",
    "CMS": "FIRST    SD 000200\nINSIDE      000208\n INVALID CARD - *\nSECOND   SD 000218\n",
    "CP": """\
 :READ  FIRST    TEXT
        FIRST    AT 000200       MODULE SIZE IS 000014
        INSIDE   AT 000208
 *      SECOND   TEXT     A1
        SECOND   AT 000218       MODULE SIZE IS 000010
""",
    "TOS": """\
 01/01/75   PHASE  XFR-AD  LOCORE  HICORE   ESD TYPE  LABEL     LOADED  REL-FR
         PHASE***  000200  000200  000227   CSECT     FIRST     000200  000200
                                            *  ENTRY  INSIDE    000208
                                            CSECT     SECOND    000218  000218
""",
}
MAPS["a copy from a screen"] = MAPS["CMS"].replace(" ", "\u00a0").replace("SD", "\x1b[1;32mSD\x1b[m")
IPL_MAP = "FIRST     000200    INSIDE    000208\nSECOND    000218    FAR       080000\n"


class Alone(SpyCase):
    def spy(self, *steps, source=NUCLEUS):
        user = self.start("run", "--device", f"00C:2540R:{self.assemble(source, 'nucleus.ipl')}",
                          "--ipl", "00C", "--spy")
        user.until(SPY)
        converse(user, "on all normal", *steps)
        return user

    def test_a_deck_for_ipl_brings_its_symbols_and_leaves_no_card_behind(self):
        self.spy(("break again; go", "AGAIN +7: AGAIN ST 3,COUNTER"))
        reading = """\
P        START X'1000'
         USING P,12
         LA    12,X'800'
         AR    12,12
         MVC   72(4,0),=A(READ)
         SIO   X'00C'
WAIT     TIO   X'00C'
         BNZ   WAIT
         LPSW  DONE
DONE     DC    0D'0',X'00020000',A(0)
READ     CCW   2,CARD,0,80
CARD     DS    CL80
         END
"""
        deck = self.assemble(reading).read_bytes() + "NEXT CARD".ljust(80).encode("cp037")
        said = self.espion("run", "--device", f"00C:2540R:{self.write('joined', deck)}", "--ipl", "00C",
                           "--spy", typed="go\nx card\n")
        self.assertRegex(said, "NEXT CARD")

    def test_a_second_program_in_the_deck_does_not_get_the_symbols_of_the_first(self):
        deck = self.assemble(NUCLEUS).read_bytes() + self.assemble(NUCLEUS.replace("3,5", "4,6\n SR 5,5")).read_bytes()
        said = self.espion("run", "--device", f"00C:2540R:{self.write('two', deck)}", "--ipl", "00C",
                           "--spy", typed="symbols\niplspy 00c\nsymbols\n")
        self.assertRegex(said, r"(?s)NUCLEUS +AT.*HAS NO SYMBOLS")

    def test_a_great_table_is_left_for_symbols_load(self):
        remark = "REMARK" * 9
        source = NUCLEUS.replace("         END", f" DC X'01' {remark}\n" * 55000 + " END")
        self.spy(("symbols", "NO SYMBOLS"), ("symbols load nucleus.ipl", "55009 LINES"), source=source)

    def test_a_deck_a_source_and_a_deck_for_ipl_give_the_same(self):
        self.espion("asm", self.write("My Nucleus.asm", NUCLEUS), "-o", "nucleus.obj")
        user = self.spy("go")
        for name in ("nucleus.obj", "'My Nucleus.asm'", "NUCLEUS.IPL"):
            reply = converse(user, "symbols clear", (f"symbols load {name}", "6 NAMES, 9 LINES OF SOURCE, AT 000000"))
            self.assertNotIn("STORAGE", reply)
            converse(user, ("x counter", "= 000220 1 "), ("x :7 i", "AGAIN ST"))

    def test_a_deck_of_ibms_has_names_and_types(self):
        self.espion("asm", self.write("n.asm", NUCLEUS))
        cards = (self.folder / "n.obj").read_bytes()
        self.write("ibm.obj", b"".join(cards[at:at + 80] for at in range(0, len(cards), 80)
                                       if cards[at + 4:at + 8] != "ESPN".encode("cp037")))
        self.spy("go", ("symbols load ibm.obj", "MAY HOLD NEWER DATA"), ("x counter", "= 000220 1 "),
                 ("symbols load ibm.obj at 1000", "DO NOT MATCH"))

    def test_symbols_that_do_not_match_are_said_not_to(self):
        self.write("stale.asm", NUCLEUS.replace("LA    3,5", "LA    3,6"))
        self.spy(("symbols load stale.asm", r"DO NOT MATCH STORAGE: 1 OF 20 BYTES OF CODE DIFFER, FIRST AT 000207 BEGIN\+7"))

    def test_a_module_is_found_where_it_was_loaded(self):
        self.write("driver.asm", DRIVER)
        user = self.spy(f"store 3004 {DRIVER_CODE}", ("symbols load driver.asm", "(?s)DO NOT MATCH.*THE CODE LIES AT 003004"))
        self.assertNotIn("STORAGE", converse(user, "symbols load driver.asm at 3004"))
        converse(user, ("x kept", "003018 .*77777777"), ("x storing", "00300C.* 5: STORING"), ("x again", "000208"),
                 ("symbols load driver.asm", "AT 003004"))

    def test_sets_are_listed_replaced_and_cleared(self):
        self.write("driver.asm", DRIVER)
        self.write("layout.asm", LAYOUT)
        self.write("again.asm", DRIVER.replace("KEPT", "HELD"))
        user = self.spy("symbols load driver.asm at 3000", ("symbols load layout.asm", "3 NAMES, 1 DSECT\n"),
                        ("symbols", "NUCLEUS AT 000000 LENGTH 00022A DRIVER AT 003000 LENGTH 000018 FROM driver.asm "
                                    "TCB DSECT LENGTH 000006 FROM layout.asm"),
                        "step", ("x r2 tcb", "(?s)TASK .* TCBNAME.* 7 .* TCBRANK"), ("x tcbrank(2)", " 7 "),
                        ("symbols load again.asm at 4000", "REPLACE THE 4"), ("x held", "004014"), "symbols clear layout")
        for line in ("x kept", "x r2 tcb", "symbols clear layout", "symbols clear driver.asm"):
            user.ask(line, SPY, REFUSAL)
        converse(user, ("x held", "004014"), ("x counter", "000220"), "symbols clear", ("symbols", "NO SYMBOLS"))

    def test_a_source_finds_its_members_beside_it(self):
        self.write("lib/fields.copy", "TCBNAME DS CL4\n")
        self.write("lib/layout.asm", "TCB DSECT\n COPY FIELDS\n END\n")
        user = self.spy()
        compose(user, "define mine", "symbols load lib/layout.asm")
        converse(user, "mine", ("x block tcb", "TASK"))

    def test_each_kind_of_map_is_read(self):
        user = self.spy()
        for kind, text in MAPS.items():
            with self.subTest(kind):
                self.write("map", text)
                converse(user, "symbols clear", ("symbols load map", "map: [34] NAMES, AT 000200 A MAP HOLDS NO CODE"),
                         ("x 20a i", r"INSIDE\+2"), ("x 21c", r"SECOND\+4"), ("x 204", r"FIRST\+4"),
                         ("symbols load map at 8200", "DO NOT MATCH.* 2 OF 2 SECTIONS ARE EMPTY"), ("x inside", "008208"))

    def test_a_map_without_lengths_does_not_name_what_lies_far_off(self):
        self.write("map", IPL_MAP)
        user = self.spy("symbols clear", "symbols load map", ("x 20a i", r"INSIDE\+2"), ("x 80010", r"FAR\+10"))
        self.assertNotIn("SECOND", converse(user, "x 40000"))

    def test_what_spy_lists_can_be_loaded_as_a_map(self):
        user = self.spy()
        self.write("map", converse(user, "symbols"))
        converse(user, "symbols clear", "symbols load map", ("x 208 i", r"NUCLEUS\+208"))

    def test_one_of_several_maps_must_be_chosen(self):
        self.write("output", IPL_MAP + "//JOB JOB\nIEF236I ALLOC.\n" + MAPS["the linkage editor"] + MAPS["the loader"])
        user = self.spy()
        user.ask("symbols load output", SPY, "(?s)PART 1: 4 NAMES FROM LINE 1 ON.*PART 3: 3 NAMES.*holds 3 maps")
        user.ask("symbols load output part 4", SPY, REFUSAL)
        converse(user, "symbols load output part 2", ("x beef.s", "00020C"))

    def test_a_bad_file_is_refused_and_the_symbols_stay(self):
        self.espion("asm", self.write("n.asm", NUCLEUS))
        deck = (self.folder / "n.obj").read_bytes()
        files = {"empty": (b"", "is empty"), "cut": (deck[:160], "without an END card"),
                 "binary": (bytes(range(256)) * 3, "no object deck"), "wrong": (b" LA 1,NOWHERE\n END\n", "(?s)NOWHERE.*1 error"),
                 "huge": (b"*\n" * (8 << 20) + b"*", "huge"),
                 "many": (b"".join(b"N%d %06X\n" % (n, n) for n in range(200001)), "200000 names")}
        user = self.spy()
        for name, (content, expected) in files.items():
            self.write(name, content)
            user.ask(f"symbols load {name}", SPY, REFUSAL, expected)
        self.write("Twin", NUCLEUS)
        self.write("twin", NUCLEUS)
        user.ask("symbols load twin", SPY, REFUSAL, "SET CASE MIXED")
        for line in ("", "absent", ".", "n.obj at", "n.obj at ffffff", "n.obj part 1", "n.obj at 0 more"):
            user.ask(f"symbols load {line}", SPY, REFUSAL)
        converse(user, ("symbols", "NUCLEUS AT 000000 LENGTH 00022A\n"))


class OtherMachines(SpyCase):
    def test_the_dps_6_has_words_of_ascii_and_pointers_of_two_words(self):
        source = self.write("t.asm", "T CSECT\nSTART LDR $R1,TOTAL\n HLT\nTOTAL DC 7\nWORDS TEXT 'ALL IS WELL '\n"
                                     "PLACE DC <WORDS\n END START\n")
        user = self.start("run", "--model", "dps6", source, "--spy")
        user.until(SPY)
        start = re.search(r"ADDR = (\w+)", converse(user, "x start"))[1]
        converse(user, "symbols clear", ("symbols load t.asm at 7000", f"THE CODE LIES AT {start}"),
                 f"symbols load t.asm at {start}", ("x [place] cl6", "ALL IS"), ("find c'IS' start place", r"\d WORDS\+2"),
                 ("find c'WELL' start place", r"RIGHT BYTE\) WORDS\+3"), "store total -3", ("x total", "FFFD"),
                 "set b 3 words", ("x $b3+1 cl2", "L "), ("if b3=a(words) dechex 171", "AB"))

    def test_debraines_machine_has_files_pairs_and_decimal_offsets(self):
        source = self.write("m.asm", "MAIN START 272\n LA 2,FAR\nAFTER BR 14\n ORG MAIN+3.08\n"
                                     "FAR DC C'FAR AWAY AND NOT LOADED'\nTOTAL DC F'1'\n END\n")
        user = self.start("run", "--model", "debraine", source, "--spy")
        user.until(SPY)
        converse(user, "on all normal", ("find c'LOADED' main.s", r"272,3.25 FAR\+17"), ("x far+17 cl6", "LOADED"),
                 "store total -3", "break after; go", ("x r2 cl3", "272,3.08 FAR"), ("x total", "-3"),
                 ("if r2=a(far) and 2'=12296 dechex 171", "AB"), ("x 272,3.08-272,3.10 c", "FAR "))
        self.assertNotIn("AB", converse(user, "if r2=a(273,3.08) dechex 171"))
        self.assertNotIn("STORAGE", converse(user, ("symbols load m.asm", "AT 272,0.00")))
        self.write("stale.asm", source.read_text().replace("LA 2", "LA 3"))
        converse(user, ("symbols load stale.asm", "DO NOT MATCH"))


class Served(SpyCase):
    def send(self, path):
        self.espion("send", path, "--user", "alice", "--host", f"127.0.0.1:{self.service.port}",
                    env={"ESPION_PASSWORD": PASSWORD})

    def test_a_deck_in_the_reader_is_read_and_stays_there(self):
        self.service = self.serve(entry("ALICE"))
        self.send(self.assemble(NUCLEUS, "nucleus.ipl"))
        self.send(self.write("layout.asm", LAYOUT))
        user = self.service.login("alice")
        converse(user, "spy", "symbols load layout", "iplspy 00c", ("x block tcb", "TASK"),
                 "symbols clear layout.asm", "symbols load 2", ("cp query reader", "layout.asm"))
        self.service.restart()
        user = self.service.login("alice", SPY)
        converse(user, ("x block tcb", "TASK"), ("symbols", "FROM layout.asm"), "symbols clear layout", "x block")

    def test_no_host_file_and_no_other_users_deck_can_be_named(self):
        self.service = self.serve(entry("ALICE") + entry("BOB"))
        path = self.write("layout.asm", LAYOUT)
        self.send(path)
        user = self.service.login("bob")
        converse(user, "spy")
        for name in (path, self.site / "directory", "layout.asm", "1"):
            self.refused(user, f"symbols load {name}", "there is no file")

    def test_files_of_lab_are_read_from_each_type_of_disk(self):
        disks = {"A": "2311 1 20", "B": "2314 1 5", "C": "3330 1 3", "D": "3340 1 5", "E": "3350 1 2"}
        service = self.serve("".join(student(name, disk=disk) for name, disk in disks.items()))
        filler = "".join(f"F{n} DS CL1 {'REMARK ' * 8}\n" for n in range(900))
        for name in disks:
            user = service.login(name, READY)
            do(user, "format")
            keep(user, "fields copy", filler)
            keep(user, "layout", "TCB DSECT\n COPY FIELDS\n END")
            keep(user, "driver", DRIVER)
            do(user, "assemble driver")
            keep(user, "find exec", "&TYPE MY OWN &1")
            user.ask("cp spy", SPY)
            converse(user, ("symbols load layout", "LAYOUT.ASSEMBLE: 901 NAMES"), ("x f899(0)", "F899"),
                     f"store 30000 {DRIVER_CODE}", ("symbols load driver at 30000", "DRIVER.TEXT: 4 NAMES.*030000\n_"),
                     ("symbols load driver assemble", "DRIVER.ASSEMBLE"), ("find it", "MY OWN IT"))

    def test_attention_ends_an_assembly_and_others_are_served_meanwhile(self):
        self.service = self.serve(entry("ALICE") + entry("BOB"))
        self.send(self.write("slow.asm", " ACTR 2000000000\n.AGAIN AGO .AGAIN\n END\n"))
        user, other = self.service.login("alice"), self.service.login("bob")
        converse(user, "spy")
        user.ask("dechex 171; symbols load slow", "000000AB")
        other.ask("query time", CP, "TIME IS")
        user.attention()
        user.until(r"SPY ENTERED\n_")
        converse(user, ("symbols", "NO SYMBOLS"))
