"""espion status, and the control socket behind it."""

import json
import os
import re
import signal
import subprocess
import time

from clients import need
from dialogue import CP, HUNG, SOURCE, entry, expect
from upkeep import Upkeep, eventually


class Status(Upkeep):
    def visited(self):
        service = self.serve(entry("ANN", storage="1M") + entry("B$#@") + entry("OP", classes="A"),
                             "--tls-listen", "127.0.0.1:0", settings="memory = 500M\nuser_memory = 50M\n")
        self.ann = service.login("ann")
        service.login("b$#@").ask("disconnect", "DISCONNECT")
        service.connect().until("ESPION ONLINE")
        eventually(lambda: self.status()["connections"] == 2)
        return service

    def test_the_figures_follow_the_service(self):
        service = self.visited()
        status = self.status()
        for key, value in {"running": True, "state": "running", "pid": service.process.pid, "logged_in": 2,
                           "disconnected": 1, "anonymous_connections": 1, "memory_budget_bytes": 500 << 20,
                           "user_memory_budget_bytes": 50 << 20, "backed_up_at": None}.items():
            self.assertEqual(status[key], value, key)
        self.assertEqual(status["listeners"][0],
                         {"address": f"127.0.0.1:{service.port}", "tls": False, "web": False})
        self.assertGreater(status["certificate_expires_at"], time.time() + 19 * 365 * 86400)
        ann, other = status["users"]
        self.assertEqual((ann["name"], ann["activity"], ann["origin"], ann["storage_bytes"], other["origin"]),
                         ("ANN", "CP READ", "127.0.0.1", 1 << 20, None))

        for page in range(64):
            self.ann.ask(f"store {page:x}000 1", CP)
        self.ann.ask("define t2314 192 1", CP)
        later = self.status()["users"][0]
        self.assertGreaterEqual(later["memory_bytes"], ann["memory_bytes"] + (63 << 12))
        self.assertEqual(later["descriptors"], ann["descriptors"] + 1)
        service.login("op").ask("disable", CP)
        expect(self.at_site("status"), "running, with logins disabled", "3 logged in; 1 disconnected",
               r"Memory: \S+ of 500M; 50M for each user", r"\nANN CP READ .* 127.0.0.1\n")

    def test_every_figure_is_a_metric_and_is_documented(self):
        self.visited()
        self.at_site("backup", "backup.tar")
        metrics, status = self.at_site("status", "--prometheus"), self.status()
        expect(metrics, "\nespion_up 1\n", "\nespion_users 2\n", r'espion_user_memory_bytes\{user="B\$#@"\} \d+\n',
               f"\nespion_backup_time_seconds {status['backed_up_at']}\n")
        page = (SOURCE / "docs/monitoring.md").read_text()
        names = [*re.findall(r"# TYPE espion_(\w+)", metrics), *status, *status["users"][0]]
        self.assertEqual([name for name in names if f"`{name}`" not in page], [])
        need("promtool")
        subprocess.run(["promtool", "check", "metrics"], input=metrics.encode(), check=True, timeout=HUNG)

    def test_a_long_path_and_a_stale_socket_do_no_harm(self):
        self.site = self.folder / ("long" * 50) / "site"
        self.at_site("init")
        service = self.serve(None)
        self.assertEqual((self.site / "control").stat().st_mode & 0o777, 0o600)
        service.stop(signal.SIGKILL)
        expect(self.at_site("status", status=1), "no service is running")
        expect(self.at_site("status", "--prometheus", status=1), "\nespion_up 0\n")
        expect(self.at_site("status", "--json", status=1), '"running": false')
        service.start()
        expect(self.at_site("serve", "--listen", "127.0.0.1:0", status=1), "another service")
        self.assertEqual(self.status()["pid"], service.process.pid)

    def test_a_file_in_the_sockets_place_is_kept_and_users_are_served(self):
        service = self.serve(entry("ANN"), files={"control": "mine"})
        expect(service.banner, "warning: cannot make the socket")
        service.login("ann")
        service.stop()
        self.assertEqual((self.site / "control").read_text(), "mine")

    def test_callers_are_bounded_in_number_and_in_what_they_send(self):
        self.serve(entry("ANN"))
        lines = [self.call() for _ in range(17)]
        lines[16].write(b"STATUS\n")
        for line in lines[:16]:
            expect(self.request(line, "nonsense \xff")["error"], "does not know")
        os.set_blocking(lines[16].fileno(), False)
        self.assertRaises(BlockingIOError, os.read, lines[16].fileno(), 1)
        lines[0].write(b"x" * 257)
        self.assertEqual(lines[0].read(), b"")
        self.assertTrue(json.loads(lines[16].readline())["running"])
        for line, request in zip(lines[1:], ("STATUS", "RELOAD", "HOLD", "DELUSER NOBODY", "DELUSER ../x")):
            line.write(request.encode() + b"\n")
            line.close()
        self.assertTrue(self.status()["running"])
