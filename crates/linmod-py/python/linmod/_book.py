"""An EPUB: reading it, editing it and saving it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._errors import Error
from ._page import Page, parse, script_text
from ._reading import Reading, ReadOptions
from ._records import Segment
from ._search import AimOptions, SearchOptions, as_fields, with_dollar_groups
from ._translating import Listing, SegmentOptions, TakeOptions, Taking, Translations, XliffOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


def open_book(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Book:
    """Read an EPUB, so that `Book.save` can write it back. No file is left open."""
    file = Path(path).absolute()
    content = _native.read_file(file, Reading(**options))
    book = Book(content, **options)
    book._path = file
    book._file = _native.OwnFile(file, content)
    return book


class Book:
    """An EPUB. An edit is made in all its pages or in none, and its manifest follows. `bytes(book)` gives the file."""

    __slots__ = ("_file", "_native", "_options", "_path")

    def __init__(self, content: bytes, **options: Unpack[ReadOptions]) -> None:
        self._native = _native.Book(content, Reading(**options))
        self._options = options
        self._path: Path | None = None
        self._file: _native.OwnFile | None = None

    def pages(self) -> dict[str, Page]:
        """Return a copy of each page by its name, in reading order. Edits of a copy do not change the book."""
        return {name: parse(content, name="a.xhtml", **self._options) for name, content in self._native.pages()}

    def run(self, script: Iterable[Mapping[str, object]] | str, *, expect: int | str | None = None) -> list[int]:
        """Make the edits of a script, and return the number of matches of each. `expect` counts in the whole book."""
        return self._native.run(script_text(script), None if expect is None else str(expect))

    def replace(self, old: str, new: str, **options: Unpack[SearchOptions]) -> int:
        """As `Page.replace`. With `everywhere=True`, the title, the description and the contents get it too."""
        expect = options.pop("expect", None)
        if options.pop("regex", False):
            return self._run_one({"op": "replaceText", "regex": old, "with": with_dollar_groups(new)}, options, expect)
        return self._run_one({"op": "replaceText", "find": old, "with": new}, options, expect)

    def replace_url(self, old: str, new: str, **options: Unpack[AimOptions]) -> int:
        """As `Page.replace_url`, in the style sheets too."""
        expect = options.pop("expect", None)
        return self._run_one({"op": "replaceUrl", "from": old, "to": new}, options, expect)

    def _run_one(self, edit: dict[str, object], options: Mapping[str, object], expect: int | str | None) -> int:
        return self.run([edit | as_fields(options)], expect=expect)[0]

    def segments(self, **options: Unpack[SegmentOptions]) -> list[Segment]:
        """Return the text of the pages, the drawings, the title, the description and the contents."""
        return [Segment(*found) for found in self._native.segments(Listing(**options))]

    def xliff(self, **options: Unpack[XliffOptions]) -> str:
        """Return the `segments` as an XLIFF file, for translation tools."""
        return self._native.xliff(Listing(**options), self._path.name if self._path else "book.epub")

    def take_segments(self, translations: Translations, **options: Unpack[TakeOptions]) -> None:
        """Put new text in place of segments, as `Page.take_segments` does."""
        self._native.take_over_segments(Taking(translations, **options))

    def save(self, path: str | os.PathLike[str] | None = None) -> bool:
        """Write the book, as `Page.save` writes a page. Returns whether anything was written."""
        if path is not None and (self._path is None or os.path.realpath(path) != os.path.realpath(self._path)):
            _native.write_file(path, bytes(self), self._path)
            return True
        if self._file is None:
            raise Error("this book was not opened from a file, so save() needs a path")
        return self._file.replace(bytes(self))

    def __bytes__(self) -> bytes:
        return self._native.to_bytes()
