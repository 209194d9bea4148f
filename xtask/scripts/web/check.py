"""Tries the built page in Chromium: check.py BUILDER FOLDER OLAF [WORD]

With a word, only the checks that have it in their name are run.
"""

import sys
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import bad_input
import controls
import sound
from page import Site, open_site
from playwright.sync_api import Error as BrowserError

Check = tuple[str, Callable[[Site], str | None]]


def count_failures(builder: str, folder: str, checks: list[Check]) -> int:
    failures = 0
    with open_site(builder, folder) as site:
        for name, check in checks:
            words = name.replace("_", " ")
            try:
                figures = check(site)
                print(f"ok     {words}{f': {figures}' if figures else ''}", flush=True)
            except (AssertionError, BrowserError):
                failures += 1
                print(f"FAILED {words}\n{traceback.format_exc()}", flush=True)
    return failures


def main(builder: str, folder: str, olaf: str, word: str = "") -> int:
    """The checks of the sound mostly wait while it plays, so they run beside the others, in a second browser."""
    others: list[Check] = [(check.__name__, check) for check in [*controls.CHECKS, *bad_input.CHECKS]]
    lanes = [[(name, check) for name, check in lane if word in name] for lane in [others, sound.checks(olaf)]]
    with ThreadPoolExecutor(len(lanes)) as pool:
        failures = sum(pool.map(partial(count_failures, builder, folder), filter(None, lanes)))
    return 1 if failures or not any(lanes) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
