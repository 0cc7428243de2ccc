"""Edits of elements wait in a queue. Whatever is in it, a page has to act as if each edit had been made at once."""

import os
import random

import pytest

import linmod

pytestmark = pytest.mark.filterwarnings("ignore::linmod.EditWarning")

# The first 64 risky edits are made at once, so a case spends them on this element.
SPARE = "<address>0</address>"
ATTRIBUTES = ["", " class='c0 c1'", " title=old", " lang=en"]
SEEDS = range(int(os.environ.get("LINMOD_CASES", 150)))

EDITS = {
    "set": lambda element, n: element.__setitem__("title", f"t&{n}"),
    "unset": lambda element, n: element.attrs.pop("lang", None),
    "add class": lambda element, n: element.add_class(f"c{n % 2}"),
    "remove class": lambda element, n: element.remove_class("c1"),
    "rename": lambda element, n: setattr(element, "name", ["span", "q"][n % 2]) if is_inline(element) else None,
    "text": lambda element, n: setattr(element, "text", f"tea <{n}>"),
    "inner": lambda element, n: setattr(element, "inner_html", f"<u id=n{n}>{n}</u>"),
    "before": lambda element, n: element.insert("before", f"<u id=n{n}>{n}</u>"),
    "start": lambda element, n: element.insert("start", f"[{n}"),
    "end": lambda element, n: element.insert("end", f"{n}]"),
    "after": lambda element, n: element.insert("after", f"<u id=n{n}>{n}</u>"),
    "replace": lambda element, n: element.insert("replace", f"<u id=n{n}>{n}</u>"),
    "wrap": lambda element, n: element.wrap(f"<span id=n{n}>" if is_inline(element) else f"<div id=n{n}>"),
    "unwrap": lambda element, n: element.unwrap(),
    "remove": lambda element, n: element.remove(),
}

READS = {
    "name": lambda element: element.name,
    "attrs": lambda element: dict(element.attrs),
    "text": lambda element: element.text,
    "html": lambda element: element.html,
    "inner": lambda element: element.inner_html,
    "line": lambda element: element.line,
    "parent": lambda element: element.parent.get("id"),
    "children": lambda element: [child.get("id") for child in element.children],
    "select": lambda element: [found.get("id") for found in element.select("[title], .c1, span > *")],
}


def is_inline(element):
    return element.name not in ("div", "section")


def markup(rng, ids, depth):
    if depth == 0:
        return rng.choice(["tea", "caf&eacute; ", "a\nb"])
    name = rng.choice(["div", "SECTION"] if depth > 2 else ["B", "span", "i"])
    ids.append(f"e{len(ids)}")
    start = f"<{name} ID={ids[-1]}{rng.choice(ATTRIBUTES)}>"
    content = "".join(markup(rng, ids, rng.choice([0, depth - 1])) for _ in range(rng.randint(1, 3)))
    return start + content + f"</{name}>"


def queueing_page(html):
    page = linmod.parse(html)
    elements = {element["id"]: element for element in page.select("[id]")}
    spare = page.select_one("address")
    for n in reversed(range(64)):
        spare.text = str(n)
    return page, elements


@pytest.mark.parametrize("seed", SEEDS)
def test_queued_edits_give_the_bytes_and_the_answers_of_one_parse_for_each(seed):
    rng = random.Random(seed)
    ids = []
    html = SPARE + "".join(markup(rng, ids, 4) for _ in range(2))
    page, elements = queueing_page(html)
    story = [html]
    for n in range(8):
        own = rng.choice(ids[:4] if rng.random() < 0.6 else ids)
        fresh = linmod.parse(html)
        twin = fresh.select_one(f"#{own}")
        name = rng.choice(list(READS if rng.random() < 0.3 else EDITS))
        story.append((own, name))
        if twin is None:
            assert "no longer" in repr(elements[own]), repr(story)
        elif name in READS and (name not in EDITS or rng.random() < 0.5):
            assert READS[name](elements[own]) == READS[name](twin), repr(story)
        else:
            EDITS[name](twin, n)
            EDITS[name](elements[own], n)
            html = str(fresh)
    assert str(page) == html, repr(story)

    while page.undo():
        pass
    assert str(page) == story[0]
    while page.redo():
        pass
    assert str(page) == html, repr(story)
