"""Mark the mock class of thirty with ``ieit mark``, and compare the sheet with what was planted.

``python -m tests.benchmarks.marking FOLDER`` leaves the class and its page in a new FOLDER.
"""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path

from tests.course import classroom

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    classroom.hand_in(folder)
    start = time.monotonic()
    subprocess.run([sys.executable, "-m", "ieit", "mark", folder, *sys.argv[2:]], check=True)
    cpu = os.times().children_user + os.times().children_system
    print(f"{time.monotonic() - start:.0f} s by the clock, {cpu:.0f} s of CPU")
    with (folder / "marks/marks.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {int(row["file"][:2]): row for row in csv.DictReader(file)}
    for number, row in sorted(rows.items()):
        usual = "not run" if number in classroom.UNREADABLE else "passed"
        wanted = [classroom.FAULTS.get(number, {}).get(n, usual) for n in range(1, 6)]
        assert [row[f"exercise {n}"] for n in range(1, 6)] == wanted, row
        assert bool(row["matches"]) == (number in classroom.MATCHES), row
    print(f"All {len(rows)} rows are as planted.")
