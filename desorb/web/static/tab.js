// This tab's own state, which outlives a reload, and its requests to the server.

export const $ = (id) => document.getElementById(id);

const blank = { key: "", view: "start", system: "SI", name: "", text: "", shown: "", lab: null, follows: false };
export const state = { ...blank, undo: [], earlier: [], ...JSON.parse(sessionStorage.getItem("desorb")) };

export function remember(changes = {}) {
  sessionStorage.setItem("desorb", JSON.stringify(Object.assign(state, changes)));
}

export function say(element, text) {
  element.textContent = text || "";
  element.hidden = !text;
}

async function send(address, options) {
  const lost = "desorb does not answer. Your case is safe in this tab: start `desorb serve` again, and reload.";
  const response = await fetch(address, options).catch(() => Promise.reject(new Error(lost)));
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.refused || `The server refused this (${response.status}).`);
  return answer;
}

const json = (body) => ({
  method: "POST",
  headers: { "Content-Type": "application/json", "X-Desorb": "1" },
  body: JSON.stringify(body),
});

export const address = (route) => `/tabs/${state.key}/${route}`;
export const get = (route) => send(`${address(route)}?system=${state.system}`);

export function post(route, body = {}) {
  const { text, name, shown, system } = state;
  return send(address(route), json({ text, name, shown, system, ...body }));
}

export async function upload(files) {
  for (const file of files) {
    const most = Number(document.body.dataset.largest);
    // One byte too many is enough for the server to say what the limit is.
    const options = { method: "PUT", headers: { "X-Desorb": "1" }, body: file.slice(0, most + 1) };
    await send(address(`files/${encodeURIComponent(file.name)}`), options);
  }
}

function claim(key) {
  const forever = new Promise(() => {});
  return new Promise((answer) => {
    const hold = (lock) => (answer(Boolean(lock)), lock && forever);
    navigator.locks.request(key, { signal: AbortSignal.timeout(300) }, hold).catch(() => answer(false));
  });
}

// A duplicated tab starts with its original's key, and finds it taken.
export async function connect() {
  const isCopy = Boolean(state.key) && !(await claim(state.key));
  const { key } = await send("/tabs", json({ key: state.key, is_copy: isCopy }));
  if (key !== state.key) await claim(key);
  remember({ key });
}

// Changes are made one after another, each on the text that the last one left.
let queue = Promise.resolve();

export function inTurn(task) {
  document.body.dataset.pending = Number(document.body.dataset.pending || 0) + 1;
  queue = queue
    .then(() => (say($("trouble"), ""), task()))
    .catch((error) => say($("trouble"), error.message))
    .finally(() => (document.body.dataset.pending -= 1));
  return queue;
}

// The server escapes all that it writes into these fragments. What was open or in focus stays so.
export function replace(element, html) {
  const focused = element.contains(document.activeElement) ? document.activeElement.id : "";
  const opened = [...element.querySelectorAll("details[open]")].map((each) => each.id);
  element.innerHTML = html;
  opened.forEach((id) => $(id)?.setAttribute("open", ""));
  if (focused) $(focused)?.focus({ preventScroll: true });
}

export function show(view) {
  if (history.state !== view) history[history.state ? "pushState" : "replaceState"](view, "");
  remember({ view });
  const has = { start: true, lab: state.lab, case: state.text, yaml: state.text, runs: $("left").length };
  for (const button of document.querySelectorAll("[data-view]")) {
    $(button.dataset.view).hidden = button.dataset.view !== view;
    button.disabled = !has[button.dataset.view];
    button.ariaCurrent = button.dataset.view === view ? "page" : null;
  }
}
