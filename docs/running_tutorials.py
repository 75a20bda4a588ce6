"""A Sphinx extension that turns the tutorials into notebooks, so that MyST-NB runs them and shows their output.

The pages stay plain Markdown. Each `sh` and `python` block is run in turn in one temporary folder, a `toml` block is
saved there as study.toml, and each PNG picture that a shell block names is shown. A failure stops the build.
"""

import os
import re
import sys
from pathlib import Path

NOTEBOOK = "---\nfile_format: mystnb\nkernelspec:\n  name: python3\n---\n"
# The notebook's first cell. Notes are printed as the command line prints them, without Python's file and line.
SET_UP = """%matplotlib inline
import os, pathlib, subprocess, warnings
from IPython.display import Image
from weathergen.cli.terminal import show_warning

warnings.showwarning = show_warning
os.environ.pop("FORCE_COLOR", None)

def sh(commands):
    done = subprocess.run(["bash", "-ec", commands], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.returncode == 0, done.stdout
    print(done.stdout.replace(os.getcwd() + os.sep, ""), end="")

def toml(text):
    pathlib.Path("study.toml").write_text(text)
"""


def cell(code, tag=None):
    tags = f":tags: [{tag}]\n" if tag else ""
    return f"\n```{{code-cell}} ipython3\n{tags}{code}```\n"


def as_cells(block):
    language, code = block.groups()
    if language == "python":
        return cell(code)
    pictures = [cell(f"Image({name!r})\n", "remove-input") for name in re.findall(r"(\S+\.png)", code)]
    return "".join([block[0], cell(f"{language}({code!r})\n", "remove-input"), *pictures])


def to_notebook(sphinx, page, source):
    if page.startswith("tutorial-"):
        title, text = source[0].split("\n", 1)
        text = re.sub(r"^```(sh|toml|python)\n(.*?)^```\n", as_cells, text, flags=re.DOTALL | re.MULTILINE)
        source[0] = f"{NOTEBOOK}{title}\n{cell(SET_UP, 'remove-cell')}{text}"


def setup(sphinx):
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # to find `weathergen`
    sphinx.connect("source-read", to_notebook)
