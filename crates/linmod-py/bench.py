"""Time linmod beside other Python libraries: `cargo xtask python --pages FOLDER`.

The job is the whole of it: parse a page's bytes, set `rel` on each external link, and get bytes back.
"""

import gc
import re
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import bs4
import lxml.html
import turbohtml
from selectolax.lexbor import LexborHTMLParser

import linmod

LINKS = "a[href^=http]"
ROUNDS = 7
SMALLEST_PAGE = 20_000

Job = Callable[[bytes], bytes]


def with_linmod(html: bytes) -> bytes:
    page = linmod.parse(html)
    for link in page.select(LINKS):
        link["rel"] = "noopener"
    return bytes(page)


def with_lxml(html: bytes) -> bytes:
    root = lxml.html.document_fromstring(html, lxml.html.HTMLParser(encoding="utf-8"))
    for link in root.xpath("//a[starts-with(@href, 'http')]"):
        link.set("rel", "noopener")
    return bytes(lxml.html.tostring(root.getroottree(), encoding="utf-8"))


def with_beautifulsoup(html: bytes) -> bytes:
    soup = bs4.BeautifulSoup(html, "html.parser", from_encoding="utf-8")
    for link in soup.select(LINKS):
        link["rel"] = "noopener"
    return bytes(soup.encode("utf-8"))


def with_selectolax(html: bytes) -> bytes:
    tree = LexborHTMLParser(html)
    for link in tree.css(LINKS):
        link.attrs["rel"] = "noopener"
    return str(tree.html).encode()


def with_turbohtml(html: bytes) -> bytes:
    document = turbohtml.parse(html, encoding="utf-8")
    for link in document.select(LINKS):
        link.attrs["rel"] = "noopener"
    return bytes(document.encode("utf-8"))


def with_turbohtml_to_source(html: bytes) -> bytes:
    document = turbohtml.parse(html, encoding="utf-8", source_locations=True)
    for link in document.select(LINKS):
        link.attrs["rel"] = "noopener"
    return str(document.to_source()).encode()


JOBS: dict[str, Job] = {
    "linmod": with_linmod,
    "lxml": with_lxml,
    "BeautifulSoup": with_beautifulsoup,
    "selectolax": with_selectolax,
    "turbohtml": with_turbohtml,
    "turbohtml to_source": with_turbohtml_to_source,
}

_REL = re.compile(rb"""\s+rel\s*=\s*(?:"[^"]*"|'[^']*'|[^\s>]*)""", re.IGNORECASE)


def changes_no_other_byte(before: bytes, after: bytes) -> bool:
    return _REL.sub(b"", before) == _REL.sub(b"", after)


def is_done(html: bytes) -> bool:
    return all(link.attributes.get("rel") == "noopener" for link in LexborHTMLParser(html).css(LINKS))


def seconds(work: Callable[[], object]) -> float:
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_times(html: bytes) -> dict[str, float]:
    """The libraries take turns, so that a busy moment of the machine does not fall on one alone."""
    rounds = [{name: seconds(partial(job, html)) for name, job in JOBS.items()} for _ in range(ROUNDS)]
    return {name: min(times[name] for times in rounds) for name in JOBS}


def read_pages(folder: Path) -> list[bytes]:
    contents = (path.read_bytes() for path in sorted(folder.rglob("*.html")))
    return [html for html in contents if len(html) >= SMALLEST_PAGE and html.decode(errors="ignore").encode() == html]


def compare_libraries(pages: list[bytes]) -> None:
    times = [best_times(html) for html in pages]
    print(f"{len(pages)} pages. Time over lxml's: median, worst. Pages with the job done; with no other byte changed.")
    for name, job in JOBS.items():
        ratios = [own[name] / own["lxml"] for own in times]
        results = [job(html) for html in pages]
        done = sum(map(is_done, results))
        faithful = sum(map(changes_no_other_byte, pages, results))
        print(f"{name:20} {statistics.median(ratios):6.2f} {max(ratios):6.2f} {done:4} {faithful:4}")


def set_and_read(link: linmod.Element) -> object:
    link["rel"] = "me"
    return link["rel"], link.html, link.line


def retext_and_read(link: linmod.Element) -> object:
    link.text = link.text.upper()
    return link.text


LOOPS: dict[str, Callable[[linmod.Element], object]] = {
    "attribute": set_and_read,
    "text": retext_and_read,
    "rename": lambda link: setattr(link, "name", "b"),
    "insert": lambda link: link.insert("after", "<br>"),
    "wrap": lambda link: link.wrap("<em>"),
    "unwrap": linmod.Element.unwrap,
    "remove": linmod.Element.remove,
}


def run_loop(edit: Callable[[linmod.Element], object], count: int) -> bytes:
    page = linmod.parse("<p>Read the <a href=/terms>terms</a> first.</p>\n" * count)
    for link in page.select("a"):
        edit(link)
    return bytes(page)


def show_growth() -> None:
    print("Time for each element in a loop over 100,000, over that in a loop over 10,000. Quadratic work gives 10.")
    for name, edit in LOOPS.items():
        few = min(seconds(partial(run_loop, edit, 10_000)) for _ in range(3))
        many = min(seconds(partial(run_loop, edit, 100_000)) for _ in range(3))
        print(f"{name:20} {many / few / 10:6.2f} ({few * 1000:.0f} ms for 10,000)")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    compare_libraries(read_pages(Path(sys.argv[1])))
    show_growth()
