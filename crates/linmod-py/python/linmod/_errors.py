"""The exceptions and the warning."""

import sys
import warnings


class Error(ValueError):
    """linmod refuses an input or an edit. The page is as it was before the call."""

    __module__ = "linmod"


class SelectorError(Error):
    """A CSS selector is malformed."""

    __module__ = "linmod"


class StaleElementError(Error):
    """An element was used after an edit had removed it from its page."""

    __module__ = "linmod"


class LimitError(Error):
    """The input or the result is past one of the `Limits`."""

    __module__ = "linmod"


class FileChangedError(Error):
    """Another program has changed the file since it was read, so it was not saved."""

    __module__ = "linmod"


class EditWarning(UserWarning):
    """An edit was made, but its result may be other than you meant. With `strict=True` it is refused instead."""

    __module__ = "linmod"


class EditNote(EditWarning):
    """An edit left something alone, or wrote something to keep the page right. Nothing refuses this."""

    __module__ = "linmod"


def warn(message: str, is_warning: bool) -> None:
    """Issue a warning or a note that points to the nearest line outside this package."""
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    # Python shows a text once for each line that issues it, which would hide all pages of a loop but the first.
    seen = None if is_warning else frame.f_globals.setdefault("__warningregistry__", {})
    category, module = EditWarning if is_warning else EditNote, frame.f_globals.get("__name__", "")
    warnings.warn_explicit(message, category, frame.f_code.co_filename, frame.f_lineno, module, seen)
