"""What a page lists."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Address:
    """A URL in a page.

    Attributes:
        url: The address without the escapes of HTML, CSS or JSON. It is not resolved against a base.
        holder: What holds it: an element and its attribute, as in "img@srcset", or "style", "script" or "comment".
        line: Its line, from 1.
        span: Its start and its end in `str(page)`.
    """

    url: str
    holder: str
    line: int
    span: tuple[int, int] = field(default=(0, 0), compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Heading:
    """An element from `h1` to `h6`.

    Attributes:
        level: From 1 to 6.
        text: Its text, with its whitespace collapsed.
        line: Its line, from 1.
        selector: A CSS selector that matches it alone.
        size: The bytes of HTML in its section, as UTF-8.
        span: Its start and its end in `str(page)`.
    """

    level: int
    text: str
    line: int
    selector: str
    size: int
    span: tuple[int, int]


@dataclass(frozen=True, slots=True)
class Left:
    """One kind of place that still has what an edit has replaced elsewhere.

    Attributes:
        name: What is left, as a message names it.
        place: The kind of place, such as "scripts" or "the head".
        count: How often it is there.
        line: The line of the first, from 1.
    """

    name: str
    place: str
    count: int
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
