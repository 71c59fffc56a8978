// What each click and change does.

import { adoptUnit, controlNearest, editOf, pathOf, showMistake, unfinished, unitOf } from "./form.js";
import * as past from "./history.js";
import * as runs from "./runs.js";
import * as slider from "./slider.js";
import { $, connect, inTurn, post, remember, replace, say, show, state, upload } from "./tab.js";

let mistake = null;
let lastSide = "";

function note(error) {
  mistake = error ?? null;
  return showMistake(mistake);
}

// The form is drawn again only when its shape changes, so that nothing being typed is lost.
async function update({ edit, withForm = true, isSliding = false, isUndone = false } = {}) {
  const answer = await post("case", { edit, with_form: withForm });
  if (answer.is_refused) throw new Error(answer.error.text);
  const isChanged = isUndone || answer.text !== state.text;
  if (edit) past.change(answer.text);
  if ($("text").value !== state.text) $("text").value = state.text;
  remember({ shown: answer.shown ?? state.shown, files: answer.files, regulation: answer.regulation });
  if (answer.side !== lastSide) replace($("side"), (lastSide = answer.side) ?? "");
  if (answer.form || !answer.side) replace($("form"), answer.form ?? "");
  slider.offer(answer.slides ?? [], isSliding);
  say($("caution"), answer.caution);
  runs.markStale();
  if (isChanged && !answer.error && (isSliding || (state.follows && runs.hasRun()))) runs.run(false, note);
  return note(answer.error);
}

async function open(opened) {
  past.open(opened);
  await update();
  show($("form").childElementCount ? "case" : "yaml");
  $("form-title")?.focus();
  $("status").textContent = state.earlier.length ? "Start can bring back the case that was open before." : "";
}

const start = async (name) => open(await post("start", { name }));

async function readLab() {
  replace($("lab"), (await post("lab", { lab: state.lab })).lab);
}

// Unless the user has picked a regulation for this file.
async function judgeAsTheCaseDoes() {
  if (state.lab.isPicked || !state.regulation || state.regulation === state.lab.options.regulation) return;
  state.lab.options.regulation = state.regulation;
  await readLab();
}

async function correctLab(part, key, value) {
  state.lab[part][key] = value.trim();
  state.lab.isPicked ||= key === "regulation";
  remember();
  await readLab();
  if (state.text) await update({ edit: { action: "read_again", lab: state.lab } });
}

async function runCase() {
  await update({ withForm: false });
  if (unfinished()) note(unfinished())?.focus();
  else if (mistake) await goToMistake();
  else runs.run(true, note);
}

async function removeEntry(control) {
  await update({ edit: { action: "remove", path: pathOf(control), is_entry: true } });
  [...controlNearest(pathOf(control)).querySelectorAll("[data-new]")].pop()?.focus();
}

async function showUnit(name) {
  remember({ shown: name });
  const faulty = await update();
  $("form-title")?.focus();
  return faulty;
}

async function goToMistake() {
  if (!$("form").childElementCount) return show("yaml");
  (await showUnit(unitOf(mistake)))?.focus();
}

async function addEntry(control) {
  const input = [...control.querySelectorAll("[data-new]")].pop();
  if (!input.value.trim()) return input.focus();
  const path = [...pathOf(control), input.value.trim()];
  await update({ edit: { action: "add_entry", path } });
  controlNearest(path)?.querySelector("input, select")?.focus();
}

async function useSite(site) {
  if (!state.text) await start("size_a_tower");
  await update({ edit: { action: "use_site", site, lab: state.lab } });
  if (state.regulation) remember({ lab: { ...state.lab, isPicked: false } }); // the case has it now
  show("case");
  $("form-title").focus();
}

function saveCase() {
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(new Blob([state.text.replaceAll("\n", state.lineEnd)])), download: state.name }).click();
}

async function renameUnit() {
  await update({ edit: { action: "rename_unit", name: $("unit-name").value } });
  $("form-title").focus();
}

async function addFiles(input) {
  const files = [...input.files];
  input.value = "";
  await upload(files);
  await update({ edit: { action: "use_files", names: files.map((file) => file.name) } });
}

const newUnit = () => ({ kind: $("new-kind").value, name: $("new-name").value, after: $("new-after").value });

const clicks = {
  "[data-view]": async (button) => {
    if (button.dataset.view === "lab") await judgeAsTheCaseDoes();
    show(button.dataset.view);
    runs.showPair();
  },
  "[data-start]": (button) => start(button.dataset.start),
  "#open-example": () => start($("example").value),
  "[data-earlier]": (button) => open(state.earlier[button.dataset.earlier]),
  "#undo": () => (past.undo(), update({ isUndone: true })),
  "#rename-unit": renameUnit,
  "[data-site]": (button) => useSite(button.dataset.site),
  "[data-show]": (box) => showUnit(box.dataset.show),
  "#add-unit": () => update({ edit: { action: "add_unit", ...newUnit() } }).then(() => $("form-title").focus()),
  "#remove-unit": (button) => update({ edit: { action: "remove_unit", name: button.dataset.name } }),
  "[data-add]": (button) => addEntry(button.closest(".control")),
  "[data-remove]": (button) => removeEntry(button.closest(".control")),
  "#mistake": goToMistake,
  "#run": runCase,
  "#save": async () => saveCase(),
  "[data-restore]": (button) => open(runs.picked(button.dataset.restore)),
};

const changes = {
  "#system": async (menu) => {
    remember({ system: menu.value });
    await Promise.all([state.text && update(), runs.listRuns()]);
  },
  "#lab-file": async (input) => {
    await upload(input.files);
    remember({ lab: { file: input.files[0].name, options: { regulation: state.regulation }, roles: {} } });
    input.value = "";
    await readLab();
    if (state.text) await update();
    show("lab");
  },
  "#case-file": async (input) => {
    const files = [...input.files];
    input.value = "";
    await upload(files);
    await start((files.find((file) => /\.(ya?ml|json)$/i.test(file.name)) ?? files[0]).name);
  },
  "#more-files": addFiles,
  "[data-role]": (input) => correctLab("roles", input.dataset.role, input.value),
  "[data-option]": (input) => correctLab("options", input.dataset.option, input.value),
  "#text": () => (past.offer(), update()),
  "#follows": async (box) => remember({ follows: box.checked }),
  "#slide": async () => slider.choose(),
  "#left, #right": async () => runs.showPair(),
};

function dispatch(handlers, event) {
  const selector = Object.keys(handlers).find((each) => event.target.closest(each));
  if (!selector) return;
  const element = event.target.closest(selector);
  event.preventDefault();
  inTurn(() => handlers[selector](element));
}

function commit(input) {
  adoptUnit(input);
  const control = input.closest(".control");
  const edit = editOf(control);
  remember({ draft: edit });
  return inTurn(async () => {
    await update({ edit, withForm: control.dataset.kind === "nested" });
    if (state.draft === edit) remember({ draft: null });
  });
}

const isSetting = (element) => element.matches("#form [data-part], #form [data-unit]");
let sliding = null;

document.addEventListener("click", (event) => dispatch(clicks, event));
document.addEventListener("change", (event) => (isSetting(event.target) ? commit(event.target) : dispatch(changes, event)));
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches("[data-new]")) inTurn(() => addEntry(target.closest(".control")));
  if (key === "Enter" && target === $("unit-name")) inTurn(renameUnit);
});
document.addEventListener("input", ({ target }) => {
  if (target === $("text")) remember({ text: target.value, undo: [] }); // the text box has an undo of its own
  if (isSetting(target)) remember({ draft: editOf(target.closest(".control")) }); // in case of a reload before `change`
  if (target !== $("slider")) return;
  const isWaiting = Boolean(sliding);
  sliding = slider.slid();
  if (!isWaiting) {
    inTurn(() => {
      const edit = sliding;
      sliding = null;
      return update({ edit, isSliding: true });
    });
  }
});
addEventListener("popstate", (event) => event.state && (show(event.state), runs.showPair()));
$("cancel").addEventListener("click", () => runs.cancel().catch((error) => say($("trouble"), error.message)));

inTurn(async () => {
  $("system").value = state.system;
  $("follows").checked = state.follows;
  $("text").value = state.text;
  past.offer();
  await connect();
  await runs.listRuns();
  const edit = state.draft;
  remember({ draft: null });
  if (state.text) await update({ edit });
  if (state.lab) await readLab();
});
