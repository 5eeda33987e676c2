"""Python values as C source, and the templates that they go into."""

import string
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ieit.errors import ParameterError
from ieit.i18n import _

# Left out: the quote and the backslash, "?" for trigraphs, and "*" and "/" for comments.
_HARMLESS = frozenset(string.ascii_letters + string.digits + " !#%&'()+,-.:;<=>[]^_{|}~")
_LINE = 96


def string_literal(text: str) -> str:
    r"""UTF-8 in octal escapes, which unlike hexadecimal ones cannot swallow the next character.

    >>> print(string_literal('ё "1"'))
    "\321\221 \0421\042"
    """
    return '"{}"'.format(
        "".join(chr(byte) if chr(byte) in _HARMLESS else f"\\{byte:03o}" for byte in utf8(text))
    )


def utf8(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")


def comment(text: str) -> str:
    """Text for people to read, with nothing that could end or extend a comment."""
    return "".join(each if each in _HARMLESS or each.isalnum() else "_" for each in text)


def unsigned(values: ArrayLike) -> NDArray[Any]:
    """The values in the narrowest unsigned type that holds them."""
    array = np.asarray(values)
    return array.astype(np.min_scalar_type(int(array.max())))


@dataclass(frozen=True)
class Dialect:
    """How numbers are written: as ``float`` if ``single``, else as ``double``."""

    single: bool

    @property
    def real_size(self) -> int:
        return 4 if self.single else 8

    def size(self, table: NDArray[Any]) -> int:
        return table.size * (self.real_size if table.dtype.kind == "f" else table.itemsize)

    def number(self, value: float) -> str:
        if not self.single:
            return repr(float(value))
        if abs(value) > float(np.finfo(np.float32).max):
            message = _("The model holds {value:g}, which is too large for single precision.")
            raise ParameterError(message.format(value=value))
        return f"{np.float32(value)!s}f"

    def table(self, values: NDArray[Any], name: str) -> str:
        """The definition of a constant array."""
        is_real = values.dtype.kind == "f"
        items = [(self.number if is_real else str)(value) for value in values.ravel().tolist()]
        count = _LINE // (max(map(len, items)) + 2)
        lines = ",\n  ".join(
            ", ".join(items[at : at + count]) for at in range(0, len(items), count)
        )
        kind = "real" if is_real else f"{values.dtype}_t"
        return f"static const ROM {kind} {name}[{len(items)}] = {{\n  {lines}\n}};"

    def render(self, template: str, **values: Any) -> str:
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        environment.globals.update(single=self.single, f="f" if self.single else "")
        environment.filters.update(
            number=self.number, table=self.table, string=string_literal, comment=comment
        )
        return environment.get_template(f"{template}.j2").render(values)
