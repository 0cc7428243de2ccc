"""The nodes of a page: elements, texts and comments."""

from collections.abc import Iterator, MutableMapping
from typing import Literal, TypeVar, overload

from . import _native
from ._errors import StaleElementError

Position = Literal["before", "start", "end", "after", "inner", "replace"]
"""Where to insert: beside the target, inside it at either end, in place of its content, or in place of it."""

_Default = TypeVar("_Default")


class _Node:
    """What all nodes have. A node stays usable across other edits, and shows every edit so far."""

    __slots__ = ("_native",)

    def __init__(self, native: _native.Element) -> None:
        """Do not call this: nodes come from their page."""
        self._native = native

    @property
    def text(self) -> str:
        """All the text inside, like `textContent`, with a template's code. Text that you assign is escaped."""
        return self._native.text()

    @text.setter
    def text(self, text: str) -> None:
        self._native.set_text(text)

    @property
    def line(self) -> int | None:
        """The line that it starts on, from 1; `None` for an empty element that the parser supplied."""
        return self._native.line()

    @property
    def span(self) -> tuple[int, int] | None:
        """Its start and its end in `str(page)`; `None` for an empty element that the parser supplied."""
        return self._native.span(None)

    @property
    def parent(self) -> "Element | None":
        """The element that it is in. At the top of a fragment, that is a `body` without tags."""
        return element_of(self._native.parent())

    @property
    def next(self) -> "Element | None":
        """The next element in its parent."""
        return element_of(self._native.next())

    @property
    def previous(self) -> "Element | None":
        """The element before it in its parent."""
        return element_of(self._native.previous())

    def insert(self, position: Position, html: "str | Element") -> "Element | None":
        """Insert HTML as typed, and return its first element. An element is moved there with its bytes instead.

        It is refused if a browser would not put it there, as with a `div` in a `p`.
        """
        if not isinstance(html, Element):
            return element_of(self._native.insert_html(position, html))
        self._native.insert_element(position, html._native)
        return html

    def remove(self) -> None:
        """Remove it with its content. If it has been removed already, as with its ancestor, this does nothing."""
        self._native.remove()

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, _Node) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._native)

    def __str__(self) -> str:
        return self._native.outer_html()

    def __repr__(self) -> str:
        try:
            return f"<linmod.{type(self).__name__} {self._description()}>"
        except StaleElementError:
            return f"<linmod.{type(self).__name__}, no longer in its page>"

    def _description(self) -> str:
        return repr(_shortened(self.text))


class Text(_Node):
    """The text between two tags. It is gone once it is empty, or has joined the text before it."""

    __slots__ = ()


class Comment(_Node):
    """A comment. A `text` that would end it is refused."""

    __slots__ = ()


class Element(_Node):
    """An element of a `Page`. `element["href"]` reads, sets and deletes an attribute.

    Once an edit has removed it, any use raises `StaleElementError`. Two objects for the same element are equal.
    """

    __slots__ = ()

    @property
    def name(self) -> str:
        """The tag name, in lower case. Assign to it to rename both tags."""
        return self._native.name()

    @name.setter
    def name(self, name: str) -> None:
        self._native.rename(name)

    @property
    def attrs(self) -> "Attributes":
        """The attributes, as a mapping whose changes go to the page."""
        return Attributes(self)

    @property
    def classes(self) -> tuple[str, ...]:
        """The words of the `class` attribute, with any template code. See `add_class` and `remove_class`."""
        spaced = self.get("class", "").translate(_ASCII_WHITESPACE)
        return tuple(name for name in spaced.split(" ") if name)

    @property
    def html(self) -> str:
        """The HTML with the element's own tags, as the page spells it."""
        return self._native.outer_html()

    @property
    def inner_html(self) -> str:
        """The HTML between the element's tags. HTML that you assign is written as typed."""
        return self._native.inner_html()

    @inner_html.setter
    def inner_html(self, html: str) -> None:
        self._native.insert_html("inner", html)

    @property
    def children(self) -> "list[Element]":
        """The elements directly in it."""
        return [Element(child) for child in self._native.children()]

    @property
    def nodes(self) -> "list[Element | Text | Comment]":
        """The elements, the texts and the comments directly in it. A template's code is not among them."""
        return [_node_of(child) for child in self._native.nodes()]

    def closest(self, selector: str) -> "Element | None":
        """Return the nearest element that matches a CSS selector, from this one upwards, or `None`."""
        return element_of(self._native.closest(selector))

    def matches(self, selector: str) -> bool:
        """Return whether it matches a CSS selector."""
        return self._native.matches(selector)

    def attribute_span(self, name: str) -> tuple[int, int] | None:
        """Return the start and the end of an attribute in `str(page)`, with its name and quotes, or `None`."""
        return self._native.span(name)

    def select(self, selector: str) -> "list[Element]":
        """Return the elements inside it that match a CSS selector, in order."""
        return [Element(found) for found in self._native.select(selector)]

    def select_one(self, selector: str) -> "Element | None":
        """Return the first element inside it that matches a CSS selector, or `None`."""
        return element_of(self._native.select_first(selector))

    @overload
    def get(self, name: str) -> str | None: ...
    @overload
    def get(self, name: str, default: _Default) -> str | _Default: ...
    def get(self, name: str, default: object = None) -> object:
        """Return the value of an attribute, or `default` if there is none."""
        value = self._native.attribute(name)
        return default if value is None else value

    def set_raw(self, name: str, value: str) -> None:
        """Set an attribute without escaping the value, so that it can hold template code."""
        self._native.set_raw_attribute(name, value)

    def add_class(self, name: str) -> None:
        """Add a class, unless the element has it."""
        self._native.add_class(name)

    def remove_class(self, name: str) -> None:
        """Remove a class, if the element has it."""
        self._native.remove_class(name)

    def wrap(self, start_tag: str, *, until: str | None = None) -> "Element | None":
        """Put the element in a new one, which is given as its start tag: `"<figure class=wide>"`. Return that.

        With `until`, all that follows in its parent goes along, up to the next element that matches this selector.
        """
        return element_of(self._native.wrap_in(start_tag, until))

    def unwrap(self) -> None:
        """Remove the element's tags, and keep its content."""
        self._native.unwrap()

    def __getitem__(self, name: str) -> str:
        value = self._native.attribute(name)
        if value is None:
            raise KeyError(name)
        return value

    def __setitem__(self, name: str, value: str) -> None:
        self._native.set_attribute(name, value)

    def __delitem__(self, name: str) -> None:
        if name not in self:
            raise KeyError(name)
        self._native.remove_attribute(name)

    def __contains__(self, name: str) -> bool:
        return self._native.attribute(name) is not None

    # Without this, Python would iterate by asking for the attributes 0, 1, 2 and so on.
    __iter__ = None

    def _description(self) -> str:
        return self.name + "".join(f" {name}={_shortened(value)!r}" for name, value in self._native.attributes())


def element_of(native: _native.Element | None) -> Element | None:
    return None if native is None else Element(native)


def _node_of(native: _native.Element) -> Element | Text | Comment:
    return Element(native) if native.is_element() else Comment(native) if native.is_comment() else Text(native)


class Attributes(MutableMapping[str, str]):
    """The attributes of an element, in order, with decoded values. A name may be given in any case."""

    __slots__ = ("_element",)

    def __init__(self, element: Element) -> None:
        self._element = element

    def __getitem__(self, name: str) -> str:
        return self._element[name]

    def __setitem__(self, name: str, value: str) -> None:
        self._element[name] = value

    def __delitem__(self, name: str) -> None:
        del self._element[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name, _ in self._element._native.attributes())

    def __len__(self) -> int:
        return len(self._element._native.attributes())

    def __repr__(self) -> str:
        return repr(dict(self))


_ASCII_WHITESPACE = str.maketrans("\t\n\f\r", "    ")


def _shortened(value: str) -> str:
    return value if len(value) <= 60 else value[:59] + "…"
