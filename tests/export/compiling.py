"""Compile exported C as strictly as gcc can, and call it."""

import ctypes
import subprocess
from typing import NamedTuple

import numpy as np

from tests.tools import need_program

STRICT = ("-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror")


def run(program, *arguments, folder):
    command = [need_program(program), *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stderr[-3000:]
    return result.stdout


class Answers(NamedTuple):
    predicted: list
    decided: list
    memberships: np.ndarray


class Compiled:
    """An exported program named "gestures", as a shared library in a folder of its own."""

    def __init__(self, program, folder):
        program.write(folder)
        run("gcc", *STRICT, "-shared", "-fPIC", "gestures.c", "-o", "c.so", "-lm", folder=folder)
        self.library = ctypes.CDLL(str(folder / "c.so"))
        self._real = np.float32 if "typedef float" in program.files["gestures.h"] else np.float64

    def names(self, count):
        names = (ctypes.c_char_p * count).in_dll(self.library, "gestures_names")
        return [name.decode() for name in names]

    def answers(self, inputs, classes):
        rows = np.ascontiguousarray(inputs, dtype=self._real)
        memberships = np.empty((len(rows), len(classes)), dtype=self._real)
        labels = [*classes.tolist(), None]
        predict, decide = self.library.gestures_predict, self.library.gestures_decide
        return Answers(
            [labels[predict(row.ctypes, None)] for row in rows],
            [labels[decide(r.ctypes, m.ctypes)] for r, m in zip(rows, memberships, strict=True)],
            memberships,
        )


def section_sizes(tool, file):
    rows = (line.split() for line in run(tool, "-A", file, folder=file.parent).splitlines())
    return {row[0]: int(row[1]) for row in rows if row and row[0].startswith(".")}


def measure(program, folder):
    """The bytes of tables, code, variables and stack that ``gcc -Os`` gives."""
    program.write(folder)
    flags = ("-Os", "-fno-pic", "-fstack-usage", "-fdata-sections")
    run("gcc", *STRICT, *flags, "-c", "gestures.c", folder=folder)
    sizes = section_sizes("size", folder / "gestures.o")
    tables, code, variables = (
        sum(size for name, size in sizes.items() if name.startswith(kinds))
        for kinds in (".rodata", ".text", (".data", ".bss"))
    )
    # No function is recursive, so all frames together bound the stack.
    frames = (folder / "gestures.su").read_text(encoding="utf-8").splitlines()
    return tables, code, variables, sum(int(line.split("\t")[1]) for line in frames)
