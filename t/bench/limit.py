#!/usr/bin/env python3
"""Time three kernels against the same work in C (kernels/limit.c), which no emulator can beat.

Times are CPU seconds, the best of the repeats. Both must come to the same sum.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from processor import KERNELS, ROUNDS, assemble, cpu_seconds, on_espion

REPEATS = 5


def seconds(run: Callable[[], object]) -> float:
    started = cpu_seconds()
    run()
    return cpu_seconds() - started


def compare(espion: str, home: Path, name: str) -> None:
    def in_c() -> str:
        return subprocess.check_output([home / "limit", name, str(ROUNDS[name])], text=True).strip()

    assemble(espion, home, name, False)
    (home / "punch").unlink(missing_ok=True)
    pairs = [(seconds(lambda: on_espion(espion, home)), seconds(in_c)) for _ in range(REPEATS)]
    if (punched := (home / "punch").read_bytes()[:4].hex()) != in_c():
        sys.exit(f"{name}: the guest's sum is {punched}, and that in C is {in_c()}")
    guest, native = map(min, zip(*pairs))
    print(f"{name:9} {guest:7.2f} {native:7.2f} {guest / native:8.1f}x", flush=True)


def main(home: Path) -> None:
    espion = os.path.abspath(os.environ.get("ESPION", "build/espion"))
    subprocess.run(["cc", "-O2", KERNELS / "limit.c", "-o", home / "limit"], check=True)
    print("kernel    seconds    in C     ratio")
    for name in ("sieve", "sort", "calls"):
        compare(espion, home, name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
