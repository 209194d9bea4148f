"""Plays the demo loop at the default settings in Chromium: bench.py BUILDER FOLDER MINUTES

Chromium's own trace times each quantum that its audio thread renders, in CPU time, from the press of Play on.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from page import Site, Visit, open_site, visit

DEADLINE_MICROSECONDS = 128 / 48_000 * 1e6
MOST_DEADLINE_SHARE = 0.25
TIMED_SECONDS = 60
# Memory is flat if the last third of the readings is no higher than the first third by this share.
MOST_GROWTH_SHARE = 0.02
# The editor's history has filled by then, and the browser has compiled what is used.
SETTLING_SECONDS = 60
READING_SECONDS = 10


def time_quanta(site: Site) -> bool:
    with visit(site) as page:
        # A visitor reads the first sentence, and finds Play.
        page.tab.wait_for_timeout(3000)
        site.browser.start_tracing(page=page.tab, categories=["webaudio"])
        page.press("Play")
        page.tab.wait_for_timeout(1000 * TIMED_SECONDS)
        events = json.loads(site.browser.stop_tracing())["traceEvents"]
    renders = [event for event in events if event["name"] == "RealtimeAudioDestinationHandler::Render"]
    # A virtual machine now and then books more CPU time on a quantum than it took from start to end.
    shares = np.array([min(event.get("tdur", 0), event.get("dur", 0)) for event in renders]) / DEADLINE_MICROSECONDS
    assert len(shares) > 0.9 * TIMED_SECONDS * 1e6 / DEADLINE_MICROSECONDS and shares.any(), "the trace is incomplete"
    over = int(np.sum(shares >= MOST_DEADLINE_SHARE))
    print(f"Of its deadline, each of {len(shares)} quanta takes on average {shares.mean():.3f};")
    print(f"  999 in 1000 take up to {np.quantile(shares, 0.999):.3f}, and the costliest {shares.max():.3f}.")
    print(f"  {over} take {MOST_DEADLINE_SHARE} or more.")
    return over == 0


def renderer_bytes(site: Site) -> int:
    """What the page's process has to itself. Only Linux tells it so."""
    session = site.browser.new_browser_cdp_session()
    processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
    session.detach()
    renderer = max((each for each in processes if each["type"] == "renderer"), key=lambda each: each["cpuTime"])
    status = Path(f"/proc/{renderer['id']}/status").read_text()
    return 1024 * int(status.split("RssAnon:")[1].split()[0])


def readings(page: Visit, minutes: int) -> Iterator[dict[str, int]]:
    page.tab.wait_for_timeout(1000 * SETTLING_SECONDS)
    for _ in range(60 * minutes // READING_SECONDS):
        page.tab.wait_for_timeout(1000 * READING_SECONDS)
        page.expect_playing()
        modules = page.inspect("memoryBytes")
        yield {"The engine": modules["engine"], "The editor": modules["editor"], "The tab": renderer_bytes(page.site)}


def watch_memory(site: Site, minutes: int) -> bool:
    with visit(site) as page:
        page.press("Play")
        taken = list(readings(page, minutes))
    is_flat = True
    for name in taken[0]:
        first, _, last = (np.median(third) for third in np.array_split([each[name] for each in taken], 3))
        print(
            f"{name} has {first / 1e6:.1f} MB in the first third of {minutes} minutes, and {last / 1e6:.1f} in the last."
        )
        is_flat &= bool(last <= first * (1 + MOST_GROWTH_SHARE))
    return is_flat


def main(builder: str, folder: str, minutes: str) -> int:
    with open_site(builder, folder) as site:
        is_fast = time_quanta(site)
        is_flat = minutes == "0" or watch_memory(site, int(minutes))
    return 0 if is_fast and is_flat else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
