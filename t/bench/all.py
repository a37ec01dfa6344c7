#!/usr/bin/env python3
"""Run every benchmark of this folder in turn. docs/performance.md explains the figures."""

import subprocess
import sys
from pathlib import Path


def main():
    failed = False
    for script in sorted(Path(__file__).parent.glob("*.py")):
        if script.name != Path(__file__).name:
            print(f"\n=== {script.stem}", flush=True)
            failed |= subprocess.run([sys.executable, "-B", script]).returncode != 0
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
