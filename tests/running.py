"""What the Python tests share: a scratch folder, and the command from their first argument."""
import os
import pathlib
import subprocess
import sys
import tempfile

FCS = pathlib.Path(sys.argv[1]).resolve()
HERE = pathlib.Path(__file__).resolve().parent
SCRATCH = tempfile.TemporaryDirectory()
os.chdir(SCRATCH.name)


def attempt(code, **options):
    done = subprocess.run([FCS, "--threads", "1", "-"], input=code if isinstance(code, bytes) else code.encode(),
                          capture_output=True, check=False, **options)
    return done.returncode, done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")


def run(code, **options):
    status, printed, said = attempt(code, **options)
    assert status == 0 and not said, (code[:2000], said)
    return printed


def refused(code, *words, **options):
    status, _, said = attempt(code, **options)
    assert status == 1 and "Sanitizer" not in said and all(word in said for word in words), (code[:300], words, status, said)
