"""The door for browsers: the page's files, whom it lets in, and the WebSocket."""

import gzip
import json
import re
import signal
import socket
import ssl
import time

from dialogue import CP, HUNG, SOURCE, Case, Terminal, entry, expect
from web import (BINARY, CLOSE, CONTINUATION, PING, PONG, TEXT, UPGRADE, WEB, WebTerminal, fetch,
                 frame, web_port)

DIRECTORY = entry("ALICE") + entry("OPERATOR", classes="ABG")
REQUEST = b"GET /line.js HTTP/1.1\r\nHost: localhost\r\n\r\n"


class Door(Case):
    def open(self, settings="", flags=WEB, directory=DIRECTORY, **options):
        self.service = self.serve(directory, *flags, settings=settings, **options)
        self.port = web_port(self.service)

    def call(self, **options):
        terminal = WebTerminal(self.port, **options)
        self.addCleanup(terminal.close)
        return terminal

    def status_of(self, headers, path="/line", **options):
        return fetch(self.port, path, {**UPGRADE, **headers}, **options).status

    def raw(self, data=b""):
        client = Terminal(self.port)
        self.addCleanup(client.close)
        client.socket.sendall(data)
        return client


class Listening(Door):
    def test_the_address_is_the_last_thing_printed(self):
        self.open()
        self.assertRegex(self.service.banner, rf"in a browser: +http://127.0.0.1:{self.port}/\n$")
        status = json.loads(self.espion("status", "--json", "--site", self.site))
        self.assertIn({"address": f"127.0.0.1:{self.port}", "tls": False, "web": True},
                      status["listeners"])

    def test_another_flag_for_listening_turns_it_off(self):
        service = self.serve(DIRECTORY, settings="web_listen = 127.0.0.1:0\n")
        self.assertNotIn("browser", service.banner)

    def banner_with(self, settings):
        self.write("site/espion.conf", "listen = 127.0.0.1:0\n" + settings)
        self.write("site/directory", DIRECTORY)
        server = self.start("serve", "--site", self.site)
        banner = server.until("Next, in another terminal.*\n")
        self.assertEqual(server.end(), 0)
        return banner

    def test_the_setting_chooses_the_address_or_none(self):
        expect(self.banner_with("web_listen = 127.0.0.1:0\n"), "listening for browsers on 127.0.0.1:")
        self.assertNotIn("browser", self.banner_with("web_listen =\n"))

    def test_only_the_default_port_may_be_taken(self):
        try:
            self.addCleanup(socket.create_server(("127.0.0.1", 6780)).close)
        except OSError:
            pass  # it is taken already
        expect(self.banner_with(""), r"warning: no browser can connect: .* 127.0.0.1:6780: Address")
        self.espion("check", "--site", self.site)
        with socket.create_server(("127.0.0.1", 0)) as other:
            address = f"127.0.0.1:{other.getsockname()[1]}"
            expect(self.espion("serve", "--site", self.site, "--web-listen", address, status=1),
                   f"cannot listen on {address}")
            self.write("site/espion.conf", f"listen = 127.0.0.1:0\nweb_listen = {address}\n")
            expect(self.espion("check", "--site", self.site, status=1), f"cannot listen on {address}")

    def test_wrong_settings_are_refused(self):
        self.write("site/directory", DIRECTORY)
        for line, reason in [("web_proxy = proxy.example", "web_proxy cannot be"),
                             ("web_hosts = https://a.example/", "write names alone"),
                             ("web_listen = ftp://a:1", "is no address")]:
            self.write("site/espion.conf", f"listen = 127.0.0.1:0\n{line}\n")
            expect(self.espion("serve", "--site", self.site, status=1), reason)

    def test_tls_serves_the_page_and_the_line(self):
        self.open(flags=("--web-listen", "https://127.0.0.1:0"))
        expect(self.service.banner, f"https://127.0.0.1:{self.port}/", "fingerprint")
        tls = ssl.create_default_context(cafile=self.site / "tls-certificate.pem")
        tls.check_hostname = False
        self.assertEqual(fetch(self.port, tls=tls, headers={"Host": socket.gethostname()}).status, 200)
        self.assertEqual(fetch(self.port, tls=tls, headers={"Host": "evil.example"}).status, 403)
        self.assertEqual(self.status_of({"Origin": f"http://127.0.0.1:{self.port}"}, tls=tls), 403)
        user = self.call(tls=tls, headers={"Origin": f"https://127.0.0.1:{self.port}"})
        user.login("alice").ask("query storage", CP, "768K")
        expect(self.raw(REQUEST).until_closed(), "^HTTP/1.1 400", "write https://")


class Files(Door):
    def test_every_file_is_served_whole_packed_and_tagged(self):
        self.open()
        for path in filter(lambda path: path.is_file(), (SOURCE / "term/web").rglob("*")):
            name = "/" + str(path.relative_to(SOURCE / "term/web"))
            packed = fetch(self.port, name + "?any", {"Accept-Encoding": "br, gzip;q=0.5"})
            self.assertEqual(gzip.decompress(packed.content), path.read_bytes(), name)
        plain = fetch(self.port, "/line.js", {"Accept-Encoding": "gzip;q=0.0, br"})
        self.assertEqual(plain.content, (SOURCE / "term/web/line.js").read_bytes())
        self.assertEqual(plain.headers["Content-Type"], "text/javascript; charset=utf-8")
        kept = {"If-None-Match": "W/" + plain.headers["ETag"]}
        self.assertEqual(fetch(self.port, "/line.js", kept).status, 304)
        self.assertEqual(fetch(self.port, "/telnet.js", kept).status, 200)
        self.assertEqual(fetch(self.port, "/line.js", {**kept, "Accept-Encoding": "gzip"}).status, 200)
        self.assertEqual(fetch(self.port, "/").content, (SOURCE / "term/web/index.html").read_bytes())
        self.assertEqual(fetch(self.port, "/terminal").headers["Location"], "terminal/")

    def test_nothing_else_is_served_and_every_reply_has_the_policy(self):
        self.open()
        for path in ["/", "/directory", "/../directory", "/systems/SPY", "//etc/passwd", "/line.j"]:
            reply = fetch(self.port, path)
            self.assertEqual(reply.status, 200 if path == "/" else 404, path)
            policy = reply.headers["Content-Security-Policy"]
            expect(policy, "default-src 'none'", "script-src 'self';", "frame-ancestors 'none'")
            self.assertNotRegex(policy, r"unsafe|\*")
            self.assertEqual(reply.headers["X-Content-Type-Options"], "nosniff")

    def test_a_connection_takes_many_requests_but_not_without_end(self):
        self.open()
        client = self.raw(REQUEST.replace(b"GET", b"HEAD") * 501)
        replies = client.until_closed()
        self.assertEqual(replies.count("HTTP/1.1 200"), 500)
        self.assertNotIn("class Line", replies)
        client = self.raw(REQUEST * 2)
        client.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(client.until_closed().count("export class Line"), 2)

    def test_bad_requests_are_told_why(self):
        self.open()
        start = b"GET / HTTP/1.1\r\nHost: localhost\r\n"
        for request, status in [
                (b"login alice\r\n", 400), (b"\x16\x03\x01", 400), (b"GET / HTTP/1.1\r\n\r\n", 400),
                (b"GET / HTTP/2.0\r\n", 400), (start + b"Host: localhost\r\n\r\n", 400),
                (start + b" folded\r\n\r\n", 400), (start + b"Origin : x\r\n\r\n", 400),
                (start + b"A: b\rc\r\n\r\n", 400), (start + b"Content-Length: 5\r\n\r\nGET /", 400),
                (start + b"Transfer-Encoding: chunked\r\n\r\n", 400),
                (b"GET / HTTP/1.1\r\nHost: a;script-src *\r\n\r\n", 400),
                (start.replace(b"GET", b"POST") + b"\r\n", 405),
                (start + b"Cookie: " + b"x" * 16384, 431),
                (start.replace(b"/ ", b"/line ") + b"\r\n", 426)]:
            expect(self.raw(request).until_closed(), f"^HTTP/1.1 {status} ", r"\n\? \w*")
        self.assertEqual(self.status_of({"Sec-WebSocket-Key": "short=="}), 400)
        self.assertEqual(self.status_of({"Sec-WebSocket-Version": "8"}), 426)

    def test_a_slow_request_and_a_line_that_does_not_log_in_are_ended(self):
        self.open("login_seconds = 1\n")
        slow, silent, line = self.raw(b"GET / HT"), self.raw(), self.call()
        expect(slow.until_closed(), "408")
        self.assertEqual(silent.until_closed(), "")
        expect(line.until_closed(), "the time to log in is up")


class Trust(Door):
    def test_a_name_must_be_ours_and_a_reload_adds_one(self):
        self.open()
        for host, status in [("localhost:1", 200), ("LocalHost.", 200), ("[::1]:80", 200),
                             ("192.0.2.7", 200), ("localhost.evil.example", 403),
                             ("127.0.0.1.evil.example", 403), ("museum.example", 403)]:
            self.assertEqual(self.status_of({"Host": host}, "/"), status, host)
        rebound = {"Host": "museum.example:80", "Origin": "http://museum.example"}
        self.assertEqual(self.status_of(rebound), 403)
        self.write("site/espion.conf", "web_hosts = a.example, Museum.example\n")
        self.assertNotIn("restart", self.espion("reload", "--site", self.site))
        self.assertEqual(self.status_of(rebound), 101)
        self.assertEqual(self.status_of({"Host": "museum.exampl"}, "/"), 403)
        expect(self.service.log(), r"REFUSED FROM 127.0.0.1 .* add that name to web_hosts")

    def test_only_our_own_page_opens_a_line(self):
        self.open()
        own = f"http://127.0.0.1:{self.port}"
        self.assertEqual(self.status_of({"Origin": own}), 101)
        for origin in ["http://evil.example", "null", "", "http://127.0.0.1", own + ".evil.example",
                       f"http://127.0.0.1:{self.port - 1}", f"http://localhost:{self.port}",
                       own.replace("http", "ftp"), own + "@evil.example"]:
            self.assertEqual(self.status_of({"Origin": origin}), 403, origin)

    def test_only_a_named_proxy_tells_who_is_calling(self):
        self.open()
        forwarded = {"X-Forwarded-For": "203.0.113.5, 192.0.2.7:4711, 198.51.100.1"}
        self.call(headers=forwarded).login("alice").type("logout")
        self.write("site/espion.conf", "web_proxy = 127.0.0.1 198.51.100.0/24\n")
        self.espion("reload", "--site", self.site)
        operator = self.call(headers=forwarded).login("operator")
        expect(self.service.log(), "ALICE LOGGED IN FROM 127.0.0.1", "OPERATOR LOGGED IN FROM 192.0.2.7")
        operator.ask("ban 2001:db8::/32", CP)
        banned = {"X-Forwarded-For": "2001:db8::5"}
        self.assertEqual(self.status_of(banned), 403)
        self.assertEqual(self.status_of(banned, source="127.0.0.2"), 101)
        self.assertEqual(self.status_of({"X-Forwarded-For": "unknown"}), 400)
        behind = {**forwarded, "X-Forwarded-Host": "localhost", "Origin": "https://localhost"}
        self.assertEqual(self.status_of(behind), 101)
        self.assertEqual(self.status_of(behind, source="127.0.0.2"), 403)

    def test_behind_a_proxy_passwords_and_limits_go_by_the_real_caller(self):
        self.open("web_proxy = 127.0.0.1\nclear_passwords = no\nmost_anonymous_per_address = 1\n")
        secure = self.call(headers={"X-Forwarded-For": "192.0.2.1", "X-Forwarded-Proto": "https"})
        ticket = secure.hello().enter("alice")
        clear = self.call(headers={"X-Forwarded-For": "192.0.2.2"}).hello()
        expect(" ".join(clear.request("LOGIN alice\nSESAME", "NOBODY")), "no password in the clear")
        self.assertFalse(clear.come_back(ticket))
        reply = fetch(self.port, "/", {"X-Forwarded-For": "192.0.2.2"})
        self.assertEqual((reply.status, reply.content[:22]), (503, b"? too many connections"))
        self.call(headers={"X-Forwarded-For": "192.0.2.3"}).hello()

    def test_browsers_and_terminals_share_the_limits_and_the_bans(self):
        self.open("most_connections = 2\n", files={"bans": "127.0.0.9\n"})
        self.assertEqual(fetch(self.port, source="127.0.0.9").status, 403)
        self.service.login("alice")
        self.call().until("ONLINE")
        expect(self.service.connect().until_closed(), "all lines are busy")
        self.assertEqual(fetch(self.port).status, 503)


class Frames(Door):
    def test_frames_may_be_cut_anywhere_with_pings_between(self):
        self.open()
        user = self.call().login("alice")
        stream = (frame(BINARY, b"query ", final=False) + frame(PING, b"hello") + frame(PONG, b"x")
                  + frame(CONTINUATION, b"") + frame(BINARY, b"storage" + b" " * 200 + b"\r\n"))
        for at in range(len(stream)):
            user.raw.sendall(stream[at:at + 1])
        expect(user.until(CP), "STORAGE = 00768K")
        self.assertEqual(user.controls, [(PONG, b"hello")])
        user.raw.sendall(frame(BINARY, (b" " * 998 + b"\r\n") * 70 + b"query time\r\nlogout\r\n"))
        user.until("TIME IS")
        self.assertEqual(user.close_code(), 1000)

    def test_a_broken_frame_closes_the_line_and_keeps_the_machine(self):
        self.open()
        for wrong, code in [(frame(TEXT, b"logout\r\n"), 1003), (frame(CLOSE, b"\x03\xe9"), 1001),
                            (frame(BINARY, b"logout\r\n", mask=b""), 1002), (frame(3), 1002),
                            (frame(CONTINUATION, b"logout\r\n"), 1002), (frame(0x42), 1002),
                            (frame(PING, b"x" * 126), 0)]:
            user = self.call().login("alice")
            user.raw.sendall(wrong)
            self.assertEqual(user.close_code(), code, wrong)
        self.assertEqual(self.service.log().count("ALICE RECONNECTED"), 6)

    def test_pings_whose_answers_are_not_read_end_the_line(self):
        self.open()
        line, deadline = self.call(), time.monotonic() + HUNG
        with self.assertRaises(ConnectionError):
            while time.monotonic() < deadline:
                line.raw.sendall(frame(PING, b"x" * 125) * 500)

    def test_a_message_on_a_channel_is_bounded(self):
        self.open()
        stranger, user = self.call().hello(), self.call().hello()
        stranger.request("x" * 4096, "UNKNOWN")
        stranger.send_message("x" * 4097)
        expect(stranger.until_closed(), "message too long: the limit is 4096")
        user.enter("alice")
        user.send_message("TYPE " + "x" * 1025)
        user.until("line too long: the limit is 1024")
        user.send_message("x" * (1024 * 1024 + 1), channel=9)
        expect(user.until_closed(), "message too long: the limit is 1048576")


class Tickets(Door):
    def test_the_page_is_told_of_the_site_and_of_a_refusal(self):
        self.open("code_page = 500\nwrong_passwords = 2\n", files={"banner": "Welcome\n"},
                  directory=DIRECTORY + entry("VISITOR", "OPTION GUESTS 1"))
        page = self.call().hello()
        code, *rest = page.greeting
        self.assertEqual(bytes.fromhex(code[5:]).decode("latin-1"), bytes(range(256)).decode("cp500"))
        self.assertEqual(rest, ["GUESTS VISITOR", "BANNER Welcome\n", "READY"])
        self.assertEqual(page.request("LOGIN alice\nwrong", "NOBODY")[-2], "SAID LOGIN INCORRECT")
        page.send_message("LOGIN alice\nwrong")
        expect(page.until_closed(), "too many wrong passwords")

    def test_a_ticket_brings_back_its_own_user_until_they_leave(self):
        self.open()
        first = self.call().hello()
        ticket = first.enter("alice")
        first.ask("store g5 CAFE", CP)
        self.service.login("operator")
        name, secret = ticket.split()
        second = self.call().hello()
        for wrong in [name, f"{name} {secret[:-1]}", f"{name} {'0' * 64}", f"OPERATOR {secret}",
                      "OPERATOR", "NOBODY " + secret, ""]:
            self.assertFalse(second.come_back(wrong), wrong)
        self.assertTrue(second.come_back(ticket))
        expect(first.until_closed(), "TAKEN OVER")
        second.request("LOGIN operator\nSESAME", "BUSY")
        second.close()
        third = self.call().hello()
        self.assertTrue(third.come_back(ticket))
        third.ask("display g5", CP, "0000CAFE")
        third.type("disconnect")
        third.until_closed()
        self.assertFalse(self.call().hello().come_back(ticket))
        self.assertNotIn(secret, self.service.log())

    def test_a_login_elsewhere_makes_a_ticket_void(self):
        self.open()
        page = self.call().hello()
        ticket = page.enter("alice")
        page.raw.sendall(frame(CLOSE))
        page.until_closed()
        self.service.login("alice")
        self.assertFalse(self.call().hello().come_back(ticket))

    def test_a_ticket_is_void_once_its_password_would_be_refused(self):
        self.open(directory=DIRECTORY + entry("BOB") + entry("CLEO"))
        alice, bob, cleo = (self.call().hello().enter(name) for name in ("alice", "bob", "cleo"))
        self.espion("passwd", "alice", "--site", self.site, typed="ANOTHER")
        self.assertFalse(self.call().hello().come_back(alice))
        alice = self.call().hello().enter("alice HERE", "ANOTHER")

        directory = self.site / "directory"
        directory.write_text(directory.read_text().replace("USER BOB SESAME", "USER BOB NOLOG"))
        self.service.process.send_signal(signal.SIGHUP)
        deadline = time.monotonic() + HUNG
        while self.call().hello().come_back(bob):
            self.assertLess(time.monotonic(), deadline)
        for ticket in alice, cleo, alice, cleo:
            self.assertTrue(self.call().hello().come_back(ticket))

    def test_a_guests_machine_awaits_its_browser_unless_another_needs_it(self):
        self.open("most_visitors_per_address = 1\n", directory=entry("VISITOR", "OPTION GUESTS 2"))

        def visit(act):
            page = self.call().hello()
            result = act(page)
            page.raw.sendall(frame(CLOSE))
            page.until_closed()
            return result

        tickets = [visit(lambda page: page.enter("visitor")) for _ in range(2)]
        self.assertTrue(visit(lambda page: page.come_back(tickets[0])))
        newcomer = self.call().hello()
        self.assertRegex(newcomer.enter("visitor"), r"^VISITO\.3 ")
        second = self.call().hello()
        expect(" ".join(second.request(f"RETURN {tickets[1]}", "NOBODY")), "all the terminals it may")
        expect(" ".join(second.request(f"RETURN {tickets[0]}", "NOBODY")), "session has ended")
        self.assertEqual(len(re.findall("RECONNECTED", self.service.log())), 1)
