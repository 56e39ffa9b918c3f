// The dashboard of a live lab.
import { Api, Refusal } from "./lib/api.js";
import { App } from "./lib/app.js";
import { fill, h } from "./lib/dom.js";
import { Lab } from "./lib/lab.js";
import { applySettings } from "./lib/settings.js";
import { chip } from "./lib/widgets.js";
import { liveGrid } from "./panels/grid.js";
import { clockControls } from "./parts/clock.js";
import { header } from "./parts/header.js";
import { labTabs, workspace } from "./parts/workspace.js";
import { t } from "./text/text.js";

const retryMS = 2000;

/** Takes the token out of the address, where others might see it, and keeps it for this tab. */
function takeToken() {
  const given = /^#token=(.+)/.exec(location.hash)?.[1];
  let token = given ?? "";
  try {
    token = given ? decodeURIComponent(given) : sessionStorage.getItem("trunklab.token") ?? "";
    sessionStorage.setItem("trunklab.token", token);
    history.replaceState(null, "", location.pathname);
  } catch {
    // Without storage it has to stay in the address.
  }
  return /^[!-~]+$/.test(token) ? token : "";
}

/** @param {Child[]} contents */
function notice(...contents) {
  applySettings();
  fill(document.body, h("main", { class: "card gate" }, h("h1", {}, "trunklab"), contents));
}

function askForToken() {
  const input = h("input", { id: "token", type: "password", required: true, pattern: "[!-~]+", "aria-label": t("Token") });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    location.hash = `token=${encodeURIComponent(input.value)}`;
  };
  notice(h("p", {}, t("This lab needs its token. Open the address that 'trunklab status' prints, or enter what follows #token= in it.")),
    h("form", { class: "bar", onsubmit }, input, h("button", {}, t("Open"))));
  input.focus();
}

/**
 * @param {Api} api
 * @param {Status} status
 */
function follow(api, status) {
  /** @type {App | undefined} */
  let app;
  const link = { state: "live" };
  const setLink = (/** @type {string} */ state) => {
    link.state = state;
    app?.redraw();
  };
  /** @param {App} shown */
  const layout = (shown) => {
    const about = [chip(status.runtime), status.scenario && chip(t("scenario {0}", status.scenario))];
    return workspace(shown, header(shown, status.id, about, clockControls(shown, api, link)), labTabs(shown, (a) => liveGrid(a, api)));
  };
  const stream = new EventSource(api.address("stream", { limit: "20000" }));
  stream.addEventListener("message", (event) => {
    /** @type {Update} */
    const update = JSON.parse(event.data);
    if (update.run !== status.run) {
      location.reload();
    } else if (app) {
      app.lab.apply(update);
    } else if (update.topology) {
      app = new App(new Lab(update.topology), api, layout);
      app.api = api;
      app.lab.apply(update);
      app.mount();
    }
    setLink("live");
  });
  // A browser reconnects by itself, unless the lab refused the stream.
  stream.addEventListener("error", () => {
    setLink("lost");
    if (stream.readyState !== EventSource.CLOSED) return;
    if (!app) notice(h("p", {}, t("The lab refused to send updates. Too many pages may be open.")));
    setTimeout(() => location.reload(), 5 * retryMS);
  });
  stream.addEventListener("end", () => {
    stream.close();
    setLink("stopped");
  });
}

/** @param {Api} api */
async function start(api) {
  try {
    const status = await api.request("status");
    document.title = `${status.id} · trunklab`;
    follow(api, status);
  } catch (error) {
    if (error instanceof Refusal && error.status === 401) {
      askForToken();
    } else {
      notice(h("p", {}, error instanceof Refusal ? error.message : t("The lab does not answer.")));
      setTimeout(() => start(api), retryMS);
    }
  }
}

addEventListener("hashchange", () => location.reload());
start(new Api(takeToken()));
