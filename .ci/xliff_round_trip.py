"""Gives linmod's XLIFF its targets in translate-toolkit, and takes it back. The argument is the linmod binary."""

import subprocess
import sys
import tempfile
from pathlib import Path

from translate.storage import xliff
from translate.storage.placeables import StringElem

PAGE = """<title>Tea &amp; cake</title>
<P>Do <B>not</B> open the <A HREF='/v'>valve</A><br>now. <img src=a alt='A pot'>
<p>Caf&eacute;
"""
WANTED = """<title>Tee &amp; Kuchen</title>
<P>jetzt.<br><A HREF='/v'>Ventil</A> das <B>nicht</B>Bitte <img src=a alt='Eine Kanne'>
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
    copy = part.copy()
    copy.sub = [translated(inner) for inner in reversed(part.sub)]
    return copy


def main(linmod: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.html")
        page.write_text(PAGE)
        store = xliff.xlifffile.parsestring(subprocess.check_output([linmod, "segments", page, "--to", "xliff"]))
        # The last unit gets no target.
        for unit in store.units[:-1]:
            unit.rich_target = [translated(source) for source in unit.rich_source]
        output = subprocess.check_output([linmod, "edit", page, "--strict", "--from-segments", "-"], input=bytes(store))
    if output.decode() != WANTED:
        sys.exit(f"the XLIFF came back as {output!r}")
    print("XLIFF came back from translate-toolkit as it should")


if __name__ == "__main__":
    main(sys.argv[1])
