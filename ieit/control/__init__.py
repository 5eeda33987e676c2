"""From a stream of samples to the gesture that a hand may follow, with no device or thread."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
