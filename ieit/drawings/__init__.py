"""Pictures of the arm, the hand and each step of the method, as SVG that a notebook shows."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
