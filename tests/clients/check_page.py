"""Has headless Chromium open a page that `koebe notebook` made, and measures what it lays out.

Usage: python check_page.py PATH_OF_KOEBE
"""

import json
import os
import select
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PATIENCE = 120  # seconds: a guard against hanging
MARKUP = "</pre></text></svg><script>window.ran=1</script><img id=made>"
SQUARE = '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="30"><rect width="30" height="30"/></svg>'

NOTEBOOK = r"""# A page

![square](square.svg) and $x^2$ in a line.

$$\left( \frac{\frac{a}{b}}{\frac{c}{d}} \right) = \int_0^1 \sqrt{t} \, dt$$

```koebe
markup = "MARKUP"
print(markup)
warn(markup)
plot(sin, domain(0, 10), title = markup, xlabel = markup, label = markup)
plot(map(disk, polygon([0, 2, 2+i, 1+i, 1+2i, 2i])))
```

```koebe
#| error: true
error(markup)
```
""".replace("MARKUP", MARKUP)

SURVEY = """document.fonts.ready.then(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const sizes = (selector) => all(selector).map((e) => e.getBoundingClientRect()).map((r) => [r.width, r.height]);
  return {
    figures: sizes("figure > svg"),
    formulas: sizes("math"),
    bracket: sizes("math[display=block] mo")[0],
    fraction: sizes("mfrac")[0],
    fonts: [...document.fonts].map((font) => font.status),
    images: all("img").map((image) => image.naturalWidth),
    texts: all("pre.output, pre.warning, pre.error").map((e) => e.textContent),
    labels: all("svg text").map((e) => e.textContent.trim()),
    made: all("script, #made").length + (window.ran ?? 0),
    addresses: all("*").flatMap((e) => [...e.attributes])
      .filter((a) => ["src", "href", "srcset", "data"].includes(a.localName)).map((a) => a.value.slice(0, 60)),
  };
})"""


class Browser:
    """Speaks the DevTools protocol: JSON messages, each ended by a zero byte."""

    def __init__(self, commands: int, replies: int) -> None:
        self.commands, self.replies = commands, replies
        self.unread = b""
        self.count = 0
        self.session: dict[str, str] = {}
        self.events: list[dict[str, Any]] = []

    def receive(self) -> dict[str, Any]:
        while b"\0" not in self.unread:
            ready, _, _ = select.select([self.replies], [], [], PATIENCE)
            chunk = os.read(self.replies, 1 << 20) if ready else b""
            if not chunk:
                sys.exit("Chromium does not answer")
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message: dict[str, Any] = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **parameters: object) -> Any:
        self.count += 1
        command = {"id": self.count, "method": method, "params": parameters, **self.session}
        os.write(self.commands, json.dumps(command).encode() + b"\0")
        while (reply := self.receive()).get("id") != self.count:
            pass
        if "error" in reply:
            sys.exit(f"{method} failed: {reply['error']}")
        return reply["result"]

    def heard(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, page: Path) -> None:
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = {"sessionId": self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]}
        for domain in ["Page", "Network", "Log"]:
            self.call(f"{domain}.enable")
        self.call("Page.setLifecycleEventsEnabled", enabled=True)
        loader = self.call("Page.navigate", url=page.as_uri())["loaderId"]
        while not any((e["name"], e["loaderId"]) == ("load", loader) for e in self.heard("Page.lifecycleEvent")):
            self.receive()


@contextmanager
def chromium(profile: Path) -> Iterator[Browser]:
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        sys.exit("chromium is not on PATH")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", "--remote-debugging-pipe", f"--user-data-dir={profile}"]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    # Chromium wants the two pipes as its descriptors 3 and 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", program, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdin and process.stdout
        try:
            yield Browser(process.stdin.fileno(), process.stdout.fileno())
        finally:
            process.terminate()


def make_page(koebe: str, folder: Path) -> Path:
    (folder / "a.md").write_text(NOTEBOOK, encoding="utf-8")
    (folder / "square.svg").write_text(SQUARE, encoding="utf-8")
    run = subprocess.run([koebe, "notebook", folder / "a.md"], capture_output=True, timeout=PATIENCE, check=False)
    if run.returncode != 0:
        sys.exit(run.stderr.decode())
    (folder / "square.svg").unlink()
    return folder / "a.html"


def claims(browser: Browser, page: Path) -> dict[str, tuple[bool, object]]:
    """What should be true of the page, each with whether it is, and the evidence."""
    found = browser.call("Runtime.evaluate", expression=SURVEY, awaitPromise=True, returnByValue=True)["result"][
        "value"
    ]
    figures, formulas, texts, labels = (found[key] for key in ["figures", "formulas", "texts", "labels"])
    requests = [event["request"]["url"] for event in browser.heard("Network.requestWillBeSent")]
    outside = [url for url in requests + found["addresses"] if not url.startswith(("data:", "#", page.as_uri()))]
    complaints = [event["entry"]["text"][:200] for event in browser.heard("Log.entryAdded")]
    bracket, fraction = found["bracket"][1], found["fraction"][1]
    return {
        "both figures are laid out": (len(figures) == 2 and all(min(size) > 100 for size in figures), figures),
        "both formulas are laid out": (len(formulas) == 2 and all(min(size) > 8 for size in formulas), formulas),
        "the page's own math font is loaded": (found["fonts"] == ["loaded"], found["fonts"]),
        "a bracket stretches round a stack": (fraction > 35 and bracket > 0.9 * fraction, [bracket, fraction]),
        "the image is in the page": (found["images"] == [30], found["images"]),
        "outputs and reports stay text": (texts == [MARKUP, f"warning: {MARKUP}", f"error: {MARKUP}"], texts),
        "titles and labels stay text": (labels.count(MARKUP) == 3, labels),
        "no text became an element": (found["made"] == 0, found["made"]),
        "nothing outside the page is named or fetched": (not outside, outside),
        "the browser has no complaint": (not complaints, complaints),
    }


def main(koebe: str) -> int:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        page = make_page(koebe, folder)
        with chromium(folder / "profile") as browser:
            browser.open(page)
            results = claims(browser, page)
    for claim, (holds, evidence) in results.items():
        print(f"ok: {claim}" if holds else f"FAILED: {claim}: {evidence}")
    return 0 if all(holds for holds, _ in results.values()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
