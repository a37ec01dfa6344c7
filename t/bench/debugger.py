#!/usr/bin/env python3
"""Runs debugger.js, which times the page's debugger in Chromium."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.exit(subprocess.run(["node", Path(__file__).with_suffix(".js")]).returncode)
