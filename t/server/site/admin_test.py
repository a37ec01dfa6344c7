"""espion init, check, adduser and passwd; and PASSWORD."""

import os
import re
import signal
import subprocess
from pathlib import Path

from dialogue import CP, ESPION, PASSWORD, REFUSAL, SOURCE, Case, entry, expect

LOGGED_IN = r"READY AT .*\n"


class Admin(Case):
    def at_site(self, *arguments, **options):
        return self.espion(*arguments, "--site", self.site, **options)

    def refused(self, service, name, password):
        terminal = service.connect()
        terminal.until("ESPION ONLINE")
        terminal.ask(f"login {name}", "ENTER PASSWORD:")
        self.assertIn("LOGIN INCORRECT", terminal.ask(password, "LOGIN INCORRECT|READY AT"))

    def test_a_new_site_shows_its_passwords_once(self):
        passwords = dict(re.findall(r"^  (\w+) +(\w{14})$", self.at_site("init"), re.M))
        self.assertEqual(list(passwords), ["OPERATOR", "SPY", "DEMO"])
        expect(self.at_site("check"), "3 users, 0 warnings")
        stored = self.site / "passwords"
        self.assertEqual(stored.stat().st_mode & 0o777, 0o600)
        service = self.serve(None)
        self.assertNotIn(passwords["SPY"], self.at_site("init") + service.banner + stored.read_text())
        service.login("spy", password=passwords["SPY"])
        expect(self.at_site("serve", "--listen", "127.0.0.1:0", status=1), "another service")

    def test_a_fault_names_file_line_and_remedy_and_nothing_starts(self):
        self.write("site/directory", entry("ALICE") + " MDISK 191 2314 1 ten PACK\n")
        for command in (["check"], ["serve", "--listen", "127.0.0.1:0"], ["adduser", "bob"]):
            expect(self.at_site(*command, status=1), 'directory:6: "TEN" is wrong here; write a number')
        self.write("site/espion.conf", "\nworkers = many\n")
        expect(self.at_site("check", status=1), "espion.conf:2: workers cannot be")

    def test_check_warns_and_changes_nothing(self):
        self.write("site/directory", entry("ALICE", "MDISK 191 2314 1 10 PACK", "LINK BOB 300", "IPL CMS")
                   + "USER BOB *\n MDISK 191 2314 10 5 PACK\n MDISK 192 2314 15 190 PACK\n TAPE 180 NONE\n"
                   + "USER ALL NOLOG\n MDISK 100 2314 0 203 PACK\n OVERLAY 101 2314 PACK\n")
        said = expect(self.at_site("check"), ":1: warning: ALICE has a password in the clear",
                      "BOB has no password yet", "volume PACK is missing", "needs 205", "tape NONE is missing",
                      r":10: warning: minidisk BOB 191 overlaps ALICE 191 \(line 7\)", "ALL 100 overlaps",
                      "BOB 300, which is no minidisk", "system CMS", "spoil the overlay", "3 users, 10 warnings")
        self.assertNotIn(PASSWORD, said)
        self.assertEqual(os.listdir(self.site), ["directory"])
        self.write("site/volumes/PACK.ckd", "rubbish")
        expect(self.at_site("check", status=1), "PACK.ckd")

    def test_a_real_vm_370_directory_loads(self):
        real = Path(os.environ.get("ESPION_GUESTS", "/nonexistent"), "user.direct")
        if not real.exists():
            self.skipTest("ESPION_GUESTS has no user.direct")
        self.write("site/directory", real.read_bytes())
        expect(self.at_site("check"), "OPTION BMX has no meaning here", "can start")

    def test_added_users_get_disks_of_their_own_and_log_in_after_a_reload(self):
        service = self.serve(entry("OPERATOR", "MDISK 191 2314 1 185 USER01", classes="A"))
        operator = service.login("operator")
        self.at_site("adduser", "ann", typed="two words\n")
        invented = re.search(r"password (\w{14})", self.at_site("adduser", "ben", "--storage", "1m"))[1]
        self.assertNotIn("overlaps", self.at_site("check"))
        expect((self.site / "directory").read_text(), "186 10 USER01", "USER BEN . 1m", "1 10 USER02")
        operator.ask("reload", "(?i)users|entries|reloaded")
        service.login("ann", LOGGED_IN, "two words")
        service.login("ben", LOGGED_IN, invented)
        expect(self.at_site("adduser", "ANN", status=1), "already")
        for wrong in (["../x"], [], ["x", "--class", "A B"], ["x", "--storage", "1G"], ["x", "secret"]):
            self.at_site("adduser", *wrong, status=2)

    def test_check_finds_every_overlap_and_none_between_neighbours(self):
        self.write("site/directory", entry("ANN", "MDISK 191 2314 10 20 PACK", "MDISK 192 2314 11 1 PACK",
                                           "MDISK 193 2314 29 1 PACK", "MDISK 194 2314 30 1 PACK"))
        said = self.espion("check", "--site", "site")
        self.assertEqual(re.findall(r"ANN (\d+) overlaps ANN (\d+)", said), [("192", "191"), ("193", "191")])

    def test_passwd_takes_effect_on_a_live_site(self):
        service = self.serve("USER ALICE *\nUSER BARRED NOLOG\n")
        self.refused(service, "alice", "*")
        self.refused(service, "barred", "NOLOG")
        self.at_site("passwd", "alice", env={"ESPION_PASSWORD": "Secret"})
        self.refused(service, "alice", "SECRET")
        service.login("alice", password="Secret")
        for name, typed, cause in (("nobody", "x", "no such user"), ("barred", "x", "NOLOG"),
                                   ("alice", "", "no password"), ("alice", "x" * 129, "1 to 128")):
            expect(self.at_site("passwd", name, typed=typed, status=1), cause)

    def test_a_user_changes_a_clear_password_until_the_directory_gives_another(self):
        service = self.serve(entry("ALICE"))
        user = service.login("alice")
        for old, again, reply in (("wrong", "new", "incorrect"), (PASSWORD, "other", "differ"),
                                  (PASSWORD, "new", "PASSWORD CHANGED")):
            user.ask("password", "CURRENT PASSWORD:")
            user.ask(old, "NEW PASSWORD:")
            user.ask("new", "AGAIN:")
            user.ask(again, CP, reply)
        user.ask("password visible", CP, REFUSAL)
        service.restart(signal.SIGKILL)
        self.refused(service, "alice", PASSWORD)
        service.login("alice", password="new")
        self.write("site/directory", "USER ALICE RESET\n")
        service.restart(signal.SIGKILL)
        self.refused(service, "alice", "new")
        service.login("alice", password="RESET")

    def test_racing_and_killed_writers_lose_no_password(self):
        names = [f"U{number}" for number in range(8)]
        self.write("site/directory", "".join(f"USER {name} *\n" for name in names))
        writers = [subprocess.Popen([ESPION, "passwd", name, "--random", "--site", self.site],
                                    stdout=subprocess.PIPE, text=True) for name in names]
        said = [writer.communicate()[0] for writer in writers[:4]]
        for writer in writers[4:]:
            writer.kill()
            said.append(writer.communicate()[0])
        service = self.serve(None)
        acknowledged = re.findall(r"of (\w+) is (\w{14})", "".join(said))
        self.assertGreaterEqual(len(acknowledged), 4)
        for name, password in acknowledged:
            service.login(name, password=password)

    def test_an_endless_file_of_passwords_is_refused(self):
        self.write("site/directory", "USER ANN *\n")
        os.truncate(self.write("site/passwords", ""), 1 << 32)
        expect(self.espion("check", "--site", "site", status=1), "passwords is larger than the limit")

    def test_passwords_of_version_1_work_and_a_newer_file_is_left_alone(self):
        first = (SOURCE / "t/fixtures/site/passwords").read_text()
        service = self.serve("USER ALICE *\n", files={"passwords": first})
        service.login("alice", password="fixture")
        newer = self.write("site/passwords", first.replace("PASSWORDS 1", "PASSWORDS 2"))
        expect(self.at_site("passwd", "alice", "--random", status=1), "passwords:1: .*version 2")
        self.assertIn("PASSWORDS 2", newer.read_text())
