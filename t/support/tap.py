"""Run the unittest cases of one file, and report each to Automake as TAP.

Usage: tap.py FILE [PART-OF-A-TEST-NAME...]. The file can import the modules of this folder.
"""

import importlib.util
import re
import resource
import sys
import unittest
from pathlib import Path

from dialogue import ESPION

MOST_MEMORY = 1 << 30


def cap_memory():
    """For each process that a test starts. A sanitizer reserves terabytes, and can bear no cap."""
    if not re.search(rb"__[at]san_init", Path(ESPION).read_bytes()):
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))


def cases(suite):
    for item in suite:
        yield from cases(item) if isinstance(item, unittest.TestSuite) else [item]


def main(path, *wanted):
    cap_memory()
    spec = importlib.util.spec_from_file_location(Path(path).stem, path)
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    spec.loader.exec_module(module)
    chosen = [case for case in cases(unittest.defaultTestLoader.loadTestsFromModule(module))
              if not wanted or any(part in case.id() for part in wanted)]
    failed = False
    print(f"1..{len(chosen)}")
    for number, case in enumerate(chosen, 1):
        result = unittest.TestResult()
        unittest.TestSuite([case]).run(result)
        skip = f" # SKIP {result.skipped[0][1]}" if result.skipped else ""
        print(f"{'ok' if result.wasSuccessful() else 'not ok'} {number} - {case.id()}{skip}")
        for part, trace in result.errors + result.failures:
            failed = True
            print("".join(f"# {line}\n" for line in [part, *trace.splitlines()]), end="")
        sys.stdout.flush()
    return 1 if failed or not chosen else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
