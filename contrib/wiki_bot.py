#!/usr/bin/env python3
"""Runs a linmod script on pages of a wiki, shows the changes to their wikitext, and saves them if asked.

    export WIKI_USER='Account@botname' WIKI_PASSWORD=...    # from Special:BotPasswords
    wiki_bot.py --api https://wiki.example.org/w/api.php --script edits.json Tea "Green tea"
    wiki_bot.py --api ... --script edits.json --save "Fix a link" Tea "Green tea"

The wiki needs the VisualEditor extension. The exit status is 1 if any page could not be done.
"""

import argparse
import difflib
import json
import os
import re
import subprocess
import sys
import time
import urllib.request
from typing import Any
from urllib.parse import urlencode

MAX_LAG = 5
TRIES = 6


class Refused(Exception):
    """The wiki or linmod refuses a request."""


class Wiki:
    """A session with one wiki's api.php."""

    def __init__(self, api: str, user: str) -> None:
        self.api = api
        self.opener = urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
        self.opener.addheaders = [("User-Agent", f"linmod-wiki-bot/1 ({urlencode({'user': user.partition('@')[0]})})")]

    def call(self, action: str, **fields: object) -> Any:
        """The answer to an action. While the wiki's database lags, this waits as long as the wiki asks."""
        form = urlencode({"action": action, "format": "json", "formatversion": 2, "maxlag": MAX_LAG, **fields})
        for _ in range(TRIES):
            with self.opener.open(self.api, form.encode(), timeout=120) as response:
                answer = json.load(response)
            if "error" not in answer:
                return answer[action]
            if answer["error"]["code"] != "maxlag":
                break
            time.sleep(int(response.headers.get("Retry-After", MAX_LAG)))
        raise Refused("{code}: {info}".format(**answer["error"]))

    def log_in(self, user: str, password: str) -> str:
        """Gives the token for edits."""
        token = self.call("query", meta="tokens", type="login")["tokens"]["logintoken"]
        answer = self.call("login", lgname=user, lgpassword=password, lgtoken=token)
        if answer["result"] != "Success":
            raise Refused(f"cannot log in as {user}: {answer.get('reason', answer['result'])}")
        return str(self.call("query", meta="tokens")["tokens"]["csrftoken"])

    def namespace_flags(self) -> list[str]:
        """The wiki's names for its namespaces, as arguments for linmod."""
        site = self.call("query", meta="siteinfo", siprop="namespaces|namespacealiases")
        named = {space["id"]: space for space in site["namespaces"].values() if space["name"]}
        names = [(space["name"], space) for space in named.values()]
        names += [(alias["alias"], named[alias["id"]]) for alias in site["namespacealiases"] if alias["id"] in named]
        return [f"--namespace={name}={space.get('canonical', space['name'])}" for name, space in names]


def keeps_out(wikitext: str, user: str) -> bool:
    """Whether {{nobots}} or {{bots}} tells this account to stay away."""
    account = user.partition("@")[0].replace("_", " ").lower()
    text = wikitext.replace("_", " ").lower()
    for name, rest in re.findall(r"{{\s*(?:template:)?(nobots|bots)\s*(\|[^{}]*)?}}", text):
        lists = {key: re.split(r"\s*,\s*", names.strip()) for key, names in re.findall(r"(\w+)\s*=([^|]*)", rest)}
        is_denied = {"all", account} & set(lists.get("deny", []))
        is_allowed = {"all", account} & set(lists.get("allow", ["all"]))
        if name == "nobots" or is_denied or not is_allowed:
            return True
    return False


class Bot:
    """One script, run on one wiki."""

    def __init__(self, options: argparse.Namespace, user: str, password: str) -> None:
        self.wiki = Wiki(options.api, user)
        self.user = user
        self.token = self.wiki.log_in(user, password)
        self.summary: str | None = options.save
        self.command = [options.linmod, "edit", "-", "--schema=parsoid", "--strict", f"--script={options.script}"]
        self.command += self.wiki.namespace_flags()

    def run(self, title: str) -> str:
        """Does one page, and says what came of it."""
        page = self.wiki.call("visualeditor", paction="parse", page=title)
        if not page["oldid"]:
            raise Refused("there is no such page")
        old = self.wiki.call("parse", oldid=page["oldid"], prop="wikitext")["wikitext"]
        if keeps_out(old, self.user):
            return "skipped, as it asks bots to"
        html = self.edited(title, page["content"])
        new = old if html == page["content"] else self.wikitext(title, page, html)
        if new == old:
            return "unchanged"
        print(*difflib.unified_diff(old.split("\n"), new.split("\n"), title, title, lineterm=""), sep="\n", flush=True)
        if self.summary is None:
            return "not saved"
        checks = {"baserevid": page["oldid"], "nocreate": 1, "assert": "user"}
        answer = self.wiki.call("edit", title=title, text=new, summary=self.summary, bot=1, **checks, token=self.token)
        if answer["result"] != "Success":
            raise Refused(f"the wiki did not take the edit: {answer}")
        return "saved"

    def edited(self, title: str, html: str) -> str:
        done = subprocess.run(self.command, input=html.encode(), capture_output=True, check=False)
        said = done.stderr.decode().replace("linmod: standard input: ", "").strip()
        if done.returncode:
            raise Refused(said)
        for line in said.splitlines():
            print(f"{title}: {line}", file=sys.stderr)
        return done.stdout.decode()

    def wikitext(self, title: str, page: dict[str, Any], html: str) -> str:
        """With the revision and its etag, Parsoid keeps the spelling of all that is not edited."""
        fields = {"page": title, "html": html, **{key: page[key] for key in ["oldid", "etag"] if page.get(key)}}
        answer = self.wiki.call("visualeditoredit", paction="serialize", **fields, token=self.token)
        return str(answer["content"]).rstrip()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--api", required=True, metavar="URL", help="the wiki's api.php")
    parser.add_argument("--script", required=True, metavar="EDITS.json", help="as for `linmod edit`")
    parser.add_argument("--save", metavar="SUMMARY", help="save the changes, with this edit summary")
    parser.add_argument("--linmod", default="linmod", metavar="PATH", help="the command")
    parser.add_argument("titles", nargs="+", metavar="TITLE")
    options = parser.parse_args()
    user, password = os.environ.get("WIKI_USER"), os.environ.get("WIKI_PASSWORD")
    if not user or not password:
        parser.error("set WIKI_USER and WIKI_PASSWORD to a bot password")
    try:
        bot = Bot(options, user, password)
    except (Refused, OSError, ValueError) as error:
        sys.exit(f"{options.api}: {error}")
    status = 0
    for title in options.titles:
        try:
            outcome = bot.run(title)
        except (Refused, OSError, ValueError) as error:
            outcome, status = f"failed: {error}", 1
        print(f"{title}: {outcome}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
