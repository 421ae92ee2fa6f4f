// Keeps the page current, and raises its alarm when it is not. It loads only the page itself.
(() => {
  "use strict";
  const LOOK_EVERY = 5000;
  const GIVE_UP_AFTER = 15000;
  const WALL_DISPLAY = "(min-width: 1200px)";
  const SMALLEST_FIT = 0.4;
  const TURN_EVERY = 10000;
  const FRAME_NAME = "ortui-look";

  const root = document.documentElement;
  const address = location.href.split("#")[0];
  const inFolder = location.protocol === "file:";
  const page = () => document.getElementById("page");
  const writtenAt = (element) => Number(element.dataset.written) * 1000;

  if (inFolder && window.name === FRAME_NAME) {
    parent.postMessage(page().outerHTML, "*");
    return;
  }

  const title = document.title;
  // By this device's clock: when the page was written, and when the last look that worked began.
  let born = writtenAt(page());
  let lastLook = null;

  function judge() {
    // A page from the future shows that this clock is wrong, and then its age is unknown.
    const stale = !(Math.abs(Date.now() - born) <= page().dataset.limit * 1000);
    const changed = stale !== root.classList.contains("stale");
    root.classList.toggle("stale", stale);
    document.title = stale || page().matches(".alarmed") ? `OUT OF DATE: ${title}` : title;
    if (changed) fit();
  }

  // Nobody scrolls a wall display, so its text shrinks, and its columns multiply, until every
  // patient is in view. Past the smallest that can be read, the pages turn.
  function fit() {
    let scale = 1;
    root.style.setProperty("--fit", scale);
    if (!matchMedia(WALL_DISPLAY).matches) return;
    while (root.scrollHeight > innerHeight && scale > SMALLEST_FIT) {
      scale -= 0.02;
      root.style.setProperty("--fit", scale);
    }
  }

  function turn() {
    if (!matchMedia(WALL_DISPLAY).matches) return;
    const rows = [...document.querySelectorAll("tr")];
    const next = rows.find((row) => row.getBoundingClientRect().bottom > innerHeight + 1);
    const covered = document.getElementById("alarm").offsetHeight;
    scrollTo(0, next ? scrollY + next.getBoundingClientRect().top - covered : 0);
  }

  async function fromServer() {
    const request = new AbortController();
    setTimeout(() => request.abort(), GIVE_UP_AFTER);
    const reply = await fetch(address, { cache: "no-store", signal: request.signal });
    if (!reply.ok) throw new Error(reply.statusText);
    return reply.text();
  }

  // A file cannot be fetched, and a reload that failed would leave an error page for good.
  // So a hidden frame opens it, and posts it back.
  function fromFolder() {
    const frame = Object.assign(document.createElement("iframe"), { name: FRAME_NAME, hidden: true });
    return new Promise((resolve, reject) => {
      onmessage = (event) => event.source === frame.contentWindow && resolve(event.data);
      setTimeout(reject, GIVE_UP_AFTER);
      frame.src = `${address.split("?")[0]}?${Date.now()}`;
      document.body.append(frame);
    }).finally(() => frame.remove());
  }

  function takeIn(html, lookBegan) {
    const shown = page();
    const latest = new DOMParser().parseFromString(html, "text/html").getElementById("page");
    if (!latest || !writtenAt(latest)) return; // such as a proxy's login page
    if (latest.dataset.design !== shown.dataset.design) return location.reload();
    const newerBy = writtenAt(latest) - writtenAt(shown);
    born += newerBy;
    // What has appeared since the last look was written since then, whatever the clocks say.
    if (newerBy > 0 && lastLook !== null) born = Math.min(Math.max(born, lastLook), Date.now());
    lastLook = lookBegan;
    if (latest.innerHTML === shown.innerHTML && latest.className === shown.className) {
      Object.assign(shown.dataset, latest.dataset); // keeps the reader's focus and selection
    } else {
      shown.replaceWith(latest);
      fit();
    }
  }

  async function look() {
    const began = Date.now();
    try {
      takeIn(await (inFolder ? fromFolder() : fromServer()), began);
    } catch {
      // The page stays and grows old, until a later look works.
    }
    judge();
    setTimeout(look, LOOK_EVERY);
  }

  root.classList.add("checked");
  judge();
  fit();
  setInterval(judge, 1000);
  setInterval(turn, TURN_EVERY);
  addEventListener("resize", fit);
  document.addEventListener("visibilitychange", judge);
  look();
})();
