#!/usr/bin/env python3
"""How soon a debugger's client can show a step, and a drag of the timeline, in a long history.

Each time is on the wall clock, from the request until the frames, the variables and the registers of
the new stop have come through `espion dap`.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ESPION = os.path.abspath(os.environ.get("ESPION", "build/espion"))
INSTRUCTIONS = 100_000_000
REPEATS = 40

# It calls a routine, computes in decimal, and stores all over two megabytes.
PROGRAM = """\
SWEEP    CSECT
         USING SWEEP,15
         L     6,=A(X'100000')
LOOP     LA    3,68(,3)
         N     3,=X'001FFFFC'
         BAL   9,NOTE
         B     LOOP
NOTE     ST    3,0(3,6)
         AP    LAPS,=P'1'
         BR    9
LAPS     DC    PL8'0'
         END
"""


class Adapter:
    def __init__(self):
        self.process = subprocess.Popen([ESPION, "dap"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.stops = []

    def receive(self):
        length = int(self.process.stdout.readline().split(b":")[1])
        message = json.loads(self.process.stdout.read(2 + length))
        if message.get("event") == "stopped":
            self.stops.append(message["body"])
        return message

    def ask(self, command, **arguments):
        text = json.dumps({"seq": 1, "type": "request", "command": command, "arguments": arguments})
        self.process.stdin.write(f"Content-Length: {len(text)}\r\n\r\n{text}".encode())
        self.process.stdin.flush()
        while (message := self.receive())["type"] != "response":
            pass
        return message.get("body") if message["success"] else sys.exit(message["message"])

    def move(self, command, **arguments):
        """The stop, and the milliseconds until all of it is known."""
        began = time.monotonic()
        self.ask(command, **arguments)
        while not self.stops:
            self.receive()
        self.ask("stackTrace", threadId=1)
        for scope in self.ask("scopes", frameId=1)["scopes"][:2]:
            self.ask("variables", variablesReference=scope["variablesReference"])
        return self.stops.pop(), (time.monotonic() - began) * 1000


def report(what, aim, moves):
    times = [milliseconds for _, milliseconds in moves]
    print(f"{what:28} median {statistics.median(times):6.1f} ms, worst {max(times):6.1f} ms; the aim is {aim}")


def measure(adapter, path):
    adapter.ask("initialize")
    adapter.ask("launch", program=str(path), maxInstructions=INSTRUCTIONS)
    stop, milliseconds = adapter.move("configurationDone")
    print(f"{stop['present'] - stop['first']:,} instructions were recorded in {milliseconds:.0f} ms")
    places = random.Random(1).sample(range(stop["first"], stop["present"]), REPEATS)
    report("a step", 50, [adapter.move("next") for _ in range(REPEATS)])
    report("a step back", 50, [adapter.move("stepBack") for _ in range(REPEATS)])
    report("a drag to anywhere", 150, [adapter.move("espion/seek", position=place) for place in places])
    after_drags = [(adapter.move("espion/seek", position=place // 2), adapter.move("stepBack"))[1]
                   for place in places]
    report("a step back after a drag", 50, after_drags)
    adapter.ask("disconnect")
    adapter.process.wait()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "sweep.asm").write_text(PROGRAM)
        measure(Adapter(), Path(folder) / "sweep.asm")
