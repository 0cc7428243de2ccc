"""The options for listing segments, and for taking them back."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypedDict

Translations = Mapping[str, str] | str | bytes
"""New text by the ids of segments, or the content of an XLIFF or JSON Lines file."""

_Native = list[tuple[str, str]] | str | bytes


class SegmentOptions(TypedDict, total=False):
    """The keyword arguments of `segments`.

    Attributes:
        within: List only the text in the elements that this CSS selector matches.
        exclude: Leave out the elements that this CSS selector matches.
        untranslated: List only the segments that none of these translations fits.
    """

    within: str | None
    exclude: str | None
    untranslated: Translations | None


class XliffOptions(SegmentOptions, total=False):
    """The keyword arguments of `xliff`, beside those of `SegmentOptions`.

    Attributes:
        version: That of XLIFF. The default is "1.2".
        lang: The language to translate into, such as "pt-BR".
    """

    version: Literal["1.2", "2.0"]
    lang: str | None


class TakeOptions(TypedDict, total=False):
    """The keyword arguments of `take_segments`.

    Attributes:
        within: The selector that the segments were listed with.
        exclude: The same.
        skip_stale: Pass over translations whose source text is gone. Otherwise they raise `Error`.
        lang: The new language of the page or the book.
    """

    within: str | None
    exclude: str | None
    skip_stale: bool
    lang: str | None


def _native(translations: Translations) -> _Native:
    return translations if isinstance(translations, str | bytes) else list(translations.items())


@dataclass(frozen=True, kw_only=True)
class Listing:
    """`XliffOptions` with their defaults, as the native module takes them."""

    within: str | None = None
    exclude: str | None = None
    untranslated: Translations | None = None
    version: str = "1.2"
    lang: str | None = None

    @property
    def done(self) -> _Native:
        return _native(self.untranslated or {})


@dataclass(frozen=True)
class Taking:
    """Translations and their `TakeOptions` with the defaults, as the native module takes them."""

    translations: Translations
    _: KW_ONLY
    within: str | None = None
    exclude: str | None = None
    skip_stale: bool = False
    lang: str | None = None

    @property
    def given(self) -> _Native:
        return _native(self.translations)
