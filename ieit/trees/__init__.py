"""Class trees: the tree type, its builders, and the routing of a realization through it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
