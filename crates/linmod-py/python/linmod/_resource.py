"""The files of a site that are no pages."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _native
from ._page import Page, parse
from ._reading import Reading, ReadOptions
from ._records import Address

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Resource:
    """A style sheet, a sitemap, a feed, or XML that holds HTML. `bytes(resource)` gives the file with the edits.

    Args:
        content: The bytes of the file.
        name: Its name. Only that tells a style sheet.
        options: See `ReadOptions`. They hold for the HTML in it too.
    """

    __slots__ = ("_name", "_native", "_options")

    def __init__(
        self, content: bytes, *, name: str | os.PathLike[str] | None = None, **options: Unpack[ReadOptions]
    ) -> None:
        self._name = name
        self._options = options
        self._become(content)

    def _become(self, content: bytes) -> None:
        self._native = _native.Resource(content, self._name, Reading(**self._options))

    def addresses(self) -> list[Address]:
        """Return its URLs, in order. The names of a feed's posts are not among them."""
        return [Address(*found) for found in self._native.addresses()]

    def replace_url(self, old: str, new: str) -> int:
        """Change the start of each address that starts with `old`."""
        content, count = self._native.replace_url(old, new)
        self._become(content)
        return count

    def edit_html(self, element: str, edit: Callable[[Page], object]) -> int:
        """Call `edit` with the HTML of each such element as a page, and return how many have changed.

        The HTML may be escaped or in CDATA, and stays so. If `edit` raises, nothing changes.
        """

        def edited(html: str) -> str:
            page = parse(html, **self._options)
            edit(page)
            return str(page)

        old = self._native.fields(element)
        new = [edited(html) for html in old]
        self._become(self._native.with_fields(element, new))
        return sum(before != after for before, after in zip(old, new, strict=True))

    def __bytes__(self) -> bytes:
        return self._native.to_bytes()
