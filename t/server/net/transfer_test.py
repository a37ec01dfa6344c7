"""espion send and espion receive."""

import random

from clients import OnTty
from dialogue import CP, ESPION, PASSWORD, Case, entry, expect

# Punches every card of the next deck, and prints its first.
COPY = """
COPY     START 0
         USING COPY,0
         DC    A(0,BEGIN)
         ORG   COPY+X'200'
BEGIN    LA    1,READ
         LA    2,X'C'
         BAL   14,IO
         TM    X'44',1
         BZ    BEGIN
NEXT     LA    1,READ
         LA    2,X'C'
         BAL   14,IO
         TM    X'44',3
         BNZ   DONE
         LA    1,PUNCH
         LA    2,X'D'
         BAL   14,IO
         B     NEXT
DONE     LA    1,PRINT
         LA    2,X'E'
         BAL   14,IO
         LPSW  STOP
IO       ST    1,X'48'
         SIO   0(2)
         BCR   4,14
BUSY     TIO   0(2)
         BC    2,BUSY
         BR    14
         DS    0D
STOP     DC    X'00020000',A(0)
READ     CCW   X'02',CARD,X'20',80
PUNCH    CCW   X'01',CARD,X'20',80
PRINT    CCW   X'09',TEXT,X'20',L'TEXT
TEXT     DC    C'COPIED'
CARD     DS    CL80
         END
"""


class Transfer(Case):
    def open(self, settings=""):
        self.service = self.serve(entry("ALICE") + entry("BOB", classes="AG"), settings=settings)

    def client(self, *arguments, user="alice", password=PASSWORD, **options):
        return self.espion(*arguments, "--host", self.service.port, "--user", user,
                           env={"ESPION_PASSWORD": password}, **options)

    def copy(self, content):
        """Send it, and have a machine that is logged in meanwhile punch it."""
        self.open()
        user = self.service.login("alice")
        self.client("send", self.assemble(COPY), self.write("data", content))
        user.ask("ipl c", r"DISABLED WAIT.*\n(.*\n)*CP> $")
        user.ask("close d", CP)
        user.ask("close e name ../report", CP)
        return user

    def received(self, *flags):
        names = self.client("receive", *flags).split()
        return {name.rpartition(".")[2]: (self.folder / name).read_bytes() for name in names}

    def transfer(self):
        line = self.service.connect()
        line.until("HELP.\n")
        line.ask("TRANSFER 1 alice", "PASSWORD:")
        line.reply = line.ask(PASSWORD, r"READY\n|\?.*\n")
        return line

    def test_text_comes_back_as_it_went_however_it_was_saved(self):
        user = self.copy("Été [1] ¬\r\n\r\nlast".encode("utf-16"))
        self.assertEqual(self.received("-o", "out"),
                         {"cards": "Été [1] ¬\n\nlast\n".encode(), "txt": b"COPIED\n"})
        self.assertEqual(len(list((self.folder / "out").iterdir())), 2)
        user.ask("query files", CP, "NO PRT, NO PUN")

    def test_a_large_binary_deck_comes_back_whole(self):
        deck = random.Random(1).randbytes(80 * 8000)
        self.copy(deck)
        self.assertEqual(self.received()["deck"], deck)

    def test_a_file_stays_in_the_spool_until_it_is_safe_and_replaces_none(self):
        self.copy("CARD\n")
        self.write("obstacle", "")
        expect(self.client("receive", "-o", "obstacle", status=1), "obstacle")
        expect(self.client("receive", user="bob"), "no printed or punched file")
        self.assertEqual(self.received("--keep", "--ebcdic")["deck"],
                         "CARD".ljust(80).encode("cp037"))
        self.assertEqual(len(self.received()), 2)
        self.assertEqual(len(list(self.folder.glob("*.txt"))), 2)

    def test_each_refusal_names_its_cause_and_leaves_nothing(self):
        self.open("spool_quota = 64K\n")
        for content, said in (("ok\n" + "x" * 81, "deck: .*line 2"), ("", "empty"),
                              ("x\n" * 1000, "quota"), ("x\n" * 200000, "quota")):
            expect(self.client("send", self.write("deck", content), status=1), said)
        expect(self.client("send", "absent", status=1), "absent")
        expect(self.client("send", "deck", password="wrong", status=1), "LOGIN INCORRECT")
        expect(self.client("send", status=2), "name the file")
        self.service.login("alice").ask("query files", CP, "NO RDR")
        operator = self.service.login("bob")
        operator.type("drain rdr")
        operator.ask("query storage", "768K")
        expect(self.client("send", "-", typed="card\n", status=1), "drained the reader")
        self.service.stop()
        expect(self.client("receive", status=1), "cannot connect.*check --host")

    def test_on_a_terminal_the_password_is_asked_for_and_progress_is_shown(self):
        self.open()
        user = OnTty(self, ESPION, "send", self.write("deck", "CARD\n" * 60000), "--host",
                     self.service.port, "--user", "alice")
        user.until("Password for alice: ")
        self.assertNotIn(PASSWORD, user.ask(PASSWORD, "60000 cards", "deck: 50%"))
        self.assertEqual(user.end(), 0)

    def test_a_deck_that_is_broken_off_is_not_spooled(self):
        self.open()
        line = self.transfer()
        line.ask("SEND 100 TEXT part", "GO\n")
        line.type("aGVsbG8K", "not base64")
        expect(line.until_closed(), r"\? that is no part of a transfer")
        self.service.login("alice").ask("query files", CP, "NO RDR")

    def test_the_transfers_of_one_user_are_bounded(self):
        self.open()
        lines = [self.transfer() for _ in range(33)]
        expect(lines[32].reply, r"\? 32 of your transfers")
        lines[0].ask(f"SEND {40 << 20} ANY", "GO\n")
        lines[1].ask(f"SEND {40 << 20} ANY", r"\? your other transfers are too large")
        lines[2].ask(f"SEND {(64 << 20) + 1} ANY", r"\? that is no part")

    def test_another_version_is_refused_by_name(self):
        self.open()
        self.service.connect().ask("TRANSFER 2 alice", r"\? this service knows version 1")
