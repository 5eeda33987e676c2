"""The layouts of the dashboards. A dashboard's notebook only calls one of them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
