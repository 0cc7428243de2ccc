"""What to look for in a page's text, and what is found."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TypedDict

from . import _native
from ._errors import Error

_Groups = Sequence[str | None]


class AimOptions(TypedDict, total=False):
    """The keyword arguments that say which matches an edit is for.

    Attributes:
        within: Look only in the elements that this CSS selector matches.
        exclude: Leave out the elements that this CSS selector matches.
        first: Take only the first match.
        nth: Take only the match with this number, from 1. Raise `Error` if there are fewer.
        expect: Raise `Error` unless there are exactly this many matches, or with "2+" at least two.
    """

    within: str | None
    exclude: str | None
    first: bool
    nth: int | None
    expect: int | str | None


class SearchOptions(AimOptions, total=False):
    """The keyword arguments of every method that looks for text, beside those of `AimOptions`.

    Attributes:
        regex: The target is a regular expression, in the syntax of Rust's `regex`: no look-around or backreferences.
        ignore_case: Match letters of either case.
        keep_case: Match either case, and give each replacement the capitals of its match.
        ignore_accents: Pass over accents and other combining marks.
        whole_word: Pass over a match that starts or ends inside a word.
        exact: Match character for character, whitespace too.
        everywhere: Also look in the title, in options, and in attributes that people read, such as `alt`.
        messages: Also look in a template's gettext strings and blocks.
    """

    regex: bool
    ignore_case: bool
    keep_case: bool
    ignore_accents: bool
    whole_word: bool
    exact: bool
    everywhere: bool
    messages: bool


@dataclass(frozen=True)
class Search:
    """A target and its `SearchOptions` with their defaults, as the native module takes them."""

    target: str | _native.WordList | tuple[str, dict[str, list[tuple[int, int, int]]]]
    _: KW_ONLY
    regex: bool = False
    ignore_case: bool = False
    keep_case: bool = False
    ignore_accents: bool = False
    whole_word: bool = False
    exact: bool = False
    everywhere: bool = False
    messages: bool = False
    within: str | None = None
    exclude: str | None = None
    first: bool = False
    nth: int | None = None
    expect: int | str | None = None

    @property
    def expected(self) -> str | None:
        return None if self.expect is None else str(self.expect)


class WordList:
    """Pairs of an old phrase and a new one, for `Page.replace_list`. Make it once, and use it on many pages."""

    __slots__ = ("_native",)

    def __init__(self, pairs: Mapping[str, str] | Iterable[tuple[str, str]]) -> None:
        listed = pairs.items() if isinstance(pairs, Mapping) else pairs
        self._native = _native.WordList([(old, new) for old, new in listed])

    @classmethod
    def parse(cls, text: str) -> "WordList":
        """Read the text of a list file, as the command's `--replace-list` does."""
        words = cls.__new__(cls)
        words._native = _native.WordList.parse(text)
        return words

    def __len__(self) -> int:
        return len(self._native)

    def __reduce__(self) -> tuple[type["WordList"], tuple[list[tuple[str, str]]]]:
        return type(self), (self._native.pairs(),)

    def __repr__(self) -> str:
        return f"<linmod.WordList of {len(self)} pairs>"


@dataclass(frozen=True, slots=True)
class Match:
    """A match in a page's text. As with `re.Match`, `match[1]` and `match["name"]` give a regex's groups.

    Attributes:
        text: The text as it reads, with its whitespace collapsed.
        line: Its line in the HTML, from 1. It is `None` if it has no source of its own, as in some references.
        column: Its column in characters, from 1.
        span: Its start and its end in `str(page)`.
    """

    text: str
    line: int | None
    column: int | None
    _groups: tuple[str | None, ...] = field(repr=False)
    _names: tuple[str | None, ...] = field(repr=False)
    span: tuple[int, int] | None = field(repr=False)

    def groups(self) -> tuple[str | None, ...]:
        """Return the text of each group of the regex; `None` for one that took no part in the match."""
        return self._groups

    def __getitem__(self, group: int | str) -> str:
        """Return the text of a group; "" for one that took no part in the match. Group 0 is the whole match."""
        if group == 0:
            return self.text
        if isinstance(group, str) and group in self._names:
            group = self._names.index(group) + 1
        if isinstance(group, str) or not 0 < group <= len(self._groups):
            raise IndexError(f"no such group: {group!r}")
        return self._groups[group - 1] or ""


class Prepared:
    """A `Search` for one call. A compiled pattern is matched beforehand, so that no Python runs in the library."""

    def __init__(self, page: _native.Page, target: str | re.Pattern[str], options: SearchOptions) -> None:
        self._page = page
        self.found: list[re.Match[str]] = []
        if isinstance(target, str):
            self.search = Search(target, **options)
            return
        if any(options.get(name) for name in ("ignore_case", "keep_case")):
            raise Error("a compiled pattern has its own flags, such as re.IGNORECASE")
        places: dict[str, list[tuple[int, int, int]]] = {}
        for text in dict.fromkeys(page.haystacks(Search("", **options))):
            for match in target.finditer(text):
                places.setdefault(text, []).append((*match.span(), len(self.found)))
                self.found.append(match)
        self.search = Search((target.pattern, places), **options)

    def matches(self) -> list[Match]:
        return [self._match(*fields) for fields in self._page.find(self.search)]

    def expansions(self, template: str) -> list[tuple[str, str]]:
        """The text of each match of a compiled pattern, with its replacement."""
        return [(text, self.found[number].expand(template)) for text, *_, number in self._page.find(self.search)]

    def _match(
        self,
        text: str,
        line: int | None,
        column: int | None,
        groups: _Groups,
        names: _Groups,
        span: tuple[int, int] | None,
        number: int,
    ) -> Match:
        if self.found:
            match = self.found[number]
            by_index = {index: name for name, index in match.re.groupindex.items()}
            groups, names = match.groups(), [by_index.get(index + 1) for index in range(match.re.groups)]
        return Match(text, line, column, tuple(groups), tuple(names), span)


def as_fields(options: Mapping[str, object]) -> dict[str, object]:
    """Respell keyword arguments as the fields of a script."""
    return {"except" if name == "exclude" else _in_camel_case(name): value for name, value in options.items()}


def _in_camel_case(name: str) -> str:
    return re.sub("_(.)", lambda found: found[1].upper(), name)


_PYTHON_GROUP = re.compile(r"\\(?:(\d{1,2})|g<(\w+)>|\\)")


def with_dollar_groups(replacement: str) -> str:
    """Respell the group references of `re.sub` as the library's. Otherwise they would land in the page as text."""

    def respelled(found: re.Match[str]) -> str:
        group = found[1] or found[2]
        return "\\${}" if group is None else f"${{{group}}}"

    return _PYTHON_GROUP.sub(respelled, replacement)
