"""How quick a finished run's report is in Chromium: `python benchmarks/report.py results/world`."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

FLAGS = "gpu quic background-networking component-update sync"
ACTIONS = {
    "search": "search.value = 'a'; search.oninput()",
    "sort": "document.querySelector('#regions th').click()",
    "recolour": "colour.value = 'effective households'; colour.onchange()",
    "show a region": "document.querySelector('#regions tbody tr:last-child').click()",
    "zoom": "document.getElementById('zoom-in').click()",
}
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def main(report: Path) -> None:
    with sync_playwright() as playwright:
        flags = [f"--disable-{flag}" for flag in FLAGS.split()]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page()
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            page.evaluate(PAINTED)
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        page.goto(report.resolve().as_uri())
        print(f"{report.stat().st_size / 1e6:.1f} MB, {page.inner_text('#count')}")
        print(f"open: {(before := busy()):.3f} core-seconds of the page's main thread")
        for name, action in ACTIONS.items():
            page.evaluate(action)
            print(f"{name}: {-before + (before := busy()):.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1], "report.html"))
