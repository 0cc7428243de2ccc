"""What a page lists."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Address:
    """A URL in a page.

    Attributes:
        url: The address without the escapes of HTML, CSS or JSON. It is not resolved against a base.
        holder: What holds it: an element and its attribute, as in "img@srcset", or "style", "script" or "comment".
        line: Its line, from 1.
    """

    url: str
    holder: str
    line: int


@dataclass(frozen=True, slots=True)
class Segment:
    """A piece of text to translate or to rewrite.

    Attributes:
        id: Its key for `Page.take_segments`.
        text: XML in which each inline element is a numbered tag: "Read the <a1>terms</a1>".
        holder: What holds it: "p", or "img@alt".
        line: The line that it starts on, from 1.
    """

    id: str
    text: str
    holder: str
    line: int
