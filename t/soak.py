#!/usr/bin/env python3
"""Soak a service: many scripted users, with restarts, kill -9 and a full disk along the way.

Usage: ESPION=build-asan/espion t/soak.py [MINUTES [USERS [SEED]]]

Users log in, IPL, spy on themselves and on each other, write disks, spool, and drop their lines.
A few greedy users take all that they can, against a small budget, and nobody else may be refused.
It fails on a sanitizer's report, on a hang, if anything acknowledged is lost, or if the service
holds more descriptors or memory at the end of an undisturbed half than it should. A full disk
is played by lowering the service's limit on the size of a file.
"""

import random
import re
import resource
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent / "support"))
import dialogue  # noqa: E402
from dialogue import CP, PASSWORD, SPY, entry  # noqa: E402
from programs import FILL  # noqa: E402

EITHER = f"{CP}|{SPY}"

# Channel programs at 600 (write) and 640 (read) for record 1 of the minidisk; its data is at 688.
DISK_PROGRAMS = ("store 600 07000670 40000006 31000672 40000005 08000608 0 1d000680 0000000c",
                 "store 640 07000670 40000006 31000680 40000005 08000648 0 06000688 00000004",
                 "store 670 0 0 0 0 0 01000004",
                 "store 78 00020000 600d l400 9c000191 47700400 82000410 0 fe020000 0")


# 400: punches for ever.
PUNCH = ("store 400 9C00000D 9D00000D 47700404 47F00400", "store 490 01001000 20000050", "store 48 490")


class Gone(Exception):
    """The line was closed under the user."""


class User(threading.Thread):
    def __init__(self, soak, number):
        super().__init__(daemon=True)
        self.soak, self.name = soak, f"U{number}"
        self.random = random.Random(f"{soak.seed}/{number}")
        self.terminal = None
        self.serial = 0
        self.files = set()  # acknowledged, and not yet purged
        self.on_disk = None  # the values that the record may hold, once one was acknowledged

    def ask(self, line, prompt=CP):
        try:
            if line is not None:
                self.terminal.type(line)
            started = time.monotonic()
            reply = self.terminal.until(prompt)
        except OSError as error:
            raise Gone from error
        except AssertionError as error:
            if "closed after" in str(error):
                raise Gone from error
            raise AssertionError(f"{self.name} typed {line!r}: {error}") from error
        self.judge(line, reply, time.monotonic() - started)
        return reply

    def judge(self, line, reply, seconds):
        assert not re.search("of memory|short of", reply), f"{self.name} typed {line!r}, and got:\n{reply}"
        self.soak.waits.append(seconds)

    def log_in(self):
        try:
            self.terminal = dialogue.Terminal(self.soak.service.port)
        except OSError as error:
            raise Gone from error
        self.ask(f"login {self.name} here\r\n{PASSWORD}", r"READY AT|short of.*\n")
        self.calm_down()

    def calm_down(self):
        """From any state to the CP prompt of a machine that is not coupled."""
        while "SEGMENT" in self.ask("#cp query virtual\r\n#cp query time", "TIME IS"):
            # Another user's logout may end the coupling at any moment, also just before this.
            self.ask("#cp external\r\n#cp ipl spy", "SPY READY|SPY ENDED|RUNS IN AN ESPION")
            self.ask("logspy\r\n#cp query storage", "STORAGE = ")
        self.ask("#cp reset clear", r"SYSTEM RESET\nCP> $")

    def use_lab(self):
        self.ask("ipl lab", r"\nR[;(]|\?")
        self.ask("#cp query time", "TIME IS")
        self.calm_down()

    def spy_on_self(self):
        self.ask("store 400 41110001 50100500 47f00400 psw 0 400")
        self.ask("spy", SPY)
        for request in ("record on", "numbinst 500", "go", "back 7", "who 500", "trace on", "numbinst 9",
                        "go", "#cp spy", "psw", "logspy", "dump 0 200"):
            self.ask(request, SPY)
        self.calm_down()

    def spy_on_another(self):
        if "SPY READY" in self.ask(f"spy u{self.random.randrange(self.soak.count)}", EITHER):
            for request in ("psw", "x 400 xl8", "gpr 0 3"):
                if "SPY ENDED" in self.ask(request, EITHER):
                    break
            if self.random.randrange(3) == 0:
                raise Gone
        self.calm_down()

    def spin(self):
        self.ask("store 400 47f00400")
        self.ask("begin 400\r\n#cp query storage", "STORAGE = ")
        time.sleep(self.random.random() / 20)
        self.calm_down()

    def run_disk(self, program, value):
        for line in (*DISK_PROGRAMS, f"store 48 {program} l688 {value:x}"):
            self.ask(line)
        self.ask("begin 400", "DISABLED WAIT.*\nCP> $")
        # Word of a write that the host refused may come first, with a prompt of its own.
        reply = self.ask("display 44 688", r"(?s)000688 = .*CP> $")
        return "000044 = 0C00" in reply, int(re.search(r"000688 = (\w+)", reply)[1], 16)

    def use_disk(self):
        if self.on_disk:
            read, value = self.run_disk(640, 0)
            assert not read or value in self.on_disk, f"{self.name}: {value} is not in {self.on_disk}"
            assert read or self.soak.troubled(), f"{self.name}: the record cannot be read"
            self.soak.done["records checked"] += read
        self.serial += 1
        self.on_disk = self.on_disk and self.on_disk | {self.serial}
        if self.run_disk(600, self.serial)[0]:
            self.on_disk = {self.serial}

    def use_spool(self):
        listed = self.ask("query printer")
        lost = [name for name in self.files if not re.search(rf"\b{name}\b", listed)]
        assert not lost, f"{self.name} has lost {lost}:\n{listed}"
        self.soak.done["files checked"] += len(self.files)
        if len(self.files) > 4:
            self.files.clear()
            self.ask("purge printer")
        self.serial += 1
        if "?" not in self.ask("dump 0-100") + self.ask(f"close 00e name F{self.serial}"):
            self.files.add(f"F{self.serial}")

    def drop_line(self):
        self.terminal.type(self.random.choice(["store 400 47f00400#begin 400", "spy", "display 0-end", ""]))
        raise Gone

    def log_out(self):
        self.ask(self.random.choice(["logout", "disconn"]), "NEVER")

    def acts(self):
        return [self.use_lab, self.spy_on_self, self.spy_on_another, self.spin, self.use_disk,
                self.use_spool, self.drop_line, self.log_out]

    def run(self):
        acts = self.acts()
        while not self.soak.ending.wait(self.random.random() * self.soak.count / 50):
            try:
                if not self.terminal:
                    self.log_in()
                act = self.random.choice(acts)
                self.soak.done[act.__name__] += 1
                act()
            except (Gone, OSError):
                if self.terminal:
                    self.terminal.close()
                self.terminal = None
            except Exception:
                self.soak.faults.append(traceback.format_exc())
                self.soak.ending.set()


class Glutton(User):
    """Whatever is refused, it goes on to the next thing."""

    def __init__(self, soak, number):
        super().__init__(soak, number)
        self.name = f"G{number}"

    def judge(self, line, reply, seconds):
        self.soak.done["refusals of the greedy"] += len(re.findall("of memory|host files", reply))

    def do(self, *lines, seconds=0.0):
        for line in lines:
            self.terminal.type(line)
        self.soak.ending.wait(seconds)
        self.terminal.attention()
        self.ask("#cp query storage\r\n#cp query time", "TIME IS")

    def calm_down(self):
        self.do()

    def fill(self):
        self.do("#cp reset", "#cp " + FILL.format(0x1000000), "#cp begin 400", seconds=0.5)

    def keep_history(self):
        self.do("#cp reset", "#cp spy", "record on", "collect on 1000000", "go 400", seconds=1)

    def save_systems(self):
        self.fill()
        self.do("#cp savesys big", "#cp ipl big")

    def punch(self):
        self.do("#cp reset", *("#cp " + line for line in PUNCH), "#cp begin 400", seconds=2)

    def define_disks(self):
        self.do(*(f"#cp define t2314 {0x200 + n:x} 1" for n in range(203)), *["#cp define storage 16m"] * 50)

    def assemble(self):
        self.do("#cp ipl lab", seconds=0.3)
        self.terminal.type("begin", "", "format", "yes", "edit p", "input P CSECT", "input  DC 4000000A(*-P)",
                           "input  END", "file", "run" + " p" * 15)
        self.do(seconds=3)

    def pester(self):
        self.do(*[f"#cp spy u{self.random.randrange(self.soak.count)}", "#cp shutdown", "#cp msg cp hello"] * 200)

    def acts(self):
        return [self.fill, self.keep_history, self.save_systems, self.punch, self.define_disks, self.assemble,
                self.pester, self.log_out]

    def log_out(self):
        self.ask("#cp logout", "NEVER")


class Soak:
    def __init__(self, site, count, seed):
        self.count, self.seed, self.random = count, seed, random.Random(seed)
        self.done, self.faults, self.ending = Counter(), [], threading.Event()
        self.full_at, self.waits, self.gluttons = -1e9, [], max(count // 20, 4)
        self.megabytes = 48 + count
        (site / "directory").write_text("".join(
            entry(f"U{n}", "OPTION SPY", f"MDISK 191 2314 {n % 100} 1 VOL{n // 100} MR")
            for n in range(count)) + "".join(
            entry(f"G{n}", f"MDISK 191 2314 {1 + n} 1 GREED MR", storage="16M") for n in range(self.gluttons)))
        (site / "espion.conf").write_text(
            f"disconnect_seconds = 20\ncheckpoint_seconds = 5\nmemory = {self.megabytes}M\nuser_memory = 48M\n")
        self.service = dialogue.Service(site)

    def troubled(self):
        return time.monotonic() - self.full_at < 60

    def holdings(self):
        """The least over some seconds: descriptors that are no sockets, and megabytes."""
        pid, seen = self.service.process.pid, []
        for _ in range(10):
            self.ending.wait(1)
            files = [path for path in Path(f"/proc/{pid}/fd").iterdir() if not path.is_socket()]
            status = Path(f"/proc/{pid}/status").read_text()
            seen.append((len(files), int(re.search(r"VmRSS:\s+(\d+)", status)[1]) >> 10))
        return [min(column) for column in zip(*seen)]

    def undisturbed(self, seconds):
        self.ending.wait(seconds / 3)
        before = self.holdings()
        self.ending.wait(seconds * 2 / 3)
        after = self.holdings()
        print(f"descriptors {before[0]} -> {after[0]}, resident {before[1]} -> {after[1]} MB", flush=True)
        waits = sorted(self.waits)
        print(f"ordinary users waited {waits[len(waits) // 2]:.3f} s at the median, "
              f"{waits[len(waits) * 99 // 100]:.3f} s at the 99th percentile and {waits[-1]:.3f} s at most")
        # What the greedy hold comes and goes.
        if after[0] > before[0] + self.count // 10 + 203 * self.gluttons:
            self.faults.append("the service has lost descriptors")
        if after[1] > max(before[1] * 1.2 + 8, self.megabytes * 1.25):
            self.faults.append("the service has grown")

    def fill_disk(self):
        pid = self.service.process.pid
        self.full_at = time.monotonic()
        usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (self.random.choice([0, 100, 200000]), usual[1]))
        self.ending.wait(3)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)

    def disturbed(self, seconds):
        end = time.monotonic() + seconds
        while time.monotonic() < end and not self.ending.wait(self.random.uniform(3, 15)):
            trouble = self.random.choice(["restart", "kill", "full disk"])
            self.done[trouble] += 1
            if trouble == "full disk":
                self.fill_disk()
            else:
                self.service.restart(signal.SIGKILL if trouble == "kill" else signal.SIGTERM)

    def run(self, seconds):
        users = [User(self, number) for number in range(self.count)]
        users += [Glutton(self, number) for number in range(self.gluttons)]
        for user in users:
            user.start()
        try:
            self.undisturbed(seconds / 2)
            self.disturbed(seconds / 2)
        finally:
            self.ending.set()
            print(*self.faults[:3], sep="\n")
            self.service.stop()
        print(dict(self.done))
        return 1 if self.faults else 0


def main(minutes=30, count=200, seed=1):
    with tempfile.TemporaryDirectory(prefix="espion-soak-") as site:
        return Soak(Path(site), int(count), seed).run(float(minutes) * 60)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
