#!/usr/bin/env python3
"""Measure the page: how soon it can be used, and what a crowd of idle ones costs the service.

Usage: browsers.py [BROWSERS]; by default 1,000. One real browser is timed and listened to. The crowd
are WebSockets that then send what it sent, at the same rate.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from dialogue import Service, entry  # noqa: E402
from service import cpu_seconds, kilobytes  # noqa: E402
from web import BINARY, PONG, WEB, WebTerminal, frame, web_port  # noqa: E402

FIRST_CHECKPOINT_SECONDS = 70  # after which a machine that does nothing is not written again
OTHER_CHANNELS = (b"\xff\xfa\xa8\x01", b"\xff\xfa\xa8\x02")


def one_browser(service):
    done = subprocess.run(["node", Path(__file__).with_name("page.js"),
                           f"http://127.0.0.1:{web_port(service)}/", "U0"],
                          stdout=subprocess.PIPE, check=True)
    page = json.loads(done.stdout)
    print(f"A first visit, until the service has greeted the page: {min(page['first']):.0f} ms at best, "
          f"{max(page['first']):.0f} at worst")
    print(f"The same, until the workbench has loaded too: {min(page['whole']):.0f} ms at best, "
          f"{max(page['whole']):.0f} at worst")
    print(f"A reload, until the user's file is in the editor: {min(page['again']):.0f} ms at best, "
          f"{max(page['again']):.0f} at worst")
    print(f"An idle page sent {len(page['idle'])} messages in {page['seconds']} s")
    return page


def arrive(service, name, page):
    browser = WebTerminal(web_port(service)).hello()
    browser.enter(name)
    browser.until("R;")
    for message in map(bytes.fromhex, page["opening"]):
        if message.startswith(OTHER_CHANNELS):
            browser.socket.sendall(message)
    return browser


def crowd(service, count, page):
    pid = service.process.pid
    empty = kilobytes(pid)
    browsers = [arrive(service, f"U{n}", page) for n in range(1, count + 1)]
    frames = [frame(BINARY, bytes.fromhex(message)) for message in page["idle"]] or [frame(PONG)]
    time.sleep(FIRST_CHECKPOINT_SECONDS)
    turns = [(browser, each) for each in frames for browser in browsers]
    before, started = cpu_seconds(pid), time.monotonic()
    for number, (browser, each) in enumerate(turns, 1):
        browser.raw.sendall(each)
        time.sleep(max(started + page["seconds"] * number / len(turns) - time.monotonic(), 0))
    share = (cpu_seconds(pid) - before) / (time.monotonic() - started) * 100
    print(f"{count} idle browsers, logged in to LAB: {share:.2f}% of a core, "
          f"{(kilobytes(pid) - empty) / count:.0f} KB each")
    for browser in browsers:
        browser.request("PING", "PONG")
        browser.close()


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with tempfile.TemporaryDirectory() as site:
        Path(site, "directory").write_text("".join(entry(f"U{n}", "IPL LAB") for n in range(count + 1)))
        service = Service(Path(site), *WEB)
        try:
            crowd(service, count, one_browser(service))
        finally:
            service.process.kill()
            service.process.wait()


if __name__ == "__main__":
    main()
