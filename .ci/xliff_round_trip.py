"""Gives both versions of XLIFF their targets in translate-toolkit, and takes it back. The argument is the linmod binary."""

import copy
import subprocess
import sys
import tempfile
from pathlib import Path

from translate.storage import xliff, xliff2
from translate.storage.placeables import StringElem

PAGE = """<title>Tea &amp; cake</title>
<P>Do <B>not</B> open the <A HREF='/v'>valve</A><br>now. <img src=a alt='A pot'>
<p>Caf&eacute;
"""
WANTED = """<title>Tee &amp; Kuchen</title>
<P>jetzt.<br><A HREF='/v'>Ventil</A> das <B>nicht</B>Bitte <img src=a alt='Eine Kanne'>
<p>Caf&eacute;
"""
WANTED_IN_ORDER = """<title>Tee &amp; Kuchen</title>
<P>Bitte<B>nicht</B> das <A HREF='/v'>Ventil</A><br>jetzt. <img src=a alt='Eine Kanne'>
<p>Caf&eacute;
"""
GERMAN = {
    "Tea & cake": "Tee & Kuchen",
    "Do ": "Bitte",
    "not": "nicht",
    " open the ": " das ",
    "valve": "Ventil",
    "now.": "jetzt.",
    "A pot": "Eine Kanne",
}


def translated(part: StringElem | str) -> StringElem | str:
    """The part in German, with what it holds in reverse order."""
    if isinstance(part, str):
        return GERMAN[part]
    whole = part.copy()
    whole.sub = [translated(inner) for inner in reversed(part.sub)]
    return whole


def version_1(listed: bytes) -> bytes:
    store = xliff.xlifffile.parsestring(listed)
    # The last unit gets no target.
    for unit in store.units[:-1]:
        unit.rich_target = [translated(source) for source in unit.rich_source]
    return bytes(store)


def version_2(listed: bytes) -> bytes:
    """The toolkit has no placeables for this version, so the tags keep their order."""
    store = xliff2.Xliff2File.parsestring(listed)
    for unit in store.units[:-1]:
        target = copy.deepcopy(unit.source_dom)
        target.tag = unit.namespaced("target")
        for element in target.iter():
            element.text, element.tail = (GERMAN.get(text, text) for text in (element.text, element.tail))
        unit.set_target_dom(target)
        unit.marktranslated()
    return bytes(store)


def main(linmod: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.html")
        page.write_text(PAGE)
        for form, translate, wanted in [("xliff", version_1, WANTED), ("xliff2", version_2, WANTED_IN_ORDER)]:
            done = translate(subprocess.check_output([linmod, "segments", page, "--to", form, "--lang", "de"]))
            output = subprocess.check_output([linmod, "edit", page, "--strict", "--from-segments", "-"], input=done)
            if output.decode() != wanted:
                sys.exit(f"{form} came back as {output!r}")
    print("XLIFF came back from translate-toolkit as it should")


if __name__ == "__main__":
    main(sys.argv[1])
