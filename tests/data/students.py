"""A file as a Ukrainian student's spreadsheet saves it."""

import numpy as np

GESTURES = ("спокій", "кулак", "долоня")
_STRENGTHS = ((1, 1), (6, 2), (2, 6))


def student_file(path, *, clock=True, seed=0):
    """Six trials of a second for each gesture, on two channels at 500 Hz."""
    random, lines = np.random.default_rng(seed), [["Час (мс)", "Згинач", "Розгинач", "Жест"]]
    for trial in range(18):
        for first, second in random.normal(size=(500, 2)) * _STRENGTHS[trial % 3]:
            lines.append(
                [str(2 * len(lines)), f"{first:.3f}", f"{second:.3f}", GESTURES[trial % 3]]
            )
    text = "".join(";".join(cells[not clock :]) + "\r\n" for cells in lines)
    path.write_bytes(text.replace(".", ",").encode("cp1251"))
    return path
