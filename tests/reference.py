"""Usage: reference.py FCS    Checks docs/builtins.md against the command, and runs every script in the docs."""
import pathlib
import re
import subprocess
import sys
import tempfile

root = pathlib.Path(__file__).parent.parent
prelude, *entries = (root / "docs/builtins.md").read_text().split("\n### ")


def code_of(text):
    return "".join(line[4:] + "\n" for line in text.splitlines() if line.startswith("    "))


def at_prompt(code):
    with tempfile.TemporaryDirectory() as scratch:
        done = subprocess.run([pathlib.Path(sys.argv[1]).resolve(), "--threads", "1", "-i"], input=code,
                              text=True, capture_output=True, check=True, cwd=scratch)
    assert not done.stderr, done.stderr
    return done.stdout


headings = [entry.splitlines()[0] for entry in entries]
names = [heading.split("(")[0] for heading in headings]
for source in (root / "runtime/builtins").glob("*.c"):
    table = source.read_text().partition("\nconst builtin ")[2]
    for name in re.findall(r'\{"(\w+)",\s*\{', table):
        assert name in names, f"{name} has no entry"

imports = "".join(f"import {module.stem}\n" for module in (root / "stdlib").glob("*.fcs"))
shown = at_prompt(imports + "".join(f"{name}\nhelp(\"{name}\")\n" for name in names))
signatures = re.sub(r" = [\d.]+", "", shown)
for heading, entry in zip(headings, entries):
    assert "(" not in heading or f"function {heading}\n" in signatures, heading
    assert code_of(entry), f"{heading} has no example"
    assert entry.split("\n## ")[0].replace("`", "").strip() in shown, heading

at_prompt(code_of(prelude) + "".join(map(code_of, entries)))

for page in [root / "README.md", *(root / "docs").glob("*.md")]:
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    assert all(language for language, _ in blocks), f"{page} has a block with no language"
    at_prompt("".join(code for language, code in blocks if language == "fcs"))
assert re.search(r"```fcs\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)[1] in (root / "examples/heat_plate.fcs").read_text()
print(len(entries), "entries")
