"""Headless Chromium, driven over its DevTools pipe, and a web server on loopback."""

import base64
import itertools
import json
import os
import select
import shutil
import subprocess
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.processes import wait_for

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-pipe",
]
# The page's timers run 25 times too fast, and its clock is wrong by `clockError` seconds.
_TEST_CLOCK = """
window.clockError = %f;
const now = Date.now, timeout = setTimeout, interval = setInterval;
Date.now = () => now() + clockError * 1000;
window.setTimeout = (call, ms) => timeout(call, ms / 25);
window.setInterval = (call, ms) => interval(call, ms / 25);
"""


class Browser:
    def __init__(self, profile):
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        command = [CHROMIUM, *_FLAGS, *as_root, f"--user-data-dir={profile}"]
        self._process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self._ids, self._unread, self.requests = itertools.count(1), b"", []

    def call(self, method, session=None, **params):
        message = {"id": next(self._ids), "method": method, "params": params}
        message |= {"sessionId": session} if session else {}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._next_message()).get("id") != message["id"]:
            if reply.get("method") == "Network.requestWillBeSent":
                self.requests.append(reply["params"]["request"]["url"])
        return reply.get("result", reply)

    def _next_message(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], 60)[0], "Chromium is silent"
            more = self._process.stdout.read(1 << 20)
            assert more, "Chromium has ended"
            self._unread += more
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)

    @contextmanager
    def tab(self, url, size=(390, 844), clock_error=0, scripts=True):
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        session = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]
        tab = Tab(partial(self.call, session=session))
        tab.call("Page.enable")
        tab.call("Network.enable")
        tab.call("Network.clearBrowserCache")
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        tab.call("Emulation.setDeviceMetricsOverride", **screen)
        tab.call("Emulation.setScriptExecutionDisabled", value=not scripts)
        tab.call("Page.addScriptToEvaluateOnNewDocument", source=_TEST_CLOCK % clock_error)
        self.requests.clear()
        tab.call("Page.navigate", url=url)
        wait_for(lambda: tab.value("document.readyState == 'complete' && !!document.title"))
        try:
            yield tab
        finally:
            self.call("Target.closeTarget", targetId=target)

    def close(self):
        self._process.terminate()
        self._process.communicate()


class Tab:
    def __init__(self, call):
        self.call = call

    def value(self, expression):
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return reply.get("result", {}).get("value")

    @property
    def text(self):
        """What a reader can see."""
        return self.value("document.body.innerText") or ""

    def wait_for(self, text):
        wait_for(lambda: text in self.text)

    def let_pass(self, seconds):
        self.value(f"clockError += {seconds}")

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def printed(self):
        """As a PDF on A4."""
        reply = self.call("Page.printToPDF", paperWidth=8.27, paperHeight=11.69)
        return base64.b64decode(reply["data"])


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def serving(folder, port=0):
    """Yield the port on which the folder is served."""
    with ThreadingHTTPServer(("127.0.0.1", port), partial(_QuietHandler, directory=folder)) as web:
        threading.Thread(target=web.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield web.server_address[1]
        finally:
            web.shutdown()
