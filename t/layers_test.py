"""The source keeps the order of its folders, and the check notices when it does not."""

import sys
import tempfile
import unittest
from pathlib import Path

from dialogue import SOURCE

sys.path.insert(0, str(SOURCE / "t"))
from layers import include_faults


def faults_in(files):
    """In a tree whose files, given by name, each include what is listed for them."""
    with tempfile.TemporaryDirectory() as folder:
        for name in {*files, *(header for headers in files.values() for header in headers)}:
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text("".join(f'#include "{header}"\n' for header in files.get(name, ())))
        return "\n".join(include_faults(Path(folder)))


class Layers(unittest.TestCase):
    def test_the_source_keeps_the_order(self):
        self.assertEqual(include_faults(SOURCE), [])

    def test_each_wrong_include_is_named(self):
        for user, used, why in (
            ("server/cp/a.c", "server/spy/b.h", "later in the order"),
            ("emu/history/a.c", "emu/s360/s360.h", "later in the order"),
            ("emu/a.c", "emu/history/b.h", "later in the order"),
            ("emu/s360/io/a.c", "emu/s360/cpu/b.h", "later in the order"),
            ("term/a.c", "emu/machine.h", "only emu/base/"),
            ("server/spy/panel/a.c", "emu/s360/numbers.h", "one architecture"),
            ("server/cp/functions/a.c", "server/cp/user_private.h", "private"),
        ):
            self.assertRegex(faults_in({user: [used]}), f"^{user} includes {used}, .*{why}")

    def test_an_architecture_is_found_behind_another_header(self):
        files = {"server/net/a.c": ["server/s360/b.h"], "server/s360/b.h": ["emu/s360/s360.h"]}
        self.assertRegex(faults_in(files), "^server/net/a.c includes emu/s360/s360.h")

    def test_a_new_folder_must_be_given_its_place(self):
        self.assertIn("in no layer", faults_in({"emu/new/a.c": []}))
