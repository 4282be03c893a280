"""Usage: reference.py FCS    Checks docs/builtins.md against the command, and runs its examples."""
import pathlib
import re
import subprocess
import sys

root = pathlib.Path(__file__).parent.parent
prelude, *entries = (root / "docs/builtins.md").read_text().split("\n### ")


def code_of(text):
    return "".join(line[4:] + "\n" for line in text.splitlines() if line.startswith("    "))


def at_prompt(code):
    done = subprocess.run([sys.argv[1], "--threads", "1", "-i"], input=code, text=True,
                          capture_output=True, check=True)
    assert not done.stderr, done.stderr
    return done.stdout


headings = [entry.splitlines()[0] for entry in entries]
names = [heading.split("(")[0] for heading in headings]
for source in (root / "runtime/builtins").glob("*.c"):
    table = source.read_text().partition("\nconst builtin ")[2]
    for name in re.findall(r'\{"(\w+)",\s*\{', table):
        assert name in names, f"{name} has no entry"

shown = at_prompt("import shapes\n" + "".join(f"{name}\nhelp(\"{name}\")\n" for name in names))
signatures = re.sub(r" = [\d.]+", "", shown)
for heading, entry in zip(headings, entries):
    assert "(" not in heading or f"function {heading}\n" in signatures, heading
    assert code_of(entry), f"{heading} has no example"
    assert entry.split("\n## ")[0].replace("`", "").strip() in shown, heading

at_prompt(code_of(prelude) + "".join(map(code_of, entries)))
print(len(entries), "entries")
