#!/usr/bin/env python3
"""Time the kernels on `espion run`: plain, paging, under SPY and interpreted;
and on Hercules if installed.

Times are CPU seconds, the best of the repeats. Every run of a kernel must punch the same card.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

KERNELS = Path(__file__).resolve().parent / "kernels"
ROUNDS = {"sieve": 800, "calls": 80, "sort": 240, "payroll": 5000, "matrix": 1200, "text": 800,
          "traps": 8000}
OTHERS = {"crc": 2000, "stack": 700, "tree": 150, "queens": 25, "orbit": 100, "report": 3000,
          "digits": 1500}
AWKWARD = {"patch": 3000, "straddle": 4000, "flat": 4000, "churn": 100}
KERNEL_SETS = {"usual": ROUNDS, "others": OTHERS, "awkward": AWKWARD}

# The stops lie in the kernel's page, though not in its 2K block, and nothing reaches them.
BREAKPOINTS = "monitor off\nwhen all normal\nbreak 1 2ff0\nbreak 2 2ff8\ngo\n"
SIMULATION = "monitor on\non all normal\nat 2ff0\n\nstop reference 2ff8 2ffc\ngo\n"

HERCULES_CONFIG = """ARCHMODE S/370
MAINSIZE 2
NUMCPU 1
OSTAILOR QUIET
CNSLPORT 127.0.0.1:13270
000C 3505 deck ebcdic eof
000D 3525 punch ebcdic
"""


def assemble(espion, home, name, paged):
    source = ((KERNELS / "frame.asm").read_text() + (KERNELS / f"{name}.asm").read_text()
              + f"ROUNDS EQU {(ROUNDS | OTHERS | AWKWARD)[name]}\nPAGED EQU {int(paged)}\n END\n")
    (home / "kernel.asm").write_text(source)
    subprocess.run([espion, "asm", "kernel.asm", "--ipl", "-o", "deck"], cwd=home, check=True)


def on_espion(espion, home, requests="", native="auto"):
    subprocess.run([espion, "run", "--model", "370", "--storage", "2M", "--ipl", "00C",
                    "--device", "00C:2540R:deck:ebcdic", "--device", "00D:2540P:punch:ebcdic",
                    "--native", native, *(["--spy"] if requests else [])],
                   cwd=home, input=requests, text=True, stdout=subprocess.DEVNULL, check=True)


def on_hercules(home):
    (home / "config").write_text(HERCULES_CONFIG)
    (home / "hercules.rc").write_text("ipl 00c\npause 999\n")
    with subprocess.Popen(["stdbuf", "-oL", "hercules", "-d", "-f", "config"], cwd=home,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace") as process:
        for line in process.stdout:
            if "disabled wait" in line.lower():
                break
        process.kill()


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(espion, home, name, repeat, with_hercules):
    """The best time of each way to run the kernel."""
    ways = [("plain", False, lambda: on_espion(espion, home)),
            ("interpreted", False, lambda: on_espion(espion, home, native="never")),
            ("break", False, lambda: on_espion(espion, home, BREAKPOINTS)),
            ("simulation", False, lambda: on_espion(espion, home, SIMULATION)),
            ("paging", True, lambda: on_espion(espion, home))]
    if with_hercules:
        ways.append(("hercules", False, lambda: on_hercules(home)))
    times, cards = {}, set()
    for way, paged, run in ways * repeat:
        assemble(espion, home, name, paged)
        (home / "punch").unlink(missing_ok=True)
        started = cpu_seconds()
        run()
        times[way] = min(cpu_seconds() - started, times.get(way, float("inf")))
        cards.add((home / "punch").read_bytes())
    if len(cards) != 1 or b"" in cards:
        sys.exit(f"{name}: the runs punched {sorted(card[:8].hex() for card in cards)}")
    return times


def report(espion, names, repeat, with_hercules):
    speeds = []
    for name in names:
        with tempfile.TemporaryDirectory() as home:
            times = measure(espion, Path(home), name, repeat, with_hercules)
        cost = {way: time / times["plain"] for way, time in times.items()}
        line = (f"{name:9} {times['plain']:7.2f} {cost['paging']:16.2f}x {cost['break']:11.2f}x"
                f" {cost['simulation']:10.2f}x {cost['interpreted']:12.2f}x")
        if with_hercules:
            speeds.append(cost["hercules"])
            line += f" {cost['hercules']:23.2f}x"
        print(line, flush=True)
    if speeds:
        print(f"against Hercules: geometric mean {geometric_mean(speeds):.2f}x,"
              f" lowest {min(speeds):.2f}x")


def main():
    every = [name for names in KERNEL_SETS.values() for name in names]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kernels", nargs="*", metavar="KERNEL")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--no-hercules", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.kernels) - set(every):
        parser.error(f"no kernel {', '.join(sorted(unknown))}; there are {', '.join(every)}")
    espion = os.path.abspath(os.environ.get("ESPION", "build/espion"))
    with_hercules = not options.no_hercules and shutil.which("hercules")

    print("kernel    seconds   cost of: paging  breakpoints  simulation  interpreting"
          "   speed against Hercules")
    for names in [options.kernels] if options.kernels else KERNEL_SETS.values():
        report(espion, names, options.repeat, with_hercules)


if __name__ == "__main__":
    main()
