"""PANEL, on an ANSI terminal and on a 3270."""

import re
import shutil
import subprocess
import time

from dialogue import HUNG, SPY, entry
from screen import Screen
from spying import SpyCase, converse

SETUP = ("spy", "iplspy turns", "on all normal", "record on", "break 1 addup")


class Panel(SpyCase):
    def on_screen(self, *statements):
        self.service = self.serve(entry("ALICE", *statements))
        user = Screen(self.service.port)
        self.service.terminals.append(user)
        user.until("ESPION ONLINE")
        user.ask("login alice", "PASSWORD:")
        user.type("SESAME", *SETUP)
        user.press("panel\r\n", r"\{>000400 +28 +BEGIN +L +R10,CURRENT", "BREAKPOINT 01 AT 000490")
        return user

    def test_keys_step_and_go_back_and_changes_stand_out(self):
        user = self.on_screen()
        user.press("s", r"R10 \{00000508\}", r"\{>000404", "AT INSTRUCTION 1 ")
        user.press("gss", r"\{>00049A", r"000550 +0000\{01\}0C", "R10 00000508")
        user.press("b", "IN THE PAST", r"\{>000494", r"000550 +0000\{00\}0C", "TERM = 10 ")
        user.press("\x1b[B\x1b[B ", r"\* 00049C", "AT 00049C 00")
        user.press(":x term\r", "ADDR = 0004B0 10")

    def test_it_is_redrawn_at_a_new_size(self):
        user = self.on_screen()
        user.resize(120, 40)
        user.press("", r"(?m)^.{90,}REGISTERS", "F6 0000000000000000")
        user.resize(40, 10)
        user.press("", "ENLARGE")

    def test_a_narrow_screen_has_every_key_and_no_part_of_a_name_or_remark(self):
        user = self.on_screen()
        user.resize(72, 20)
        user.press(":panel 550\r", "q quit", r"(?m)^  000550 .*NUMBERS \.{4}$")
        user.resize(80, 24)
        user.press(":break 456\r:clear break 1\rg", r">000456 +49 +C +R10,TCBNEXT +\}", r"FIRST\+48")
        user.resize(120, 24)
        user.press("", r"R10,TCBNEXT +Was that the last task\?")

    def test_a_long_reply_has_room_until_the_next_key(self):
        user = self.on_screen()
        user.press(":list when\r", r"(?s)_list when\s+WHEN EXTERNAL.*WHEN PRIVOP", ">000400")
        user.press("j", "─ STORAGE", r"CONSOLE ─+\s+WHEN MACHECK")
        user.press(":help\r", "LEAVE THE PANEL", "LOGSPY")
        user.press(":trace on\r:go\r", "STOPPED AT INSTRUCTION 8 ", ">000490", "─ STORAGE")

    def test_outside_it_a_statement_goes_below_a_line_too_wide_for_the_terminal(self):
        user = self.on_screen()
        user.press("gq")
        user.until(r"\x1b\[\?1049l")
        user.ask("step", r"\*0004B0", r"\(0004B0\)\n[\x20]{9}73: ADDUP CVD R5,TERM\n")
        user.resize(132, 24)
        user.ask("back 1", "BEFORE THE PRESENT")
        user.ask("step", r"\*0004B0", r"\(0004B0\)[\x20]{3}73: ADDUP CVD R5,TERM\n")

    def test_the_objets_output_shows_in_it_and_again_after_it(self):
        user = self.on_screen()
        user.press("gg", r"NUMBERS 0000\s+SQUARES 0000\s+DISABLED WAIT", "IN THE WAIT STATE")
        user.take()
        user.socket.sendall(b"q")
        user.until(r"(?s)NUMBERS 0000.*SQUARES 0000.*_")

    def test_attention_stops_a_run_and_a_dropped_line_ends_the_panel(self):
        user = self.on_screen()
        user.press(":store 400 47f00400\rg", "RUNNING")
        user.press("\x03", "STOPPED AT INSTRUCTION", "SPY ENTERED")
        user.press("\x03")
        user.resize(120, 40)
        user.press("", r"(?m)^.{90,}REGISTERS")
        user.press("g", "RUNNING")
        user.close()
        converse(self.service.login("alice", prompt=SPY), ("psw", "000400"))

    def test_the_code_wraps_from_the_highest_address_to_zero(self):
        user = self.on_screen("OPTION MODEL 67")
        user.press(":set cr 6 800000\r:set psw 0c000000fffffff8\r:break 0.v\r", ">FFFFFFF8", r"(?m)^\{?\*\}? 000000")

    def test_excess_keys_input_and_replies_are_dropped(self):
        user = self.on_screen()
        user.press(":hexdec " + "0" * 192 + "1f\r", r"(?m)^  1$")
        user.press(":x 0 xl160000\r", "ADDR = 0270F0")
        user.press(":store 400 47f00400\rg", "RUNNING")
        user.press("s" * 2000 + "\x03", "SPY ENTERED")

    def test_a_terminal_without_a_screen_is_told(self):
        user = self.on_turns()
        self.refused(user, "panel", "NO FULL SCREEN")
        converse(user, ("psw", "000400"))

    def test_a_3270_has_function_keys_and_an_input_line(self):
        if not shutil.which("s3270"):
            self.skipTest("s3270 is not installed")
        port = self.serve(entry("ALICE")).port
        with subprocess.Popen(["s3270", "-model", "3279-2"], stdin=subprocess.PIPE, text=True,
                              stdout=subprocess.PIPE, errors="replace") as client:
            def act(action):
                print(action, file=client.stdin, flush=True)
                lines = iter(client.stdout.readline, "")
                return "".join(iter(lambda: re.sub(r"^(ok|error)\n", "", next(lines)), ""))

            def do(action, pattern):
                act(action)
                deadline = time.monotonic() + HUNG
                while not re.search(pattern, screen := act("Ascii()")):
                    self.assertLess(time.monotonic(), deadline, screen)
                    act("Wait(1,Output)")

            do(f"Connect(127.0.0.1:{port})", "(?i)password")
            do(r'String("alice\tSESAME\n")', "READY AT")
            for line in SETUP:
                do(rf'String("{line}\n")', f"(?s){line}.*SPY")
            do(r'String("panel\n")', ">000400")
            do("PF(5)", ">000490")
            do("Enter()", ">000494")
            do("PF(4)", "IN THE PAST")
            do(r'String("x current\n")', r"A\(FIRST\)")
            do("PF(3)", r"(?s)^(?!.*REGISTERS)")
            client.stdin.close()


class Panes(SpyCase):
    def on_screen(self, *requests, statements=(), directory=None):
        self.service = self.serve(directory or entry("ALICE", *statements))
        user = Screen(self.service.port)
        self.service.terminals.append(user)
        user.until("ESPION ONLINE")
        user.ask("login alice", "PASSWORD:")
        user.type("SESAME", "spy", *requests)
        user.press("panel\r\n", "REGISTERS")
        return user

    def test_80_columns_lose_nothing_of_the_status_or_of_a_report(self):
        user = self.on_screen("iplspy turns", statements=["OPTION MODEL 370"])
        user.press("g", r"(?s)\*\*\*INTERRUPT.*NEW PSW 0000000000000416.*SVC 1.*75:\s+SVC\s+YIELD.*STOP ON")
        user.press(":set psw 07ada0000000049c\r", r"PROBLEM, KEY A, ENABLED, EC MODE, TRANSLATING, CC 2,\s+AT 00049C\.V")

    def test_in_a_wait_the_code_shows_what_led_into_it(self):
        user = self.on_screen("iplspy turns", "on all normal", "go")
        user.press("", "IN THE WAIT STATE", r"\{W00046A +54 +ALLDONE +LPSW", r"B +DISPATCH")
        user.press(":iplspy turns\r:store 404 0000\rg", r"\{W000404")

    def test_code_that_is_mapped_elsewhere_has_its_source_and_its_virtual_addresses(self):
        tables = "store 2000 f0002040", "store 2040 000000080000", "set cr 0 800000", "set cr 1 2000"
        user = self.on_screen("iplspy turns", *tables, "set psw 04080000 2400", "break dispatch",
                              statements=["OPTION MODEL 370"])
        user.press("", r">002400\.V +28 +BEGIN", r"\* 002404\.V +29 +DISPATCH")

    def test_the_key_v_goes_through_the_views(self):
        user = self.on_screen("iplspy turns", "on all normal", "break addup", "go", statements=["OPTION MODEL 370"])
        user.press("v", r"CALLED FROM ─.*\n +000474 NEXTNUM\+2.*BAL R14,ADDUP")
        user.press("v:set cr 9 5\r", "CONTROL REGISTERS", "C2 +FFFFFFFF", r"C9 +\{00000005\}", "C15 00000200")
        user.press("v", "CHANNEL ─.*\n +NO START")
        user.press("g", "CHANNEL ─ 009 SIO AT 00044A, CC 0", "WRITE AND RETURN, 12 .*'SQUARES 0000'\n +CHANNEL END")
        user.press("v:at 400\r\r", r"(?m)^─ STOPS")
        user.press(":panel view storage\r", "─ STORAGE")

    def test_with_a_history_the_calls_are_those_that_were_seen(self):
        user = self.on_screen("iplspy turns", "on all normal", "record on", "break keepregs", "go")
        user.press("jv", r"CALLED FROM ─.*\n +00049A SVC ADDUP\+A.*\n +000474 NEXTNUM\+2 +62:")
        user.press(" ", r"\* 000432")
        user.press(":clear at\r:back 6\r", r"CALLED FROM ─.*\n +000474 NEXTNUM\+2 +62:")

    def test_a_large_screen_has_every_pane_and_a_program_that_was_started_before_it(self):
        user = self.on_screen("iplspy turns", "on all normal", "go", statements=["OPTION MODEL 370"])
        user.resize(120, 44)
        user.press("", "CONTROL REGISTERS", "CALLED FROM", "STOPS", "STORAGE",
                   "CHANNEL ─ 009 AS STORAGE NOW HAS IT.*\n +0004A8 WRITE AND RETURN, 12")

    def test_a_model_without_control_registers_has_no_such_view(self):
        user = self.on_screen("iplspy turns")
        user.press("vv", "─ CHANNEL")
        user.press(":panel view control\r", "NO CONTROL REGISTERS")

    def test_debraines_machine_has_all_its_pairs_and_its_whole_psw(self):
        directory = "USER ALICE SESAME 256K 256K G\n OPTION MODEL DEBRAINE\n CONSOLE 009 1052\n"
        user = self.on_screen("iplspy asa", directory=directory)
        user.press(":set gpr 15 110\r:set gpr 15' 3008\r", r"R15 00000110 \{00003008\}", "R0 +0{8} ",
                   r"PSW( \w{8}){3} +SUPERVISOR.*AT 0,\d+\.\d+", r"\{>0,\d+\.\d+ ")
        user.resize(132, 30)
        user.press("", r"R15 00000110 \{00003008\} 272,3\.08")

    def test_the_dps_6_has_both_its_sets(self):
        directory = "USER ALICE SESAME 256K 256K G\n OPTION MODEL DPS6\n CONSOLE 500 KSR\n"
        user = self.on_screen("iplspy exec6", directory=directory)
        user.press("vv", r"R7 \w{4} +B7 +\w{6}", r"STATUS( \w{4}){4} +LEVEL", "M1 00 +M2 00")
