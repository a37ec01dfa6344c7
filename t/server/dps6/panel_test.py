"""A DPS 6 as its user meets it: the panel, SPY, and what CP does for any machine."""

import signal

from checkpoint_file import until_holds
from dialogue import CP, PASSWORD, SOURCE, SPY, Case, entry, expect
from spying import converse

TALLY = SOURCE / "t/server/dps6/tally.asm"
ANN = f"USER ANN {PASSWORD} 128K 2M G\n OPTION MODEL DPS6\n CONSOLE 500 KSR\n MDISK 400 DISKETTE 0 80 TALLY MR\n"
COUNTED, GREETED = r"COUNTED\s*\n", r"(?:READY|RECONNECTED) AT.*\n"


class PanelCase(Case):
    def send(self, *files):
        self.espion("send", *files, "--user", "ann", "--host", f"127.0.0.1:{self.service.port}",
                    env={"ESPION_PASSWORD": PASSWORD})

    def loaded(self, others="", settings=""):
        self.service = self.serve(ANN + others, settings=settings)
        self.espion("asm", "--model", "dps6", TALLY, "-o", "tally.obj")
        self.send("tally.obj")
        user = self.service.login("ann")
        user.ask("load tally", CP, "LOADED 00000-002.., ENTRY 00100")
        return user

    def running(self, others="", settings=""):
        user = self.loaded(others, settings)
        user.type("begin")
        user.ask("three", COUNTED)
        return user

    def total_on_disk(self):
        return int.from_bytes((self.site / "volumes/TALLY.img").read_bytes()[:2], "big")


class Panel(PanelCase):
    def test_a_source_sent_later_does_not_hide_the_object_program(self):
        user = self.loaded()
        self.send(TALLY)
        user.ask("load tally", CP, "LOADED")
        user.ask("load 2", CP, "no object program")

    def test_a_channel_is_written_with_four_digits(self):
        user = self.loaded()
        user.ask("query virtual", CP, "\n0400 DISKETTE.*\n0500 CONSL")
        user.ask("define disk 600 1", CP, "DEV 0600 DEFINED")
        user.ask("ipl 600", CP, "IPL from 0600 failed")
        user.ask("detach 600", CP, "DEV 0600 DETACHED")
        user.ask("detach 600", CP, "no device 0600")

    def test_registers_and_memory_are_shown_and_altered_by_their_own_names(self):
        user = self.loaded()
        for line in ("store r1 1 2", "store b7 fffff", "store m2 80", "store t 1234", "store i 24", "store s 4009",
                     "store p 321", "store 300 abcd 12"):
            user.ask(line, CP)
        user.ask("display registers", CP, "R1=0001 R2=0002 R3=0000", "B7=FFFFF", "M1=00 M2=80",
                 "P=00321 S=4009 I=24 T=01234 RDBR=00000")
        user.ask("display r2-r3 b7 300-301", CP, "R2=0002 R3=0000 B7=FFFFF 00300 = ABCD 0012")
        user.ask("store b1 100000", CP, r"\? 100000 does not fit")
        user.ask("store s 8000", CP, "within the bits 603F")
        user.ask("initialise", CP)
        user.ask("display r1 p s 300", CP, "R1=0000 P=00000 S=6000 00300 = ABCD")

    def test_step_shows_each_instruction_and_where_it_leads(self):
        user = self.loaded()
        user.ask("step 5", CP, r"00100 LAB \$B5", "00109 RTCN LEVEL 40, RING 0, AT 0010A")
        user.ask("step", CP, "0010A LEV =9 LEVEL 9, RING 0, AT 00115")
        user.ask("store p 12b", CP)
        user.ask("step", CP, r"MCL TRAP 1 \(MONITOR CALL\) LEVEL 9, RING 0, AT 00181")
        user.ask("store 181 9800 7 1234", CP)
        user.ask("step 9", CP, r"TRAP 15 \(UNAVAILABLE RESOURCE\) AT 00181 FOR 71234 CANNOT BE TAKEN: ITS VECTOR, AT 00062, IS NULL")
        user.ask("begin", CP, "CANNOT BE TAKEN", "STOPPED, STATUS = 6009 0000 0000 0184")
        user.ask("step 101", CP, r"\? 101 is no count from 1 to 100")

    def test_load_clears_the_machine_unless_it_is_to_keep_it(self):
        user = self.loaded()
        self.espion("asm", "--model", "dps6", self.write("more.asm", "MORE START X'900'\n DC 7\n END\n"), "-o", "more.obj")
        self.send("more.obj")
        user.ask("load keep", CP, "LOADED 00900-009..")
        user.ask("display p 100 900", CP, "P=00100 00100 = DB80 00900 = 0007")
        user.ask("load 2", CP)
        user.ask("display p 100", CP, "P=00900 00100 = 0000")
        user.ask("load 1 keep", CP)
        converse(user, "spy", ("x more", "00900"), ("x total", "00200"))

    def test_load_refuses_what_this_machine_cannot_run_and_changes_nothing(self):
        user = self.loaded()
        self.espion("asm", "--model", "level6", self.write("short.asm", "SHORT HLT\n END\n"), "-o", "short.obj")
        self.espion("asm", "--model", "dps6", self.write("high.asm", " ORG X'20000'\n HLT\n END\n"), "-o", "high.obj")
        self.send("short.obj", "high.obj", "short.asm")
        user.ask("load short.obj", CP, r"\? .* the other address form")
        user.ask("load high", CP, r"\? ")
        user.ask("load", CP, r"\? deck 0004 is no object program")
        user.ask("load /etc/passwd", CP, r"\? your reader has no deck")
        user.ask("display p 100", CP, "P=00100 00100 = DB80")
        user.ask("define model level6", CP)
        user.ask("load short.obj", CP, "LOADED")
        user.ask("begin", CP, "DISABLED WAIT")

    def test_a_disk_that_cannot_be_used_gets_a_clear_line(self):
        user = self.loaded()
        user.ask("ipl 400", CP, "IPL from 0?400 failed: its first sector is blank")
        user.ask("ipl 500", CP, "it is a console")
        user.ask("define disk 610 3", CP, "give a multiple of 0080")
        self.write("odd.img", bytes(1000))
        expect(self.espion("run", "--model", "dps6", "--device", "0400:diskette:odd.img", status=1), "odd.img", "1,?000")

    def test_under_run_load_takes_a_file_of_at_most_16m(self):
        self.espion("asm", "--model", "dps6", TALLY, "-o", "Tally.obj")
        with open(self.folder / "huge.obj", "wb") as huge:
            huge.truncate((16 << 20) + 1)
        expect(self.espion("run", "--model", "dps6", typed="load huge.obj\nload\nload Tally.obj\n"),
               r"\? .*huge.obj", r"\? under espion run LOAD takes a file", "LOADED 00000")


class Spy(PanelCase):
    def stopped_in_ring_3(self):
        user = self.running()
        user.attention()
        user.until(CP)
        converse(user, "spy", "record on", "on all normal", "break adds")
        user.type("go")
        user.ask("more", SPY, "BREAKPOINT 01 AT 00128")
        return user

    def test_levels_save_areas_vectors_and_segments_are_put_into_words(self):
        converse(self.stopped_in_ring_3(), "step 3",
                 ("levels", r"9 RUNNING 00238 0 1 00183 \(CALL\+2\)", "40 FLAGGED 0022D 0 0 0010"),
                 ("levels 9", r"ISA 00238 \(KEYS\)", "DEVICE 0509, MASKS 6000 0000, POOL 0, NEWEST TSA 00210", "R2=0005 R1=8000",
                  r"TSA 00210 \(TSA\): TRAP 1 \(MONITOR CALL\) INSTRUCTION 0001, LENGTH 1, P 0012C.*, RING 3"),
                 ("x ticker isa", r"ISA 00245 \(TICKER\): P 001.. \(TICK"),
                 ("vectors", r"TRAP 1 00181 \(CALL\), IN RING 0 TRAPS 2-46 NULL POOL 0: 1 FREE", "CLOCK ON: 1 OF 1 TICKS LEFT, LEVEL 30"),
                 ("segments", "5 05000 8002 0000 00200-002FF, RINGS: READ 3, WRITE 3, EXECUTE 3"),
                 ("translate 5001", "SEGMENT 5", "IS 00201"),
                 "set b1 total", "set r7 2a", ("registers", "R7=002A B1=00200"))

    def test_a_step_ends_in_the_handler_and_help_is_in_its_own_terms(self):
        converse(self.stopped_in_ring_3(), "step 2", ("status", "RING 0.* AT 00181"), "step", ("back 1", "BACK AT 00181"),
                 ("back 1", "BACK AT 0012B"), ("who r2", "ADD"), ("help on", "Kinds: MCL TRAP", "Example: ON TRAP 15"))

    def test_a_chain_that_loops_is_followed_for_64_areas(self):
        user = self.stopped_in_ring_3()
        converse(user, "step 3", "store 210 0000 0210", ("levels", "OVER 64"))
        self.assertEqual(converse(user, ("levels 9", "MAY BE A LOOP")).count("MONITOR CALL"), 64)

    def test_who_names_an_instruction_a_device_and_an_interruption_and_back_undoes_them(self):
        converse(self.stopped_in_ring_3(), "step 4",
                 ("who total", "LAST STORE AT 00128", r"OLD 5 \(0005\), NEW 9"),
                 ("who line", "TRANSFER, DEVICE 0?500", "IOLD"),
                 ("who 10 xl4", "BY INTERRUPT MCL"),
                 ("back 4", "BACK AT 00128"), ("x total", "0005"), ("levels", "9 RUNNING 00238 3 0"))

    def test_stops_meet_a_reference_through_the_map_a_trap_and_a_transfer(self):
        user = self.stopped_in_ring_3()
        converse(user, "monitor on", "profile on", "on mcl stop", ("go", r"TRAP 1 \(MONITOR CALL\) AT 0012B"),
                 "stop reference total read", ("go", "STOP REFERENCE 00200.*TRANSFER, DEVICE 0?400"), "clear all", "on all normal",
                 "stop instruction iold", ("go", "STOP INSTRUCTION: .*IOLD"), ("profile", "BIOF"), "clear all", "on all normal",
                 "stop reference total write")
        user.ask("go", COUNTED)
        user.ask("again", SPY, "STOP REFERENCE 00200 00200 AT 00128")
        self.assertEqual(self.total_on_disk(), 9)

    def test_another_user_can_spy_on_it(self):
        user = self.running(entry("MOLE", "OPTION SPY"))
        mole = self.service.login("mole")
        converse(mole, "spy ann", ("levels", "9 .* 00238"), "store total 0100")
        mole.ask("logspy", CP)
        user.ask("one", COUNTED)
        self.assertEqual(self.total_on_disk(), 0x103)


class Keeping(PanelCase):
    def goes_on(self, total):
        self.service.login("ann", GREETED).ask("four", COUNTED)
        self.assertEqual(self.total_on_disk(), total)

    def test_a_shutdown_keeps_it_in_the_middle_of_a_read(self):
        self.running()
        self.service.restart()
        self.goes_on(9)

    def test_a_crash_finds_it_as_at_its_checkpoint(self):
        user = self.running(settings="checkpoint_seconds = 1\n")
        user.type("#cp store 900 4d41 524b 1972", "#cp disconnect")
        user.until_closed()
        until_holds(self.service, "ANN", b"MARK\x19\x72")
        self.service.restart(signal.SIGKILL)
        self.goes_on(9)

    def test_a_machine_saved_by_its_first_version_goes_on(self):
        self.service = self.serve(ANN, files={"machines/ANN": (SOURCE / "t/fixtures/machine-dps6").read_bytes(),
                                              "volumes/TALLY.img": bytes(655360)})
        user = self.service.login("ann")  # it is stopped, as this is not the disk that it left
        user.type("begin")
        user.ask("four", COUNTED)
        self.assertEqual(self.total_on_disk(), 9)

    def test_a_named_system_keeps_the_map_the_level_and_the_clock(self):
        user = self.loaded()
        user.ask("step 5", CP)
        user.ask("savesys mine", CP, "SAVED")
        user.ask("define model level6", CP)
        user.ask("ipl mine", CP, r"\? system MINE is for a DPS 6")
        user.ask("define model dps6", CP)
        user.type("ipl mine")
        user.ask("sixsix", COUNTED)
        self.assertEqual(self.total_on_disk(), 6)
        user.attention()
        user.until(CP)
        converse(user, "spy", ("vectors", "CLOCK ON"))
