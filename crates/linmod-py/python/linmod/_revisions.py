"""Comparing and merging versions of a page."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from . import _native
from ._page import Page
from ._reading import Reading, ReadOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack

Version = Page | str | bytes


@dataclass(frozen=True, slots=True)
class Difference:
    """One change between two versions.

    Attributes:
        kind: "content", "move", "formatting", "markup" or "head".
        old: The words or the markup that went.
        new: Those that came.
        old_line: Its line in the old version; `None` in the head.
        new_line: Its line in the new version.
        before: Some unchanged text before it. For a change of formatting, this is the text concerned.
        after: Some unchanged text after it.
        whitespace: If only whitespace changed, that in words, such as "a space became a line break".
    """

    kind: str
    old: str
    new: str
    old_line: int | None
    new_line: int | None
    before: str
    after: str
    whitespace: str | None = None


@dataclass(frozen=True, slots=True)
class Merged:
    """The result of `merge`. `bytes(merged)` gives it in the encoding that the versions had.

    Attributes:
        text: The merged HTML, with git's markers around each conflict.
        conflicts: How many conflicts are marked.
    """

    text: str
    conflicts: int
    _content: bytes = field(repr=False)

    def __bytes__(self) -> bytes:
        return self._content


def diff(
    old: Version, new: Version, *, name: str | os.PathLike[str] | None = None, **options: Unpack[ReadOptions]
) -> list[Difference]:
    """Return what changed between two versions. How the HTML is spelled does not count."""
    compared = _native.Diff(_html(old), _html(new), name, Reading(**options))
    return [Difference(*found) for found in compared.differences()]


def diff_html(
    old: Version,
    new: Version,
    *,
    title: str = "Changes",
    name: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadOptions],
) -> str:
    """Return a self-contained HTML page that shows what changed between two versions."""
    return _native.Diff(_html(old), _html(new), name, Reading(**options)).to_html(title)


def merge(
    base: Version,
    ours: Version,
    theirs: Version,
    *,
    labels: tuple[str, str, str] = ("base", "ours", "theirs"),
    diff3: bool = False,
    name: str | os.PathLike[str] | None = None,
    **options: Unpack[ReadOptions],
) -> Merged:
    """Merge two versions that were both made from `base`. Check `conflicts` before you use the result.

    Args:
        labels: The names of the three versions in the conflict markers.
        diff3: Show the base in each conflict.
        name: The name of the file, whose extension tells the syntax.
    """
    versions = (base, ours, theirs)
    # Text has no encoding of its own to compare with that of bytes.
    has_bytes = any(isinstance(version, bytes) for version in versions)
    if has_bytes and any(isinstance(version, str) for version in versions):
        raise TypeError("give the versions all as str or all as bytes")
    contents = [bytes(own) if has_bytes and isinstance(own, Page) else _html(own) for own in versions]
    return Merged(*_native.merge(contents, labels, diff3, name, Reading(**options)))


def _html(version: Version) -> str | bytes:
    return str(version) if isinstance(version, Page) else version
