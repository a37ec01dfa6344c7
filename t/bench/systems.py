#!/usr/bin/env python3
"""Time real work, on `espion run` and on Hercules: TOS/360's compilations and OS/VS1's jobs.

It needs $ESPION_GUESTS. Times are CPU seconds of the whole process, the best of the repeats.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
import guests  # noqa: E402
from dialogue import ESPION  # noqa: E402
from emulators import Emulator, Espion, Hercules  # noqa: E402

REPEATS = 7
TOS_ROUNDS = 4
VS1_JOBS = 20


def tos(emulator: type[Emulator], folder: Path, _restored: Path) -> float:
    jobs = guests.TOS_JOBS * TOS_ROUNDS
    with emulator(guests.tos_machine(folder, *jobs)) as console:
        guests.tos_ipl(console)
        guests.tos_start_jobs(console)
        for _ in jobs:
            guests.tos_await_job(console)
    return console.seconds


def vs1(emulator: type[Emulator], folder: Path, restored: Path) -> float:
    volume = Path(shutil.copy(restored, folder))
    os.sync()  # or an emulator that syncs its own writes is charged for writing the copy out
    with emulator(guests.vs1_machine(folder, volume, guests.VS1_ASSEMBLY * VS1_JOBS)) as console:
        guests.vs1_ipl(console)
        console.type("s rdr,00c")
        for _ in range(VS1_JOBS):
            console.expect("SUM OF SQUARES 338350")
    return console.seconds


def best(work: Callable[..., float], emulators: list[type[Emulator]], restored: Path) -> list[float]:
    """They take turns, so that a slow spell of the host does not fall on one alone."""
    times = []
    for emulator in emulators * REPEATS:
        with tempfile.TemporaryDirectory() as folder:
            times.append(work(emulator, Path(folder), restored))
    return [min(times[n::len(emulators)]) for n in range(len(emulators))]


def main(home: Path) -> None:
    restored = home / "vs1.ckd"
    subprocess.run([ESPION, "disk", "create", restored, "3330", "TEST01"], check=True,
                   stdout=subprocess.DEVNULL)
    guests.vs1_restore(Espion, home, restored)
    for title, work in ((f"TOS/360, its five jobs {TOS_ROUNDS} times", tos),
                        (f"OS/VS1, IPL and {VS1_JOBS} assemblies", vs1)):
        ours, *others = best(work, [Espion, Hercules] if shutil.which("hercules") else [Espion], restored)
        line = f"{title:36} {ours:6.2f} s"
        for theirs in others:
            line += f"   Hercules {theirs:6.2f} s   {theirs / ours:.2f}x"
        print(line, flush=True)


if __name__ == "__main__":
    try:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
    except unittest.SkipTest as reason:
        print(f"skipped: {reason}")
