"""Information-extreme intelligent technology (IEI) for recognizing hand gestures from EMG.

Open a recording with ``read`` or take an ``example``, ``train`` a ``GestureRecognizer`` on it, and
``save`` the model. The subpackages hold the rest: ``data``, ``signals``, ``evaluation``,
``baselines``, ``export`` and ``batch``.

>>> import ieit
>>> trained = ieit.train(ieit.example("simulated"))
>>> trained.exam.accuracy > 0.9
True
"""

import lazy_loader

from ieit import _compat

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_compat.keep_modules()
