"""Usage: prompt.py FCS    Types at the prompt through a pseudo-terminal."""
import os
import pathlib
import pty
import re
import select
import sys
import tempfile
import time
import unittest

FCS = os.path.abspath(sys.argv.pop(1))
HEAT = "problem heat(u) on disk([0, 0], 1) { dt(u) = lap(u); u = x on boundary; u = x at t = 0 }"


class Terminal:
    def __init__(self, folder, *arguments, **environment):
        self.process, self.line = pty.fork()
        if self.process == 0:
            os.chdir(folder)
            os.execve(FCS, [FCS, *arguments], {"TERM": "xterm", "XDG_STATE_HOME": folder,
                                               "INPUTRC": os.devnull, **environment})
        self.greeting = self.wait_for("fcs> ")

    def wait_for(self, text):
        seen = ""
        while text not in seen:
            assert select.select([self.line], [], [], 120)[0], f"no {text!r} in {seen!r}"
            seen += os.read(self.line, 1).decode("latin-1")
        return re.sub(r"\x1b\[\?2004[hl]|\r", "", seen)

    def press(self, keys):
        os.write(self.line, keys.encode())

    def enter(self, keys, prompt="fcs> "):
        self.press(keys + "\r")
        self.wait_for("\n")
        return self.wait_for(prompt).removesuffix(prompt).strip()

    def leave(self):
        self.press("\x04")
        status = os.waitpid(self.process, 0)[1]
        os.close(self.line)
        assert status == 0, status


class Prompt(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())

    def start(self, *arguments, **environment):
        terminal = Terminal(self.folder, *arguments, **environment)
        self.addCleanup(terminal.leave)
        return terminal

    def test_values_and_summaries(self):
        t = self.start()
        self.assertEqual(t.enter("1 + 2"), "3")
        self.assertEqual(t.enter("dx(sin(x))"), "cos(x)")
        self.assertEqual(t.enter("disk([0, 1], 1)"), "domain in 2D, within x = -1..1, y = 0..2")
        self.assertEqual(t.enter(HEAT), "")
        self.assertIn("    u = x on boundary", t.enter("heat"))
        self.assertIn("values from -1 to 1", t.enter("solve(heat, 0.1, 1e-6, fc(0.1), adi(0.05))"))
        self.assertIn("..., 1] (1000 items)", t.enter("linspace(0, 1, 1000)"))
        self.assertIn("    sum(1..100)", t.enter("help(sum)"))

    def test_continuation_and_errors(self):
        t = self.start()
        for line in ["fn f(a) {", "return [a,", "2 * a] +"]:
            t.enter(line, "...> ")
        t.enter("1 }")
        self.assertIn("\x1b[31merror:", t.enter("let b = 5; f(nothing)"))
        self.assertEqual(t.enter("f(2)"), "[3, 5]")

    def test_no_colour(self):
        self.assertNotIn("\x1b", self.start(NO_COLOR="1").enter("1 / 0"))

    def test_completion(self):
        pathlib.Path(self.folder, "my parts.fcs").write_text("let thickness = 7")
        t = self.start()
        t.enter('impo\t "./my\t')
        self.assertEqual(t.enter("2*thick\t"), "14")
        self.assertEqual(t.enter("lins\t(0, 1, 2)"), "[0, 1]")
        self.assertEqual(t.enter("adi(1, ric\t2)"), "adi(step = 1, richardson = 2)")

    def test_interrupts(self):
        t = self.start("--quiet")
        t.enter("let kept = 41; " + HEAT)
        for endless in ["while true { }", "solve(heat, 1e6, 1e-6, fc(0.02), adi(1e-3))"]:
            t.press(f"print(6 * 7); {endless}\r")
            t.wait_for("42")
            time.sleep(0.3)
            t.press("\x03")
            self.assertIn("interrupted", t.wait_for("fcs> "))
        t.enter("kept = (0 +", "...> ")
        t.press("\x03")
        t.wait_for("fcs> ")
        self.assertEqual(t.enter("kept + 1"), "42")

    def test_history_and_a_file_first(self):
        first = Terminal(self.folder)
        first.enter("[base,", "...> ")
        first.enter("2]")
        first.leave()
        pathlib.Path(self.folder, "a.fcs").write_text("let base = 1; assert(false)")
        t = self.start("-i", "a.fcs")
        self.assertIn("assertion failed", t.greeting)
        self.assertIn("[1, 2]", t.enter("\x10"))


unittest.main()
