"""Edit HTML by phrase or by selector, and change only the bytes that the edit touches.

>>> import linmod
>>> page = linmod.parse("<P>Read our <A HREF=/terms>terms</A>.")
>>> page.select("a")[0]["rel"] = "noopener"
>>> page.replace("our terms", "the rules")
1
>>> str(page)
'<P>Read the <A HREF=/terms rel="noopener">rules</A>.'

Start with `open` or `parse`, which give a `Page`.
"""

from ._book import Book, open_book
from ._element import Attributes, Comment, Element, Position, Text
from ._errors import EditNote, EditWarning, Error, FileChangedError, LimitError, SelectorError, StaleElementError
from ._native import __version__
from ._page import Page, open, parse
from ._reading import Limits, ReadOptions
from ._records import Address, Heading, Left, Segment
from ._resource import Resource
from ._revisions import Difference, Merged, diff, diff_html, merge
from ._search import AimOptions, Match, SearchOptions, WordList
from ._translating import SegmentOptions, TakeOptions, XliffOptions
from ._wiki import CallOptions, Category, Link, Reference, Template, Wiki

__all__ = [
    "Address",
    "AimOptions",
    "Attributes",
    "Book",
    "CallOptions",
    "Category",
    "Comment",
    "Difference",
    "EditNote",
    "EditWarning",
    "Element",
    "Error",
    "FileChangedError",
    "Heading",
    "Left",
    "LimitError",
    "Limits",
    "Link",
    "Match",
    "Merged",
    "Page",
    "Position",
    "ReadOptions",
    "Reference",
    "Resource",
    "SearchOptions",
    "Segment",
    "SegmentOptions",
    "SelectorError",
    "StaleElementError",
    "TakeOptions",
    "Template",
    "Text",
    "Wiki",
    "WordList",
    "XliffOptions",
    "__version__",
    "diff",
    "diff_html",
    "merge",
    "open",
    "open_book",
    "parse",
]
