"""Each of SPY's limits is met with a refusal, and nothing else is harmed."""

from dialogue import CP, entry
from spying import SpyCase, compose, converse

# It plants a branch in each page up to 5M, and takes it.
WANDERER = """
P        START 0
         USING P,0
         DC    A(0,BEGIN)
         ORG   P+X'400'
BEGIN    LA    3,1280
NEXT     A     2,=F'4096'
         MVC   0(2,2),=X'07FE'
         BALR  14,2
         BCT   3,NEXT
         LPSW  =X'000200000000600D'
         END
"""


class Limits(SpyCase):
    def at_once(self, user, lines):
        user.type(*lines, "hexdec 7a69")
        return user.until(r"31337\n_ ?$")

    def test_stops(self):
        user = self.on_loader()
        reply = self.at_once(user, [f"stop ref {0x20000 + 4 * n:x}" for n in range(1001)])
        self.assertEqual(reply.count("? THERE ARE 1000 STOPS"), 1)
        converse(user, "clear ref 20000", "break 999 12216", "on all normal", ("go", "BREAKPOINT 999"))
        self.refused(user, "break 1000 12216", "0 TO 999")

    def test_lines_of_a_macro(self):
        user = self.on_loader()
        reply = self.at_once(user, ["define many", *["dechex 171"] * 1001, "", "many"])
        self.assertEqual((reply.count("1000 LINES"), reply.count("000000AB")), (1, 1000))

    def test_lengths_and_nesting(self):
        user = self.on_loader()
        self.refused(user, ("store 500 " + "00 " * 400)[:1024], "OVER 1023")
        self.refused(user, "if " + "(" * 33 + "1" + ")" * 33 + " psw", "FEWER LEVELS")
        self.refused(user, "collect on 1000001", "1 TO 1000000")
        self.refused(user, "who 0 xl257", "AT MOST 256")
        self.refused(user, "profile 501", "1 TO 500")
        self.refused(user, "define " + "n" * 17, "UP TO 16")
        self.refused(user, "x " + "0" * 300)
        compose(user, "define again", "again")
        self.refused(user, "again", "NESTED 100 DEEP")
        compose(user, "define double", "double &* &*")
        self.refused(user, "double x", "PAST 4096")
        converse(user, "collect on 1000000", ("x 500", "00000000"))

    def test_number_of_definitions(self):
        user = self.on_loader()
        reply = self.at_once(user, [line for n in range(201) for line in (f"define n{n}", "psw", "")])
        self.assertEqual(reply.count("200 REQUESTS ARE DEFINED"), 1)
        converse(user, ("n199", "012008"))

    def test_size_of_definitions(self):
        user = self.on_loader()
        compose(user, "define small", "psw")
        reply = self.at_once(user, ["define large", *["* " + "x" * 900] * 300, ""])
        self.assertIn("MAY TAKE 256K", reply)
        self.assertNotIn("LARGE", converse(user, ("list define", "SMALL")))

    def test_pages_of_a_profile(self):
        user = self.on_program(WANDERER, storage="6M")
        converse(user, "profile on", "go", ("profile", "ELSEWHERE 257 "))

    def test_segments(self):
        service = self.serve(entry("WHOLE", storage="16M"))
        converse(service.login("whole"), "spy", "store effffc 0E0F", "store fffffc 1234",
                 ("#cp display fffffc", "0E0F0000"), ("x fffffc", "12340000"),
                 ("#cp spy", "SPY READY"), ("x fffffc", "0E0F0000"), "logspy", ("x fffffc", "12340000"))

    def test_levels_of_nesting(self):
        user = self.on_loader(*[("#cp spy", "SPY READY")] * 14)
        converse(user, ("#cp spy", "MEMORY SIZE TOO LARGE"), ("x e12008", "05F006F0"), *["logspy"] * 14,
                 ("psw", "012008"))

    def test_a_huge_display_yields_and_delays_nobody(self):
        service = self.serve(entry("LARGE", storage="15M") + entry("OTHER"))
        user = service.login("large")
        converse(user, "spy")
        user.ask("x 0 3000000f", "ADDR = 000100")
        service.login("other").ask("display psw", CP, "PSW =")
        user.attention()
        while "SPY ENTERED" not in user.until("\n"):
            pass
        user.ask("dechex 171", "000000AB\n_")

    def test_a_damaged_system_couples_nothing(self):
        service = self.serve(entry("ALICE"), files={"systems/SPY.system": "rubbish"})
        user = service.login("alice")
        user.ask("spy", CP, "SYSTEM VOLUME SPY NOT MOUNTED")
        user.ask("query virtual", CP, "CORE - 00768K")
