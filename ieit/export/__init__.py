"""Decision rules as C99, and as a sketch for the Arduino Uno."""

from typing import TYPE_CHECKING

from ieit._lazy import lazy_exports

if TYPE_CHECKING:
    from ieit.export.c99 import to_c
    from ieit.export.program import Program
    from ieit.export.uno import to_uno

__all__ = ["Program", "to_c", "to_uno"]
__getattr__ = lazy_exports(__name__)
