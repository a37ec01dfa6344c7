#!/usr/bin/env python3
"""Checks that each folder of the source uses only those above it in ORDER.

    t/layers.py [BUILD]

It follows the includes. Given a build's folder, it also follows the names that objects link to.
"""

import re
import subprocess
import sys
from fnmatch import fnmatch
from pathlib import Path

# A file's layer is the longest pattern that matches it.
ORDER = [
    "emu/base/*",
    "emu/media/*",
    "emu/*",
    "emu/history/*",
    "emu/asm/*",
    "emu/s360/s360.h emu/s360/numbers.h",
    "emu/s360/io/*",
    "emu/s360/cpu/*",
    "emu/s360/native/*",
    "emu/s360/asm/*",
    "emu/s360/debug/*",
    "emu/s360/*",
    "emu/debraine/*",
    "emu/dps6/*",
    "term/*",
    "server/host/*",
    "server/site/*",
    "server/cp/*",
    "server/spy/*",
    "server/runner/*",
    "server/s360/*",
    "server/debraine/*",
    "server/dps6/*",
    "server/net/*",
    "server/hercules/*",
    "server/cli/*",
]

# The folders of emu/ that every architecture shares. Any other is one architecture's own.
SHARED = {"base", "media", "history", "asm"}

# These may not reach an architecture's own headers, even through another header.
NEUTRAL = ("server/host/", "server/site/", "server/cp/", "server/spy/", "server/net/")


def rank(file: str) -> int | None:
    matches = [(len(pattern), index) for index, line in enumerate(ORDER) for pattern in line.split()
               if fnmatch(file, pattern) and (pattern != "emu/*" or file.count("/") == 1)]
    return max(matches)[1] if matches else None


def is_architecture(file: str) -> bool:
    parts = file.split("/")
    return parts[0] == "emu" and len(parts) > 2 and parts[1] not in SHARED


def objection(user: str, used: str) -> str | None:
    """Why one file may not use another."""
    if (rank(used) or 0) > (rank(user) or 0):
        return "which comes later in the order of folders"
    if user.startswith("term/") and not used.startswith(("term/", "emu/base/")):
        return "and term/ may use only emu/base/"
    if user.startswith(NEUTRAL) and is_architecture(used):
        return "which belongs to one architecture"
    if used.endswith("private.h") and Path(used).parent != Path(user).parent:
        return "which is private to its folder"
    return None


def includes(root: Path) -> dict[str, set[str]]:
    files = [file for top in ("emu", "term", "server") for file in sorted((root / top).rglob("*.[ch]"))]
    return {str(file.relative_to(root)): set(re.findall(r'(?m)^\s*#\s*include "(.*)"', file.read_text())) - {"config.h"}
            for file in files}


def reached(direct: dict[str, set[str]], file: str) -> set[str]:
    found: set[str] = set()
    waiting = [file]
    while waiting:
        new = direct.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def include_faults(root: Path) -> list[str]:
    direct = includes(root)
    faults = [f"{file} is in no layer; add its folder to ORDER" for file in direct if rank(file) is None]
    for file in direct:
        for header in sorted(reached(direct, file)):
            why = objection(file, header) if header in direct else "which is not a path from the top"
            if why and (header in direct[file] or is_architecture(header)):
                faults.append(f"{file} includes {header}, {why}")
    return faults


def link_faults(root: Path, build: Path) -> list[str]:
    """Finds what a declaration of its own would hide from the includes."""
    sources = [file for file in includes(root) if file.endswith(".c")]
    objects = [file.removesuffix(".c") + ".o" for file in sources]
    table = subprocess.run(["nm", "-gAP", *objects], cwd=build, check=True, capture_output=True, text=True).stdout
    rows = re.findall(r"(?m)^(\S+)\.o: (\S+) (\S)", table)
    homes = {name: f"{file}.c" for file, name, kind in rows if kind != "U"}
    return [f"{file}.c uses {name} of {homes[name]}, {why}" for file, name, kind in rows
            if kind == "U" and name in homes and (why := objection(f"{file}.c", homes[name]))]


def main() -> int:
    root = Path(__file__).resolve().parents[1]
    faults = include_faults(root) + (link_faults(root, Path(sys.argv[1])) if sys.argv[1:] else [])
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
