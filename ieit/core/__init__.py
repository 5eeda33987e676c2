"""The method itself: functions from arrays to frozen results, over Numba kernels."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
