"""Exported source files, and what they need of a chip."""

from dataclasses import dataclass
from pathlib import Path

from ieit._files import atomic_write, writing
from ieit._types import AnyPath
from ieit.errors import FileError
from ieit.i18n import _

SKETCH = "sketch.ino"


@dataclass(frozen=True)
class Program:
    """Exported source files, and what they need of a chip.

    Attributes
    ----------
    files : dict of str to str
        The text of each file, by its name.
    notes : tuple of str
        For whoever builds them.
    tables, variables : int
        Bytes of constants and of static memory, counted.
    code, stack : int
        Bytes. They depend on the compiler, and are allowances with a margin.
    """

    files: dict[str, str]
    notes: tuple[str, ...]
    tables: int
    code: int
    variables: int
    stack: int

    @property
    def flash(self) -> int:
        """Bytes of tables and code."""
        return self.tables + self.code

    @property
    def ram(self) -> int:
        """Bytes of variables and stack."""
        return self.variables + self.stack

    def __repr__(self) -> str:
        return f"<Program {', '.join(self.files)}: flash {self.flash} B, RAM {self.ram} B>"

    def __str__(self) -> str:
        flash = _("Flash: {0.flash} bytes ({0.tables} of tables, about {0.code} of code).")
        ram = _("RAM: {0.ram} bytes ({0.variables} of variables, about {0.stack} of stack).")
        return "\n".join([flash.format(self), ram.format(self), *self.notes])

    def write(self, folder: AnyPath, *, overwrite: bool = False) -> list[Path]:
        """Write the files. A sketch takes the name of its folder, as the Arduino IDE demands.

        Parameters
        ----------
        folder : str or Path
            It is made if need be.
        overwrite : bool, default False
            Replace files that are there already.

        Returns
        -------
        list of Path
            The files that were written.
        """
        home = Path(folder)
        renamed = {SKETCH: f"{home.resolve().name}.ino"}
        texts = {home / renamed.get(name, name): text for name, text in self.files.items()}
        with writing(home):
            home.mkdir(parents=True, exist_ok=True)
            taken = [path for path in texts if path.exists()]
        if taken and not overwrite:
            message = _("{path} exists. Choose another folder, or ask to overwrite it.")
            raise FileError(message.format(path=taken[0]))
        for path, text in texts.items():
            with atomic_write(path) as file:
                file.write(text.encode("utf-8"))
        return list(texts)
