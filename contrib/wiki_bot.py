#!/usr/bin/env python3
"""Runs a linmod script on pages of a wiki, shows the changes to their wikitext, and saves them if asked.

    export WIKI_USER='Account@botname' WIKI_PASSWORD=...    # from Special:BotPasswords
    wiki_bot.py --api https://wiki.example.org/w/api.php --script edits.json Tea "Green tea"
    wiki_bot.py --api ... --script edits.json --save "Fix a link" Tea "Green tea"

The wiki needs the VisualEditor extension. The exit status is 1 if any page could not be done.
"""

import argparse
import difflib
import http.client
import ipaddress
import json
import os
import subprocess
import sys
import time
import urllib.request
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlencode, urlsplit
from xml.etree import ElementTree

MAX_LAG = 5
TRIES = 6
LONGEST_WAIT = 600
BUSY_STATUSES = {429, 502, 503, 504}
BUSY_CODES = {"maxlag", "ratelimited", "readonly"}
LOST_SESSION_CODES = {"assertuserfailed", "badtoken", "notloggedin", "readapidenied"}
TEMPLATE_NAMESPACE = 10


class Refused(Exception):
    """The wiki or linmod refuses a request."""


class Busy(Refused):
    """A request may work later. `delay` is the wiki's Retry-After."""

    def __init__(self, cause: str, delay: str | None = None) -> None:
        super().__init__(cause)
        self.delay = int(delay) if delay and delay.isdecimal() else None


class LostSession(Refused):
    """The wiki no longer knows the bot."""


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would drop the form, and may lead to another host."""

    def redirect_request(self, *arguments: Any) -> None:
        raise Refused(f"it redirects to {arguments[-1]}; if that is the wiki, give that address as --api")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Wiki:
    """A session with one wiki's api.php."""

    def __init__(self, api: str, user: str, password: str, contact: str | None) -> None:
        address = urlsplit(api)
        is_local = is_loopback(address.hostname or "")
        if address.scheme != "https" and not (address.scheme == "http" and is_local):
            raise Refused("the password would travel in the clear; give an https: address")
        self.api, self.user, self.password = api, user, password
        self.token = ""
        proxies = urllib.request.ProxyHandler({} if is_local else None)
        self.opener = urllib.request.build_opener(urllib.request.HTTPCookieProcessor(), NoRedirects(), proxies)
        about = "; ".join(filter(None, [contact, f"User:{user.partition('@')[0]}"]))
        self.opener.addheaders = [("User-Agent", f"linmod-wiki-bot/1 ({quote(about, safe=' :;/@?=&+#')})")]

    def ask(self, action: str, fields: dict[str, object]) -> Any:
        """The answer to one request."""
        form = urlencode({"action": action, "format": "json", "formatversion": 2, "maxlag": MAX_LAG, **fields})
        try:
            with self.opener.open(self.api, form.encode(), timeout=120) as response:
                if response.headers.get_content_type() != "application/json":
                    raise Refused("it does not answer as a wiki's api.php does")
                answer = json.load(response)
        except HTTPError as error:
            if error.code in BUSY_STATUSES:
                raise Busy(str(error), error.headers.get("Retry-After")) from error
            raise
        except (http.client.HTTPException, ConnectionError, TimeoutError, ValueError) as error:
            raise Busy(f"the reply was cut off: {error}") from error
        if "error" not in answer:
            return answer[action]
        code, cause = answer["error"]["code"], "{code}: {info}".format(**answer["error"])
        if code in BUSY_CODES:
            raise Busy(cause, response.headers.get("Retry-After"))
        raise LostSession(cause) if code in LOST_SESSION_CODES else Refused(cause)

    def patiently(self, action: str, **fields: object) -> Any:
        """The answer to a request, for which this waits as long as the wiki asks, or longer each time.

        An edit is safe to send again: if the first one was saved, the second changes nothing.
        """
        for attempt in range(TRIES - 1):
            try:
                return self.ask(action, fields)
            except Busy as busy:
                time.sleep(min(2 ** (attempt + 1) if busy.delay is None else busy.delay, LONGEST_WAIT))
        return self.ask(action, fields)

    def call(self, action: str, *, needs_token: bool = False, **fields: object) -> Any:
        """As `patiently`, in the bot's name. If the session is lost, this logs in again."""

        def signed() -> Any:
            signature = {"assert": "user"} | ({"token": self.token} if needs_token else {})
            return self.patiently(action, **fields, **signature)

        try:
            return signed()
        except LostSession:
            self.log_in()
            return signed()

    def log_in(self) -> None:
        token = self.patiently("query", meta="tokens", type="login")["tokens"]["logintoken"]
        answer = self.patiently("login", lgname=self.user, lgpassword=self.password, lgtoken=token)
        if answer["result"] != "Success":
            raise Refused(f"cannot log in as {self.user}: {answer.get('reason', answer['result'])}")
        self.token = self.patiently("query", meta="tokens")["tokens"]["csrftoken"]

    def redirect_target(self, title: str) -> str | None:
        redirects = self.call("query", titles=title, redirects=1).get("redirects")
        return str(redirects[0]["to"]) if redirects else None

    def other_names(self, template: str) -> set[str]:
        """A template's name, and those of the redirects to it."""
        page = self.call("query", titles=f"Template:{template}", prop="redirects", rdlimit="max")["pages"][0]
        return {template, *(folded(other["title"].partition(":")[2]) for other in page.get("redirects", []))}

    def namespace_flags(self) -> list[str]:
        """The wiki's names for its namespaces, as arguments for linmod."""
        site = self.call("query", meta="siteinfo", siprop="namespaces|namespacealiases")
        named = {space["id"]: space for space in site["namespaces"].values() if space["name"]}
        names = [(space["name"], space) for space in named.values()]
        names += [(alias["alias"], named[alias["id"]]) for alias in site["namespacealiases"] if alias["id"] in named]
        return [f"--namespace={name}={space.get('canonical', space['name'])}" for name, space in names]


def folded(name: str) -> str:
    return " ".join(name.replace("_", " ").lower().split())


def plain_text(node: ElementTree.Element | None) -> str | None:
    """What a node of the wiki's parse tree says, without its comments; `None` if that depends on a template."""
    if node is None or any(child.tag != "comment" for child in node):
        return None
    return "".join([node.text or "", *(child.tail or "" for child in node)])


class Exclusion:
    """Whether {{nobots}} or {{bots}} tells an account to stay away. The wiki parses the page, and a doubt is a yes."""

    def __init__(self, wiki: Wiki) -> None:
        self.account = folded(wiki.user.partition("@")[0])
        names = wiki.other_names("bots")
        # On some wikis, one of the two templates is a redirect to the other.
        self.forbidding = (wiki.other_names("nobots") - {"bots"}) | {name for name in names if name.startswith("no")}
        self.asking = names - self.forbidding

    def applies(self, parsed: dict[str, Any]) -> bool:
        """`parsed` has the page's `parsetree` and `templates`."""
        templates = [used["title"] for used in parsed["templates"] if used["ns"] == TEMPLATE_NAMESPACE]
        used = {folded(title.partition(":")[2]) for title in templates}
        calls = ElementTree.fromstring(parsed["parsetree"]).iter("template")
        named = [(folded((plain_text(call.find("title")) or "").rpartition(":")[2]), call) for call in calls]
        asking = [call for name, call in named if name in self.asking]
        is_asked_indirectly = bool(used & self.asking) and not asking
        is_forbidden = bool(self.forbidding & (used | {name for name, _ in named}))
        return is_forbidden or is_asked_indirectly or any(map(self.is_denied, asking))

    def is_denied(self, call: ElementTree.Element) -> bool:
        for part in call.findall("part"):
            key, value = plain_text(part.find("name")), plain_text(part.find("value"))
            if key is None or (value is None and folded(key) in {"allow", "deny"}):
                return True
            is_listed = bool({"all", self.account} & set(map(folded, (value or "").split(","))))
            if folded(key) == ("deny" if is_listed else "allow"):
                return True
        return False


class Bot:
    """One script, run on one wiki."""

    def __init__(self, options: argparse.Namespace, user: str, password: str) -> None:
        self.wiki = Wiki(options.api, user, password, options.contact)
        self.wiki.log_in()
        self.exclusion = Exclusion(self.wiki)
        self.summary: str | None = options.save
        self.pause: float = options.pause
        self.next_save = time.monotonic()
        self.command = [options.linmod, "edit", "-", "--schema=parsoid", "--strict", f"--script={options.script}"]
        self.command += self.wiki.namespace_flags()

    def run(self, title: str) -> str:
        """Does one page, and says what came of it."""
        page = self.wiki.call("visualeditor", paction="parse", page=title)
        if not page["oldid"]:
            raise Refused("there is no such page")
        parsed = self.wiki.call("parse", oldid=page["oldid"], prop="wikitext|parsetree|templates")
        if self.exclusion.applies(parsed):
            return "skipped, as it asks bots to"
        old, html = parsed["wikitext"], self.edited(title, page["content"])
        new = old if html == page["content"] else self.wikitext(title, page, html)
        if new == old:
            target = self.wiki.redirect_target(title) if "mw:PageProp/redirect" in html else None
            return f"unchanged; it is a redirect to {target}" if target else "unchanged"
        print(*difflib.unified_diff(old.split("\n"), new.split("\n"), title, title, lineterm=""), sep="\n", flush=True)
        if self.summary is None:
            return "not saved"
        self.save(title, new, page["oldid"])
        return "saved"

    def save(self, title: str, text: str, base: int) -> None:
        time.sleep(max(0.0, self.next_save - time.monotonic()))
        fields = {"title": title, "text": text, "summary": self.summary, "bot": 1, "baserevid": base, "nocreate": 1}
        answer = self.wiki.call("edit", needs_token=True, **fields)
        self.next_save = time.monotonic() + self.pause
        if answer["result"] != "Success":
            raise Refused(f"the wiki did not take the edit: {answer}")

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
        answer = self.wiki.call("visualeditoredit", needs_token=True, paction="serialize", **fields)
        return str(answer["content"]).rstrip()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--api", required=True, metavar="URL", help="the wiki's api.php")
    parser.add_argument("--script", required=True, metavar="EDITS.json", help="as for `linmod edit`")
    parser.add_argument("--save", metavar="SUMMARY", help="save the changes, with this edit summary")
    parser.add_argument("--contact", metavar="ADDRESS", help="your email address or URL, for the User-Agent")
    parser.add_argument("--pause", type=float, default=5, metavar="SECONDS", help="between two saves (default: 5)")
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
        except (Refused, OSError, ValueError, ElementTree.ParseError) as error:
            outcome, status = f"failed: {error}", 1
        print(f"{title}: {outcome}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
