"""Recordings, data sets, file readers, public sets and the simulated arm."""

import lazy_loader

from ieit._compat import with_moved_names

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__getattr__ = with_moved_names(__getattr__, __all__)
