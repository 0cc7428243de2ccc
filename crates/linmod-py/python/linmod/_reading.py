"""How a page is read."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypedDict

Schema = Literal["web", "visualeditor", "parsoid", "mediawiki"]

# Python's names of encodings, where browsers have others.
_LABELS = {
    "big5hkscs": "big5",
    "cp874": "windows-874",
    "cp932": "shift_jis",
    "cp949": "euc-kr",
    "cp950": "big5",
    "euc_jp": "euc-jp",
    "euc_kr": "euc-kr",
    "iso2022_jp": "iso-2022-jp",
    "mac-cyrillic": "x-mac-cyrillic",
    "mac-roman": "macintosh",
    "utf-16-be": "utf-16be",
    "utf-16-le": "utf-16le",
    "utf-8-sig": "utf-8",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds on a page, past which it is refused with `LimitError`. `None` keeps the default.

    Attributes:
        input_bytes: The size of the HTML.
        depth: How deeply elements nest.
        attributes: The attributes of one element.
        extra_elements: The elements that a parser adds to mend misnested tags.
    """

    input_bytes: int | None = None
    depth: int | None = None
    attributes: int | None = None
    extra_elements: int | None = None


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `open`, `parse`, `diff` and `merge`.

    Attributes:
        schema: The rules for reading. The default is "web"; use "parsoid" for the HTML of a wiki.
        syntax: "html", "xhtml", or a template dialect such as "jinja". By default the name and the content decide.
        encoding: The encoding of bytes, by Python's name or a browser's. By default the file decides.
        strict: Refuse an edit that would otherwise get a warning.
        force: Make an edit although it does harm, such as losing a link, and warn of that.
        namespaces: A wiki's own names for namespaces, each with the English one: `{"Kategorie": "Category"}`.
        limits: Other `Limits` than the usual ones.
    """

    schema: Schema
    syntax: str | None
    encoding: str | None
    strict: bool
    force: bool
    namespaces: Mapping[str, str]
    limits: Limits


@dataclass(frozen=True, kw_only=True)
class Reading:
    """`ReadOptions` with their defaults, as the native module takes them."""

    schema: Schema = "web"
    syntax: str | None = None
    encoding: str | None = None
    strict: bool = False
    force: bool = False
    namespaces: Mapping[str, str] = field(default_factory=dict)
    limits: Limits = Limits()

    @property
    def encoding_label(self) -> str | None:
        """The encoding by a name that browsers know."""
        if self.encoding is None:
            return None
        try:
            name = codecs.lookup(self.encoding).name
        except LookupError:
            return self.encoding
        return _LABELS.get(name, name.replace("iso8859", "iso-8859"))

    @property
    def namespace_pairs(self) -> list[tuple[str, str]]:
        return list(self.namespaces.items())
