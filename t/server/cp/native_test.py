"""The setting `native`, and what a user who has been busy costs once they are idle."""

import os
import re
import time
import unittest
from pathlib import Path

from dialogue import CP, HUNG, Case, entry

# 400: counts down from two million, and waits.
COUNTING = "store 400 58300410 46300404 82000418 0 200000 0 20000 0"


class Native(Case):
    def busy_service(self, setting):
        service = self.serve(entry("ANNE"), settings=f"native = {setting}\n")
        self.maps = Path(f"/proc/{service.process.pid}/maps")
        if "libZydis" not in self.maps.read_text() or "bmi2" not in Path("/proc/cpuinfo").read_text():
            raise unittest.SkipTest("this build or host only interprets")
        self.before = self.code_mappings()
        user = service.login("ANNE")
        user.ask(COUNTING, CP)
        user.ask("begin 400", CP, "DISABLED WAIT")
        return user

    def code_mappings(self):
        return len(re.findall(r"(?m) r-xp 0+ 00:00 0 *$", self.maps.read_text()))

    def test_with_never_nothing_is_translated(self):
        self.busy_service("never")
        self.assertEqual(self.code_mappings(), self.before)

    def test_native_code_goes_once_its_user_is_idle(self):
        user = self.busy_service("auto")
        self.assertEqual(self.code_mappings(), self.before + 1)
        deadline = time.monotonic() + HUNG
        while self.code_mappings() > self.before:
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.2)
        self.assertEqual(user.ask("display g3", CP, "GPR 3 = 00000000").count("CP>"), 1)

    def test_a_wrong_value_is_refused(self):
        self.assertIn("write auto, always or never", self.espion("run", "--native", "yes", status=2))
        self.assertIn("ESPION_NATIVE must be",
                      self.espion("run", status=2, env=os.environ | {"ESPION_NATIVE": "yes"}))
