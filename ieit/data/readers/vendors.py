"""What the makers of devices add to a plain table."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ieit.data.readers.cells import NUMBER

_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|(?:^|[^\w\s] ?)(?:rate|fs|frequency)"
    r"|частота(?: дискрет\w+| вибірки| опитування)?)"
    r"[^\w\n]{0,40}(?:(k?hz|к?гц)[^\w\n]{0,40})?"
    rf"(\d{{1,3}}(?:[  ]\d{{3}})+|{NUMBER})\s*(khz|кгц)?",
    re.IGNORECASE | re.MULTILINE,
)
_HERTZ = re.compile(rf"(?<![\w.,-])({NUMBER}) ?(?:hz|гц)\b", re.IGNORECASE)


def stated_rate(preamble: str) -> float | None:
    """The rate that the lines above a table state.

    >>> stated_rate("Sampling rate (kHz): 2"), stated_rate("Baud rate: 9600")
    (2000.0, None)
    """
    if not (match := _RATE.search(preamble)):
        return None
    kilo = (match[1] or match[3] or "").lower().startswith(("k", "к"))
    digits = re.sub(r"\s|,(?=\d{3}$)", "", match[2]) if not kilo else match[2]
    return float(digits.replace(",", ".")) * (1000 if kilo else 1)


@dataclass(frozen=True)
class Vendor:
    name: str
    #: Found in the first lines of this vendor's files.
    mark: str
    #: Matches the names of the signal columns; the others are not even parsed.
    channels: str = ""
    #: The names of the columns, for files that have no header row.
    names: Callable[[str], list[str]] | None = None
    rate: Callable[[str], float | None] = stated_rate
    unit: Callable[[str], str] = lambda preamble: ""
    label_column: str | None = None
    gestures: Mapping[str, str] = field(default_factory=dict)


def _openbci_names(preamble: str) -> list[str]:
    count = re.search(r"Number of channels = (\d{1,3})", preamble)
    return ["index", *(f"EXG Channel {n}" for n in range(int(count[1]) if count else 8))]


def _opensignals_names(preamble: str) -> list[str]:
    devices = json.loads(preamble[preamble.index("{") : preamble.rindex("}") + 1]).values()
    ordered = sorted(devices, key=lambda device: device.get("position", 0))
    return [str(name) for device in ordered for name in device["column"]]


def _delsys_rate(preamble: str) -> float | None:
    """None if there are time columns, since each sensor has a rate of its own."""
    if re.search(r"X ?\[s\]|Time Series", preamble):
        return None
    rates = [float(rate.replace(",", ".")) for rate in _HERTZ.findall(preamble)]
    return max(rates, default=None)


def _delsys_unit(preamble: str) -> str:
    match = re.search(r"EMG.*? Unit: (\S+)", preamble)
    return match[1] if match else ""


PUTEMG = Vendor(
    "putEMG",
    r"\bTRAJ_GT\b",
    channels=r"EMG_\d+",
    rate=lambda preamble: 5120.0,
    label_column="TRAJ_GT",
    gestures={
        "-1": "",
        "0": "idle",
        "1": "fist",
        "2": "flexion",
        "3": "extension",
        "6": "pinch index",
        "7": "pinch middle",
        "8": "pinch ring",
        "9": "pinch little",
    },
)
VENDORS = (
    Vendor("OpenBCI", "%OpenBCI", r"EXG Channel \d+", _openbci_names, unit=lambda preamble: "µV"),
    Vendor("OpenSignals", "# OpenSignals", r"(?!nSeq$|DI$|[IO]\d$).+", _opensignals_names),
    Vendor(
        "Delsys",
        r"Domain Unit:|Trigno|X ?\[s\].*: EMG",
        channels=r"(?!.*Time Series)(.*: ?)?EMG\b.*",
        rate=_delsys_rate,
        unit=_delsys_unit,
    ),
    PUTEMG,
)
PLAIN = Vendor("text", "")


def vendor_of(preamble: str) -> Vendor:
    return next((vendor for vendor in VENDORS if re.search(vendor.mark, preamble)), PLAIN)
