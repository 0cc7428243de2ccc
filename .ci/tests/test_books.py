"""An edited EPUB still passes Debian's epubcheck. LINMOD names the command."""

import os
import subprocess
from pathlib import Path

BOOK = Path(__file__).parents[2] / "fixtures/recipes/tea.epub"


def test_a_book_is_accepted_after_edits_by_phrase_by_list_and_by_selector(tmp_path):
    (tmp_path / "list.tsv").write_text("colour\tcolor\nflavour\tflavor\n")
    edits = ["--replace", "tells much", "says <all> & more", "--replace-list", tmp_path / "list.tsv", "--keep-case"]
    edits += ["--rename", "i", "em", "--set-attr", "h1", "epub:type", "title", "--remove", "br"]
    edited = tmp_path / "edited.epub"
    done = subprocess.run([os.environ["LINMOD"], "edit", BOOK, *edits, "-o", edited], capture_output=True, check=True)
    [message] = done.stderr.splitlines()
    assert b"two.xhtml: note: line 7: wrote a space" in message
    subprocess.run(["java", "-jar", "/usr/share/java/epubcheck.jar", "--failonwarnings", edited], check=True)
