"""The verbs of a bot that edits Parsoid's HTML."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypedDict

from . import _native
from ._search import Search, SearchOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, slots=True)
class Link:
    """A link to a page of the wiki. The title has any "#section"."""

    title: str
    text: str


@dataclass(frozen=True, slots=True)
class Category:
    """A category that the page is in. The title has the namespace."""

    title: str
    sort_key: str | None


@dataclass(frozen=True, slots=True)
class Template:
    """A call of a template, with the wikitext of each parameter. Positional ones are named "1", "2" and so on."""

    name: str
    parameters: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Reference:
    """A footnote. Its text is `None` where it only reuses another by name."""

    name: str | None
    group: str | None
    text: str | None


class CallOptions(TypedDict, total=False):
    """The keyword arguments that choose among the calls of a template.

    Attributes:
        where: Take only calls that have these parameters, with these values. `None` means that it lacks one.
        first: Take only the first such call.
        expect: Raise `Error` unless there are exactly this many.
    """

    where: Mapping[str, str | None]
    first: bool
    expect: int | None


@dataclass(frozen=True, kw_only=True)
class Calls:
    """`CallOptions` with their defaults, as the native module takes them."""

    where: Mapping[str, str | None] = field(default_factory=dict)
    first: bool = False
    expect: int | None = None

    @property
    def conditions(self) -> list[tuple[str, str | None]]:
        return list(self.where.items())


class Wiki:
    """A page of a wiki, from `Page.wiki`. Each edit returns how many targets it found.

    Titles are compared as the wiki does: an underscore is a space, and the first letter has no case.
    """

    __slots__ = ("_native",)

    def __init__(self, native: _native.Wiki) -> None:
        """Do not call this: use `Page.wiki`."""
        self._native = native

    def links(self) -> list[Link]:
        """Return the links to pages of the wiki."""
        return [Link(*found) for found in self._native.links()]

    def categories(self) -> list[Category]:
        """Return the categories that the page is in."""
        return [Category(*found) for found in self._native.categories()]

    def templates(self) -> list[Template]:
        """Return the calls of templates."""
        return [Template(*found) for found in self._native.templates()]

    def references(self) -> list[Reference]:
        """Return the footnotes."""
        return [Reference(*found) for found in self._native.references()]

    def retarget_link(self, old: str, new: str) -> int:
        """Point the links to one title at another. Their text stays."""
        return self._native.retarget_link(old, new)

    def add_category(self, title: str, sort_key: str | None = None) -> int:
        """Put the page in a category. If it is there already, only a given sort key is set."""
        return self._native.add_category(title, sort_key)

    def remove_category(self, title: str) -> int:
        """Take the page out of a category."""
        return self._native.remove_category(title)

    def replace_category(self, old: str, new: str) -> int:
        """Move the page from one category to another, which gets its place and its sort key."""
        return self._native.replace_category(old, new)

    def set_parameter(self, template: str, name: str, value: str | None, **options: Unpack[CallOptions]) -> int:
        """Set the wikitext of a parameter in each call of a template. `None` removes the parameter."""
        return self._native.set_parameter(Calls(**options), template, name, value)

    def rename_parameter(self, template: str, old: str, new: str, **options: Unpack[CallOptions]) -> int:
        """Rename a parameter in each call of a template that has it."""
        return self._native.rename_parameter(Calls(**options), template, old, new)

    def rename_template(self, old: str, new: str, **options: Unpack[CallOptions]) -> int:
        """Have each call of a template call another."""
        return self._native.rename_template(Calls(**options), old, new)

    def remove_template(self, template: str, **options: Unpack[CallOptions]) -> int:
        """Remove each call of a template."""
        return self._native.remove_template(Calls(**options), template)

    def insert_template(
        self, after: str, template: str, parameters: Mapping[str, str] | None = None, **options: Unpack[SearchOptions]
    ) -> int:
        """Insert an inline template after each match of a phrase. The parameters are wikitext."""
        return self._native.insert_template(Search(after, **options), template, list((parameters or {}).items()))

    def insert_reference(self, after: str, html: str, name: str | None = None, **options: Unpack[SearchOptions]) -> int:
        """Insert a footnote after each match of a phrase. With a name, the later ones reuse the first."""
        return self._native.insert_reference(Search(after, **options), html, name)

    def insert_wikitext_reference(
        self, after: str, wikitext: str, name: str | None = None, **options: Unpack[SearchOptions]
    ) -> int:
        """As `insert_reference`, for a footnote that is given as wikitext, such as a citation template."""
        return self._native.insert_wikitext_reference(Search(after, **options), wikitext, name)

    def __repr__(self) -> str:
        return "<linmod.Wiki>"
