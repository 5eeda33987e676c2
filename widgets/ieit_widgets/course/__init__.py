"""What the notebooks of the course call: a variant's data, the checks, charts and the report."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
