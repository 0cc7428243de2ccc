"""An edited EPUB still passes Debian's epubcheck. LINMOD names the command."""

import json
import os
import re
import subprocess
import zipfile
from pathlib import Path

import pytest

BOOK = Path(__file__).parents[2] / "fixtures/recipes/tea.epub"
DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><text y="5">A leaf</text></svg>'
STARTS = {
    2: '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "http://www.w3.org/TR/xhtml11/DTD/xhtml11.dtd">\n'
    '<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="en">',
    3: '<!DOCTYPE html>\n<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops">',
}


def linmod(*arguments):
    return subprocess.run([os.environ["LINMOD"], *arguments], capture_output=True, check=True)


def check(book):
    subprocess.run(["java", "-jar", "/usr/share/java/epubcheck.jar", "--failonwarnings", book], check=True)


def write_book(path, version):
    def page(body):
        return f'<?xml version="1.0"?>\n{STARTS[version]}<head><title>Tea</title></head><body>{body}</body></html>'

    def only_in_3(text):
        return text if version == 3 else ""

    xhtml = 'media-type="application/xhtml+xml"'
    files = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">'
        '<rootfiles><rootfile full-path="a.opf" media-type="application/oebps-package+xml"/></rootfiles></container>',
        "a.opf": f"""<package xmlns="http://www.idpf.org/2007/opf" version="{version}.0" unique-identifier="id">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:identifier id="id">urn:test:tea</dc:identifier>
<dc:title>Tea &amp; cake</dc:title><dc:description>&lt;p>On &lt;i>tea&lt;/i>&lt;/p></dc:description>
<dc:language>en</dc:language>{only_in_3('<meta property="dcterms:modified">2026-01-01T00:00:00Z</meta>')}</metadata>
<manifest><item id="one" href="one.xhtml" {only_in_3('properties="scripted"')} {xhtml}/>
<item id="two" href="two.xhtml" {xhtml}/>{only_in_3(f'<item id="nav" href="nav.xhtml" properties="nav" {xhtml}/>')}
<item id="ncx" href="toc.ncx" media-type="application/x-dtbncx+xml"/></manifest>
<spine toc="ncx"><itemref idref="one"/><itemref idref="two"/></spine></package>""",
        "toc.ncx": '<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1"><head>'
        '<meta name="dtb:uid" content="urn:test:tea"/></head><docTitle><text>Tea</text></docTitle><navMap>'
        '<navPoint id="n" playOrder="1"><navLabel><text>Brewing</text></navLabel><content src="two.xhtml#pot"/>'
        "</navPoint></navMap></ncx>",
        "one.xhtml": page('<p>See <a href="two.xhtml#pot">this</a>.</p><script type="text/javascript">go()</script>'),
        "two.xhtml": page('<div id="pot"><h1>The pot</h1></div>'),
        "nav.xhtml": only_in_3(page('<nav epub:type="toc"><ol><li><a href="one.xhtml">Start</a></li></ol></nav>')),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            if text:
                archive.writestr(name, text)


@pytest.mark.parametrize("version", [2, 3])
def test_a_book_is_accepted_after_a_removed_script_a_translation_and_a_new_drawing(tmp_path, version):
    book = tmp_path / "a.epub"
    write_book(book, version)
    segments = [json.loads(line) for line in linmod("segments", book).stdout.splitlines()]
    shouted = (own | {"text": re.sub(r"<.*?>|&\w+;|(\w)", shout, own["text"])} for own in segments)
    (tmp_path / "done.jsonl").write_text(json.dumps(list(shouted)))
    for edit, wanted in [
        (["--remove", "script"], 'href="one.xhtml" +media-type'),
        (["--from-segments", tmp_path / "done.jsonl", "--lang", "de"], "ON &lt;i>TEA&lt;/i>"),
        (["--insert", "h1", "after", f"<p>{DRAWING}</p>"], 'properties="svg"' if version == 3 else "<manifest>"),
    ]:
        assert linmod("edit", book, *edit, "--in-place").stderr == b""
        assert re.search(wanted, zipfile.ZipFile(book).read("a.opf").decode())
        check(book)


def shout(found):
    return found[0].upper() if found[1] else found[0]


def test_a_book_is_accepted_after_edits_by_phrase_by_list_and_by_selector(tmp_path):
    (tmp_path / "list.tsv").write_text("colour\tcolor\nflavour\tflavor\n")
    edits = ["--replace", "tells much", "says <all> & more", "--replace-list", tmp_path / "list.tsv", "--keep-case"]
    edits += ["--rename", "i", "em", "--set-attr", "h1", "epub:type", "title", "--remove", "br"]
    assert b"two.xhtml: note: line 7: wrote a space" in linmod("edit", BOOK, *edits, "-o", tmp_path / "a.epub").stderr
    check(tmp_path / "a.epub")
