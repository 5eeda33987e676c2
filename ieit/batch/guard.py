"""A script that kills a kernel once its own input closes: ``guard.py PID FOLDER``.

The input closes also when the batch is killed outright. A kernel watches for that itself, but
cannot while compiled code holds its interpreter, and it would leave its children behind.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    kernel, folder = int(sys.argv[1]), sys.argv[2]
    farewell = sys.stdin.buffer.read()
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(kernel, signal.SIGTERM)
        else:
            os.killpg(kernel, signal.SIGKILL)
    if not farewell:  # the batch is gone, so no one else will tidy up
        shutil.rmtree(folder, ignore_errors=True)
