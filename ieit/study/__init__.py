"""The results behind the widgets: rules learned on some trials and scored on the others."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
