"""Scripts and styles: compressed once, and kept by the browser."""

import gzip
import mimetypes
from functools import lru_cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from jupyter_server.base.handlers import FileFindHandler
from tornado import web
from voila.static_file_handler import MultiStaticFileHandler, TemplateStaticFileHandler

# Never the system's own table: on some Windows machines it calls a script plain text.
_TEXT_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}
#: With the version in its address, a file never changes.
VOILA_FOLDER = f"voila/static-{version('voila')}"
BOKEH_FOLDER = f"bokeh-{version('bokeh')}"


def correct_mime_types() -> None:
    for ending, kind in _TEXT_TYPES.items():
        mimetypes.add_type(kind, ending)


@lru_cache(maxsize=512)
def _compressed(path: str, _modified: float) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)


class Asset(web.StaticFileHandler):
    """Tornado's own compression would do its work again for each visitor."""

    #: Whether every address of this route has a version or a hash in it.
    is_versioned = True

    def validate_absolute_path(self, root: str, absolute_path: str) -> str | None:
        path = super().validate_absolute_path(root, absolute_path)
        accepted = "gzip" in self.request.headers.get("Accept-Encoding", "")
        self._packed = None
        if path and accepted and Path(path).suffix in _TEXT_TYPES:
            self.request.headers.pop("Range", None)
            self._packed = _compressed(path, Path(path).stat().st_mtime)
        return path

    def get_content_size(self) -> int:
        return len(self._packed) if self._packed else super().get_content_size()

    def get_content(self, *part: Any) -> Any:  # type: ignore[override]
        return self._packed or super().get_content(*part)

    def compute_etag(self) -> None:
        """The time of the last change serves instead."""

    def set_headers(self) -> None:
        super().set_headers()
        lasts = self.is_versioned or "v" in self.request.arguments
        self.set_header("Cache-Control", "max-age=31536000, immutable" if lasts else "no-cache")
        self.set_header("Vary", "Accept-Encoding")
        if self._packed:
            self.set_header("Content-Encoding", "gzip")


class VoilaAsset(Asset, MultiStaticFileHandler):
    pass


class ExtensionAsset(Asset, FileFindHandler):
    pass


class TemplateAsset(Asset, TemplateStaticFileHandler):
    is_versioned = False


def bokeh_scripts() -> Path:
    """The installed package's, so that the versions agree. The server does not import it."""
    spec: Any = find_spec("bokeh")
    return Path(spec.origin).parent / "server/static/js"


class CompileOnce(jinja2.BaseLoader):
    """Voila would compile the templates for each page. This loads none, but brings a cache."""

    def __init__(self, folder: str) -> None:
        self._cache = jinja2.FileSystemBytecodeCache(folder)

    def get_source(self, environment: jinja2.Environment, template: str) -> Any:
        environment.bytecode_cache = self._cache
        raise jinja2.TemplateNotFound(template)
