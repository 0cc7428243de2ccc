"""contrib/wiki_bot.py against a scratch wiki on loopback. LINMOD names the command, and PYTHONPATH has `wiki.py`."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from wiki import MEDIAWIKI, Wiki

BOT = Path(__file__).parents[2] / "contrib/wiki_bot.py"
PASSWORD = "abcdefghijklmnopqrstuvw012345678"
TEXT = "'''Tea'''  is <i>grey</i>.<ref>{{cite web |title=T}} grey</ref>\n\n{{Reflist}}\n\n[[category:Drinks]]"


@pytest.fixture(scope="module")
def wiki():
    with Wiki() as wiki:
        command = ["php", MEDIAWIKI / "maintenance/createBotPassword.php", "--appid=test", "--grants=basic,editpage"]
        environment = {"PATH": os.environ["PATH"], "MW_CONFIG_FILE": str(settings(wiki))}
        subprocess.run([*command, "Admin", PASSWORD], env=environment, check=True, capture_output=True)
        wiki.save("Template:Keep out", "#REDIRECT [[Template:Nobots]]")
        wiki.save("Template:Archive", "Old. {{nobots}}")
        yield wiki


def settings(wiki):
    return Path(wiki.folder.name) / "LocalSettings.php"


@pytest.fixture
def bot(wiki, tmp_path):
    script = tmp_path / "edits.json"
    script.write_text(json.dumps([{"op": "replaceText", "find": "grey", "with": "green"}]))

    def run(*arguments, password=PASSWORD, linmod=os.environ["LINMOD"]):
        command = [sys.executable, BOT, "--api", f"{wiki.url}/api.php", "--script", script, "--linmod", linmod]
        environment = {"WIKI_USER": "Admin@test", "WIKI_PASSWORD": password}
        return subprocess.run([*command, *arguments], env=environment, capture_output=True, text=True, check=False)

    return run


def history(wiki, title):
    fields = {"prop": "revisions", "rvprop": "content|user|comment", "rvlimit": 9}
    return wiki.api(action="query", titles=title, **fields)["query"]["pages"][0]["revisions"]


def test_it_shows_the_diff_and_saves_only_when_asked(wiki, bot):
    wiki.save("Tea", TEXT)
    shown = bot("Tea")
    assert (shown.returncode, shown.stderr) == (0, "Tea: not saved\n")
    assert "+" + TEXT.replace("grey", "green").split("\n")[0] in shown.stdout.split("\n")
    assert len(history(wiki, "Tea")) == 1

    assert bot("--save", "Colour", "Tea").stderr == "Tea: saved\n"
    last = history(wiki, "Tea")[0]
    assert (last["content"], last["user"], last["comment"]) == (TEXT.replace("grey", "green"), "Admin", "Colour")


FORBIDDING = [
    "{{nobots}}",
    "{{nobots<!-- why -->}}",
    "{{Template: Nobots}}",
    "{{Keep out}}",
    "{{Archive}}",
    "{{Bots|deny=B, admin}}",
    "{{bots|deny=<!-- see the talk page -->Admin}}",
    "{{bots|deny={{Rogue bots}}}}",
    "{{bots|reason={{Archive note}}|deny=all}}",
    "{{bots|allow=none}}",
]


@pytest.mark.parametrize("text", ["green", *(f"grey {call}" for call in FORBIDDING)])
def test_it_skips_unchanged_pages_and_those_that_keep_bots_out(wiki, bot, text):
    wiki.save("Skipped", text)
    done = bot("--save", "Colour", "Skipped")
    assert (done.returncode, done.stdout) == (0, "")
    assert history(wiki, "Skipped")[0]["content"] == text


@pytest.mark.parametrize("text", ["<!-- {{nobots}} -->", "<nowiki>{{nobots}}</nowiki>", "{{bots|allow=B,Admin}}"])
def test_it_edits_a_page_that_does_not_keep_it_out(wiki, bot, text):
    wiki.save("Open", f"grey {text}")
    assert bot("--save", "Colour", "Open").stderr == "Open: saved\n"


def test_it_names_the_target_of_a_redirect(wiki, bot):
    wiki.save("Chai", "#REDIRECT [[Tea]]")
    assert bot("Chai").stderr.endswith("Chai: unchanged; it is a redirect to Tea\n")


def test_it_goes_on_after_a_missing_page(wiki, bot):
    wiki.save("Allowed", "grey {{bots|deny=Other}}")
    done = bot("--save", "Colour", "Nowhere", "Allowed")
    assert (done.returncode, done.stderr) == (1, "Nowhere: failed: there is no such page\nAllowed: saved\n")


def test_an_edit_conflict_leaves_the_other_edit(wiki, bot, tmp_path):
    wiki.save("Contested", "Tea is grey.")
    # The other edit comes between the bot's fetch and its save.
    rival = tmp_path / "rival"
    rival.write_text(f"""#!{sys.executable}
import os, sys, urllib.request
form = b"action=edit&title=Contested&text=Tea+is+black.&format=json&token=%2B%5C"
urllib.request.urlopen("{wiki.url}/api.php", form).read()
os.execv({os.environ["LINMOD"]!r}, sys.argv)
""")
    rival.chmod(0o755)
    done = bot("--save", "Colour", "Contested", linmod=rival)
    assert done.returncode == 1
    assert "editconflict" in done.stderr
    assert history(wiki, "Contested")[0]["content"] == "Tea is black."


def test_it_waits_while_the_wiki_lags(wiki, bot):
    wiki.save("Lagging", "grey")
    lag = settings(wiki).with_name("lag")
    lag.touch()
    hook = f"""
$wgHooks['ApiMaxLagInfo'][] = static function ( &$info ) {{
    if ( @unlink( '{lag}' ) ) {{ $info = [ 'host' => 'scratch', 'lag' => 9, 'type' => 'db' ]; }}
}};
"""
    settings(wiki).write_text(settings(wiki).read_text() + hook)
    # PHP looks at a changed file again only after two seconds.
    time.sleep(3)
    assert bot("--save", "Colour", "Lagging").stderr == "Lagging: saved\n"
    assert not lag.exists()


def test_a_wrong_password_stops_it_before_any_page(bot):
    done = bot("Tea", password=PASSWORD[::-1])
    assert (done.returncode, done.stdout) == (1, "")
    assert "cannot log in" in done.stderr
