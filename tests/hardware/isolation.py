"""A network of nothing but loopback: ``python -m tests.hardware.isolation COMMAND...``

LSL searches by multicast and listens on every interface, so it is never tried outside one.
"""

import os
import socket
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

UNSHARE = ["unshare", "--map-root-user", "--net"]
# Without KnownPeers, only one of a machine's outlets would hear a search.
SETTINGS = """
[multicast]
ResolveScope = machine
[lab]
KnownPeers = {127.0.0.1}
[log]
level = -3
"""
SIOCSIFFLAGS, IFF_UP = 0x8914, 1


def is_isolated():
    interfaces = [name for _index, name in socket.if_nameindex()]
    return interfaces == ["lo"] and "IEIT_ISOLATED" in os.environ


def why_impossible():
    """The reason why no such network can be made here, or the empty string."""
    listing = "import socket; print(*(name for _, name in socket.if_nameindex()))"
    try:
        done = subprocess.run([*UNSHARE, sys.executable, "-c", listing], capture_output=True)
    except OSError:
        return "there is no program unshare"
    if done.stdout.split() != [b"lo"]:
        return (done.stderr or b"it has " + done.stdout).decode().strip()
    return ""


def run_inside(command):
    import fcntl

    os.environ["IEIT_ISOLATED"] = "1"
    assert is_isolated()
    with socket.socket() as handle:
        fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "lsl_api.cfg"
        settings.write_text(SETTINGS)
        return subprocess.call(command, env=os.environ | {"LSLAPICFG": str(settings)})


if __name__ == "__main__":
    if sys.argv[1] == "--inside":
        sys.exit(run_inside(sys.argv[2:]))
    again = [sys.executable, "-m", __spec__.name, "--inside", *sys.argv[1:]]
    sys.exit(subprocess.call([*UNSHARE, *again]))
