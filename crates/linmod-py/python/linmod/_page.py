"""A page: reading it, editing it and saving it."""

from __future__ import annotations

import json
import os
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from . import _native
from ._element import Comment, Element, Position, element_of
from ._errors import Error
from ._reading import Reading, ReadOptions
from ._records import Address, Heading, Left, Segment
from ._search import AimOptions, Match, Prepared, Search, SearchOptions, WordList, as_fields, with_dollar_groups
from ._translating import Listing, SegmentOptions, TakeOptions, Taking, Translations, XliffOptions
from ._wiki import Wiki

if TYPE_CHECKING:
    from typing_extensions import Unpack


def parse(html: str | bytes, *, name: str | os.PathLike[str] | None = None, **options: Unpack[ReadOptions]) -> Page:
    """Read a page or a fragment from text or from bytes.

    Args:
        html: Give bytes if you have them, so that `bytes(page)` keeps their encoding.
        name: The name of the file that it came from. Its extension tells the syntax, as with `.xhtml` or `.erb`.
        options: See `ReadOptions`.

    Raises:
        Error: The input is no HTML page, or is past a limit.
    """
    return Page(_native.Page(html, name, Reading(**options)))


def open(path: str | os.PathLike[str], **options: Unpack[ReadOptions]) -> Page:
    """Read a file, so that `Page.save` can write it back. No file is left open.

    Raises:
        OSError: The file cannot be read.
        Error: It is no HTML page, or is past a limit.
    """
    reading = Reading(**options)
    file = Path(path).absolute()
    content = _native.read_file(file, reading)
    page = Page(_native.Page(content, file, reading))
    page._path = file
    page._file = _native.OwnFile(file, content)
    return page


def script_text(script: Iterable[Mapping[str, object]] | str) -> str:
    if isinstance(script, Mapping):
        raise TypeError("a script is a list of edits, so put a single edit in a list")
    return script if isinstance(script, str) else json.dumps([dict(edit) for edit in script])


class Page:
    """An HTML page, from `open` or `parse`. `str(page)` and `bytes(page)` give its HTML with the edits.

    An edit is made whole, or raises `Error` and changes nothing. An edit that looks for its targets returns how many
    it found. Each edit is one step for `undo`.
    """

    __slots__ = ("__weakref__", "_file", "_native", "_path", "_saving")

    def __init__(self, native: _native.Page) -> None:
        """Do not call this: pages come from `open` and `parse`."""
        self._native = native
        self._path: Path | None = None
        self._file: _native.OwnFile | None = None
        self._saving = threading.RLock()

    @property
    def path(self) -> Path | None:
        """The file that it was opened from."""
        return self._path

    @property
    def encoding(self) -> str:
        """The encoding of its bytes, by the name that browsers use, such as "windows-1252"."""
        return self._native.encoding

    @property
    def syntax(self) -> str:
        """How it was read: as "html", as "xhtml", or in a template dialect such as "jinja"."""
        return self._native.syntax

    # Elements

    def select(self, selector: str) -> list[Element]:
        """Return the elements that match a CSS selector, in order."""
        return [Element(found) for found in self._native.select(selector)]

    def select_one(self, selector: str) -> Element | None:
        """Return the first element that matches a CSS selector, or `None`."""
        return element_of(self._native.select_first(selector))

    @property
    def comments(self) -> list[Comment]:
        """All comments, in order."""
        return [Comment(found) for found in self._native.comments()]

    # Text

    @property
    def text(self) -> str:
        """The text as a browser shows it, with a line for each block."""
        return self._native.text(None, None)

    def text_in(self, within: str | None = None, *, exclude: str | None = None) -> str:
        """Return the `text` of the elements that a CSS selector matches, without that of those that `exclude` does."""
        return self._native.text(within, exclude)

    def headings(self, *, within: str | None = None, exclude: str | None = None) -> list[Heading]:
        """Return the headings, in order."""
        return [Heading(*found) for found in self._native.headings(within, exclude)]

    def find(self, target: str | re.Pattern[str], **options: Unpack[SearchOptions]) -> list[Match]:
        """Return the matches of a phrase in the text as it reads, across tags and line breaks.

        A compiled pattern is matched by Python's `re`, in the text of each block.
        """
        return Prepared(self._native, target, options).matches()

    def replace(
        self, old: str | re.Pattern[str], new: str | Callable[[Match], str], **options: Unpack[SearchOptions]
    ) -> int:
        r"""Replace a phrase word by word, so that links and formatting stay on their words.

        `new` is plain text, or a function that returns the text for a `Match`. With `regex=True`, the text may name
        groups as `\1` and `\g<name>`, or as `$1` and `${name}`; write `\\` and `$$` for the signs themselves.
        With a compiled pattern, it is a template as for `re.sub`.
        """
        prepared = Prepared(self._native, old, options)
        search = prepared.search
        if callable(new):
            return self._native.replace_each(search, [(match.text, new(match)) for match in prepared.matches()])
        if not isinstance(old, str):
            return self._native.replace_each(search, prepared.expansions(new))
        return self._native.replace(search, with_dollar_groups(new) if search.regex else new)

    def replace_list(self, pairs: WordList | Mapping[str, str], **options: Unpack[SearchOptions]) -> int:
        """Replace many phrases in one pass. The longest match wins, and nothing is replaced twice."""
        words = pairs if isinstance(pairs, WordList) else WordList(pairs)
        return self._native.replace_as_listed(Search(words._native, **options))

    def wrap(self, target: str | re.Pattern[str], start_tag: str, **options: Unpack[SearchOptions]) -> int:
        """Put each match of a phrase in a new element, which is given as its start tag: `"<a href=/tea>"`.

        With `regex=True`, `$1` and `${name}` stand for groups there, and are escaped for their place.
        """
        return self._native.wrap_in(Prepared(self._native, target, options).search, start_tag)

    def insert(
        self, target: str | re.Pattern[str], position: Position, html: str, **options: Unpack[SearchOptions]
    ) -> int:
        """Insert HTML, as typed, at each match of a phrase. Groups work as in `wrap`."""
        return self._native.insert_html(Prepared(self._native, target, options).search, position, html)

    def left(self) -> list[Left]:
        """Return where the page still has what the last replacement or script was to replace, such as in scripts."""
        return [Left(*found) for found in self._native.left()]

    # Addresses

    def addresses(self, *, within: str | None = None, exclude: str | None = None) -> list[Address]:
        """Return the URLs in attributes, in CSS and in embedded JSON, in order."""
        return [Address(*found) for found in self._native.addresses(within, exclude)]

    def replace_url(self, old: str, new: str, **options: Unpack[AimOptions]) -> int:
        """Change the start of each address that starts with `old`, wherever `addresses` finds one."""
        return self.run([{"op": "replaceUrl", "from": old, "to": new, **as_fields(options)}])[0] or 0

    def map_addresses(self, function: Callable[[Address], str | None]) -> int:
        """Change each address to what `function` returns for it. `None` leaves it as it is."""
        offered = (Address(*found) for found in self._native.changeable_addresses())
        return self._native.set_addresses([(address.url, function(address)) for address in offered])

    # Text that another tool has edited

    def segments(self, **options: Unpack[SegmentOptions]) -> list[Segment]:
        """Return the text of each block, of the title and of the attributes that people read, to be translated."""
        return [Segment(*found) for found in self._native.segments(Listing(**options))]

    def xliff(self, **options: Unpack[XliffOptions]) -> str:
        """Return the `segments` as an XLIFF file, for translation tools."""
        return self._native.xliff(Listing(**options), self._path.name if self._path else "page.html")

    def take_segments(self, translations: Translations, **options: Unpack[TakeOptions]) -> int:
        """Put new text in place of segments, wherever their text now stands.

        `translations` maps ids to new text, or is the content of an XLIFF or JSON Lines file.
        """
        return self._native.take_over_segments(Taking(translations, **options))

    def take_text(self, text: str) -> None:
        """Take over the changes that were made to a copy of `text`. The markup stays on its words."""
        self._native.take_over_text(text)

    def take_over(self, html: str) -> None:
        """Take over the real changes from a copy that another tool has edited and respelled."""
        self._native.take_over(html)

    # Scripts and wikis

    def run(self, script: Iterable[Mapping[str, object]] | str) -> list[int | None]:
        """Make all the edits of a script, or none. It is a list of edits, or the text of a script file.

        Returns the number of matches of each edit; `None` for one that looks for nothing.
        """
        return self._native.run(script_text(script))

    @property
    def wiki(self) -> Wiki:
        """The links, categories, templates and references of a page that was read with `schema="parsoid"`."""
        return Wiki(self._native.wiki())

    # History

    def undo(self) -> bool:
        """Take back the last edit or group. Returns whether there was one."""
        return self._native.undo()

    def redo(self) -> bool:
        """Make the last undone step again. Returns whether there was one."""
        return self._native.redo()

    @contextmanager
    def group(self) -> Iterator[None]:
        """Make one step of the edits in a `with` block. If the block raises, they are all taken back.

        Other threads wait until the block ends.
        """
        self._native.begin_group()
        try:
            yield
        except BaseException:
            self._native.cancel_group()
            raise
        self._native.end_group()

    # Output

    def save(self, path: str | os.PathLike[str] | None = None) -> bool:
        """Write the page to the file that it was opened from, or to `path`. Returns whether anything was written.

        The file is replaced whole or not at all, and keeps its permissions. The page's own file is not touched if
        nothing has changed.

        Raises:
            FileChangedError: Another program has changed the page's own file since it was read.
            OSError: The file cannot be written.
        """
        if path is not None and not self._is_own_file(path):
            _native.write_file(path, bytes(self), self._path)
            return True
        if self._file is None:
            raise Error("this page was not opened from a file, so save() needs a path")
        # Otherwise an earlier version could be the last to be written.
        with self._saving:
            return self._file.replace(bytes(self))

    def _is_own_file(self, path: str | os.PathLike[str]) -> bool:
        return self._path is not None and os.path.realpath(path) == os.path.realpath(self._path)

    def __reduce__(self) -> NoReturn:
        # `copy.copy` would give a second name for the same page, and edits of that would show in this one.
        raise TypeError("a page cannot be copied or pickled; use linmod.parse(bytes(page))")

    def __str__(self) -> str:
        return self._native.render()

    def __bytes__(self) -> bytes:
        return self._native.to_bytes()

    def __repr__(self) -> str:
        source = f" {str(self._path)!r}" if self._path else ""
        return f"<linmod.Page{source}, {self.syntax} in {self.encoding}>"
