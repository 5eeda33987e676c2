"""Decision rules as C99, and as a sketch for the Arduino Uno."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
