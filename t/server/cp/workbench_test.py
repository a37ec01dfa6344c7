"""The workbench's channel, with no browser: docs/formats/protocols.md has its messages."""

import json
import re
import time

from dialogue import CP, HUNG, SPY, Case, entry, expect
from lab import EDIT, READY, Minidisk, do, keep, student, typed
from page import Page

SOURCE = "* Mixed case, [brackets] and a gap\n\nP        CSECT\n         BR    14\n         END\n"
CHATTER = """\
CHATTER  CSECT
         USING CHATTER,15
         LA    3,2000
AGAIN    XPRNT LINE,L'LINE
         BCT   3,AGAIN
         SR    15,15
         BR    14
LINE     DC    CL80' ABCDEFGHIJKLMNOPQRSTUVWXYZ ABCDEFGHIJKLMNOPQRSTUVWXYZ'
         END
"""


class Workbench(Case):
    def page(self, directory=None, name="ann", prompt=READY, **site):
        self.service = self.serve(directory or student(storage="1M"), **site)
        self.service.terminals.append(Page(self.service.port))
        page = self.service.terminals[-1]
        return page.login(name, prompt) if name else page

    def test_a_file_is_written_on_a_new_disk_and_lab_reads_it(self):
        page = self.page()
        version = page.request("WRITE p assemble A NONE", SOURCE)[0]
        self.assertEqual(page.request("READ P ASSEMBLE *"), (["A", *version, "TEXT"], SOURCE.encode()))
        self.assertEqual(typed(page, "p"), SOURCE.splitlines())
        expect(page.text_of("FILES"), r"DISK A \d+ 750\nFILE A P ASSEMBLE 5 ", "FILE S HELLO ASSEMBLE")

        do(page, "assemble p")
        words, deck = page.request("READ P TEXT A")
        self.assertEqual((words[2], deck[:4]), ("EBCDIC", b"\x02" + "ESD".encode("cp037")))
        page.request("WRITE Q TEXT A NONE", deck)
        self.assertEqual(page.request("READ Q TEXT A")[1], deck)
        page.request("ERASE Q TEXT A ANY")
        page.request("READ Q TEXT *", answer="REFUSED ABSENT")
        self.service.stop()
        self.assertEqual(Minidisk(self.site / "volumes/ANN.ckd").files["P ASSEMBLE"], SOURCE.splitlines())

    def test_a_version_that_was_not_read_is_neither_replaced_nor_erased(self):
        page = self.page()
        [version], _ = page.request("WRITE P ASSEMBLE A NONE", SOURCE)
        page.request("WRITE P ASSEMBLE A NONE", "X", "REFUSED CHANGED")
        keep(page, "p", "* FROM THE TERMINAL")
        for verb in "WRITE", "ERASE":
            page.request(f"{verb} P ASSEMBLE A {version}", "X", "REFUSED CHANGED")
        self.assertIn("* FROM THE TERMINAL", typed(page, "p"))
        page.request("WRITE P ASSEMBLE A ANY", "X")
        self.assertEqual(typed(page, "p"), ["X"])

    def test_files_are_reached_in_the_editor_and_under_spy(self):
        page = self.page()
        page.request("WRITE P ASSEMBLE A NONE", SOURCE)
        page.ask("edit p", EDIT)
        page.request("WRITE ONE DATA A NONE", "1")
        do(page, "quit")
        page.ask("debug p", SPY)
        page.request("WRITE TWO DATA A NONE", "2")
        page.request("LOAD LAB")
        page.until(READY)
        page.request("WRITE THREE DATA A NONE", "3")
        do(page, "listf * data", "ONE", "TWO", "THREE")

    def test_requests_are_served_while_a_question_is_open_and_it_stays_open(self):
        page = self.page()
        page.request("WRITE P ASSEMBLE A NONE", " USING *,15\n XREAD C+1,4\n XPRNT C,5\n BR 14\nC DC CL5' '\n END\n")
        page.ask("run p", "XREAD> ")
        page.request("WRITE ONE DATA A NONE", "1")
        self.assertEqual(page.text_of("CHECK P ASSEMBLE", SOURCE), "")
        expect(page.text_of("FUNCTION QUERY TIME"), "TIME IS")
        do(page, "card", "CARD")

        page.ask("password", "CURRENT PASSWORD")
        expect(page.text_of("FILES"), "ONE DATA")
        page.request("LOAD LAB", answer="REFUSED BUSY")
        page.ask("sesame", "NEW PASSWORD")
        page.attention()

    def test_run_and_stop_end_a_program_that_waits_for_a_card(self):
        page = self.page()
        page.request("WRITE P ASSEMBLE A NONE", " XREAD 8(15),8\n BR 14\n DS CL8\n END\n")
        page.ask("run p", "XREAD> ")
        page.tell("TAKE")
        page.next("STATUS VM CARD")
        page.request("LOAD LAB")
        page.next("STATUS VM READY")

    def test_no_file_is_written_where_altering_the_past_would_lose_it(self):
        page = self.page()
        page.request("WRITE P ASSEMBLE A NONE", "P        CSECT\n         XREAD 8(15),8\n         BR    14\n         DS    CL8\n         END\n")
        page.request("WRITE OLD DATA A NONE", "0")
        page.ask("#cp spy", SPY)
        for request in "when all normal", "on all normal", "record on":
            page.ask(request, SPY)
        page.type("go")
        do(page, "erase old data")
        page.ask("run p", "XREAD> ")
        page.attention()
        page.until(SPY)
        expect(page.text_of("WRITE NEW DATA A NONE", "1", "REFUSED READONLY"), "RECORD OFF")
        page.ask("record off", SPY)
        page.request("WRITE NEW DATA A NONE", "1")

    def test_the_assembler_checks_and_lists_a_text_that_is_not_saved(self):
        page = self.page()
        page.request("WRITE MINE MACRO A NONE", " MACRO\n MINE\n LA 1,NOWHERE\n MEND\n")
        expect(page.text_of("CHECK P ASSEMBLE", " MINE\n END\n"), "NOWHERE is not defined")
        self.assertEqual(page.text_of("CHECK P ASSEMBLE", SOURCE), "")
        listing = page.text_of("LISTING P ASSEMBLE", " LR 1,2\n" * 3000 + " END\n")
        self.assertEqual(len(re.findall(r" 1812 +\d+ +LR 1,2\n", listing)), 3000)
        self.assertNotIn("FILE A P", page.text_of("FILES"))

    def test_an_operation_is_explained_for_the_users_own_model(self):
        page = self.page()
        expect(page.text_of("EXPLAIN ap"), "add decimal", "Code FA, 6 bytes", "Operand 1 is fetched, and")
        expect(page.text_of("EXPLAIN BNH"), "BC with the mask 13: if the condition code is 0 or 1 or 3")
        expect(page.text_of("EXPLAIN MVCL"), "Your model, the 360, does not have it")
        expect(page.text_of("EXPLAIN SAVE"), "macro\nStores registers")
        page.request("EXPLAIN ../directory", answer="REFUSED ABSENT")

    def test_the_console_is_taken_waits_for_the_page_and_is_given_back(self):
        page = self.page()
        page.request("WRITE CHATTER ASSEMBLE A NONE", CHATTER)
        page.tell("TAKE")
        page.next("STATUS VM READY STARTED=LAB")
        page.type("run chatter")
        shown = b""
        while len(shown) <= 32 * 1024:
            shown += page.next("OUTPUT")[1]
        for _ in range(20):  # each lets the machine have a turn, if it is not held
            page.request("SPOOL")
        shown += page.output()
        self.assertLess(len(shown), 80 * 1024)
        page.tell(f"SEEN {len(shown)}")
        while b"R;" not in shown[-40:]:
            more = page.next("OUTPUT")[1]
            page.tell(f"SEEN {len(more)}")
            shown += more
        self.assertEqual(shown.count(b"XYZ ABC"), 2000)
        page.tell("GIVE")
        self.assertNotIn("ABC", do(page, "time", "TIME IS"))

    def test_the_debugger_waits_for_the_line_while_the_console_is_taken(self):
        page = self.page(student() + entry("BOB"), settings="output_backlog = 128K\n")
        bob = self.service.login("bob", CP)
        page.tell("TAKE")
        page.next("STATUS")
        reading = {"command": "readMemory", "arguments": {"memoryReference": "0x0", "count": 16384}}
        requests = [{"command": "attach"}] + [reading] * 300
        page.socket.sendall(b"".join(
            b"\xff\xfa\xa8\x01\x00" + json.dumps({"seq": seq, **request}).encode() + b"\xff\xf0"
            for seq, request in enumerate(requests)))
        for _ in range(100):  # each lets the debugger have a turn, if it is not held
            bob.ask("dump 0", CP)
        for seq in range(len(requests)):
            answer = json.loads(page.next(r'\{"type":"response"')[0])
            self.assertEqual((answer["request_seq"], answer["success"]), (seq, True))

    def test_the_spool_has_the_rules_of_send_and_receive(self):
        page = self.page(student(classes="AG"))
        self.assertEqual(page.request("SEND deck.txt", "ONE\nTWO\n")[0], ["1", "2"])
        page.request("SEND empty", answer="REFUSED")
        do(page, "print hello")
        expect(page.text_of("SPOOL"), r"\A1 RDR 2 deck.txt\n2 PRT \d+ HELLO")
        self.assertIn("HELLO, WORLD", page.text_of("RECEIVE 2"))
        page.request("FUNCTION DRAIN")
        for request in "RECEIVE 2", "SEND more":
            expect(page.text_of(request, "X", "REFUSED"), "the operator has drained")

    def test_a_request_has_only_its_users_rights(self):
        page = self.page(student() + entry("BOB", classes="AG"), name=None)
        page.until("ESPION ONLINE")
        for request in "WHO", "FILES", "FUNCTION SHUTDOWN", "RECEIVE 1":
            expect(page.text_of(request, "", "REFUSED"), "log in first")
        self.service.terminals.append(Page(self.service.port))
        bob = self.service.terminals[-1].login("bob", CP)
        self.assertEqual(bob.request("WHO")[0][1:], ["OPERATOR"])
        bob.request("FUNCTION DUMP 0")
        bob.request("FUNCTION CLOSE PRT")
        self.assertIn("PRT", bob.text_of("SPOOL"))
        expect(bob.text_of("WRITE P DATA A ANY", "X", "REFUSED NODISK"), "DEFINE T2314")

        page.ask("login ann", "PASSWORD")
        page.ask("SESAME", READY)
        self.assertEqual(page.request("WHO")[0][1:], [])
        for request in "RECEIVE 1", "FUNCTION SHUTDOWN", "FUNCTION SPY BOB", "WRITE HELLO ASSEMBLE S ANY":
            page.request(request, "X", "REFUSED")

    def test_the_showpiece_reckons_fibonaccis_numbers_once_for_anybody(self):
        page = self.page(name=None)
        page.until("ESPION ONLINE")
        steps = [line.split() for line in page.text_of("SHOWPIECE").splitlines()]
        numbers = [0, 1]
        while numbers[-2] + numbers[-1] < 1 << 31:
            numbers.append(numbers[-2] + numbers[-1])
        self.assertEqual(sorted({int(step[5 + 2], 16) for step in steps}), sorted(set(numbers)))
        page.request("SHOWPIECE", answer="REFUSED")

    def test_what_the_page_asks_by_itself_does_not_keep_an_idle_user_on(self):
        page = self.page(entry("ANN", "OPTION IDLE 1S"), prompt=CP)
        deadline = time.monotonic() + HUNG
        with self.assertRaises((AssertionError, ConnectionError)):
            while time.monotonic() < deadline:
                page.tell("SEEN 1")
                page.request("POLL LIGHTS 0")
                time.sleep(0.05)
        self.assertIn("ANN WAS IDLE", self.service.log())

    def test_a_malformed_request_is_refused_and_the_next_is_served(self):
        page = self.page()
        for request in ["", "X" * 513, "NOSUCH", "READ", "READ A/B C A", "READ P ASSEMBLE AB",
                        "WRITE P DATA A", "WRITE P DATA * ANY", "RECEIVE X", "NAME ..."]:
            with self.subTest(request[:20]):
                page.request(request, "X", "REFUSED")
        self.assertEqual(page.request("NAME sum.asm")[0][1], "ASSEMBLE")
