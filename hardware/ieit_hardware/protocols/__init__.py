"""Wire protocols. A decoder turns bytes into samples and never touches a port."""

from ieit._checks import check_option
from ieit_hardware.protocols.backyard import BackyardDecoder
from ieit_hardware.protocols.chords import ChordsDecoder
from ieit_hardware.protocols.cyton import CytonDecoder
from ieit_hardware.protocols.decoder import Decoder
from ieit_hardware.protocols.framed import FramedDecoder
from ieit_hardware.protocols.olimex import OlimexDecoder
from ieit_hardware.protocols.plotter import PlotterDecoder

_DECODERS: dict[str, type[Decoder]] = {
    "plotter": PlotterDecoder,
    "ieit": FramedDecoder,
    "backyard": BackyardDecoder,
    "olimex": OlimexDecoder,
    "cyton": CytonDecoder,
    "chords": ChordsDecoder,
}
PROTOCOLS = tuple(_DECODERS)


def make_decoder(protocol: str, channels: int | None = None) -> Decoder:
    """Make a decoder, which turns a board's bytes into samples.

    Parameters
    ----------
    protocol : str
        One of :data:`PROTOCOLS`.
    channels : int, optional
        How many the board sends. Only ``"backyard"`` needs it; the others ignore it.

    Returns
    -------
    Decoder
        Its ``feed(bytes)`` returns the completed samples, of shape (n, channels).

    Examples
    --------
    >>> make_decoder("backyard", 2).feed(bytes.fromhex("84 00 05 3C 84"))
    array([[512., 700.]])
    """
    check_option("protocol", protocol, PROTOCOLS)
    if protocol == "backyard" and channels is not None:
        return BackyardDecoder(channels)
    return _DECODERS[protocol]()
