"""Tries the built page in Chromium: check.py BUILDER FOLDER OLAF [WORD]

With a word, only the checks that have it in their name are run.
"""

import sys
import traceback

import bad_input
import controls
import sound
from page import open_site
from playwright.sync_api import Error as BrowserError


def main(builder: str, folder: str, olaf: str, word: str = "") -> int:
    checks = [(check.__name__, check) for check in [*controls.CHECKS, *bad_input.CHECKS]] + sound.checks(olaf)
    chosen = [(name.replace("_", " "), check) for name, check in checks if word in name]
    failures = 0
    with open_site(builder, folder) as site:
        for name, check in chosen:
            try:
                figures = check(site)
                print(f"ok     {name}{f': {figures}' if figures else ''}", flush=True)
            except (AssertionError, BrowserError):
                failures += 1
                print(f"FAILED {name}\n{traceback.format_exc()}", flush=True)
    return 1 if failures or not chosen else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
