// What a control says, as an edit of the case; and a mistake, shown at its control.

import { $, say, state } from "./tab.js";

const own = (control, selector) =>
  [...control.querySelectorAll(selector)].filter((each) => each.closest(".control") === control);
export const pathOf = (control) => JSON.parse(control.dataset.path);

function typed(control, part) {
  const [input] = own(control, `[data-part=${part}]`);
  const text = input.value.trim();
  const unit = input.parentElement.querySelector("[data-unit]");
  const isBare = /^[-+]?[\d.,\s]+(e[-+]?\d+)?$/i.test(text); // a unit that was typed wins over the menu's
  const amount = isBare && input.matches(".amount > *") && unit ? `${text} ${unit.value ?? unit.textContent}` : text;
  return amount === input.dataset.shown ? input.dataset.written : amount; // the other end of a range stays as written
}

// A unit that was typed moves into the menu, so that the two never disagree.
export function adoptUnit(input) {
  const menu = input.parentElement.querySelector("select[data-unit]");
  const [, number, unit] = input.value.trim().match(/^([-+]?\d[\d.,]*(?:e[-+]?\d+)?)\s*([\p{L}°µ][^;]*)$/iu) ?? [];
  if (!menu || !unit || !input.matches(".amount > input") || /^[xe]/i.test(unit)) return;
  if (![...menu.options].some((option) => option.value === unit)) menu.add(new Option(unit));
  [input.value, menu.value] = [number, unit];
}

const listed = (text) => text.split(";").map((each) => each.trim()).filter(Boolean);

function ends(control) {
  return Object.fromEntries(["min", "max"].map((end) => [end, typed(control, end)]).filter(([, text]) => text));
}

function ofDesign(control) {
  const mode = (control.dataset.mode = typed(control, "mode"));
  if (mode === "range") return Object.keys(ends(control)).length ? ends(control) : "";
  if (mode === "list") return typed(control, "list") && listed(typed(control, "list"));
  return { absent: "", free: {} }[mode] ?? typed(control, "value");
}

function ofBounds(control) {
  const given = ends(control);
  return Object.keys(given).some((end) => end !== control.dataset.mode) ? given : (given[control.dataset.mode] ?? "");
}

function ofNested(control) {
  const kind = typed(control, "value");
  const started = {
    nothing: "nothing",
    fixed_rate: { stripping_rate: "0.5 1/d" },
    choice: { type: "choice", alternatives: { spray: { type: "spray_tank" }, none: "nothing" } },
  };
  return started[kind] ?? { type: kind };
}

function ofList(control) {
  const names = listed(typed(control, "value"));
  return names.length > 1 ? names : (names[0] ?? "");
}

const readers = {
  design: ofDesign,
  bounds: ofBounds,
  nested: ofNested,
  list: ofList,
  several: (control) => own(control, ":checked").map((box) => box.value),
};

export function editOf(control) {
  const path = pathOf(control);
  const value = readers[control.dataset.kind]?.(control) ?? typed(control, "value");
  if (value !== "") return { action: control.dataset.kind === "yaml" ? "set_yaml" : "set", path, value };
  return "entry" in control.dataset ? { action: "set", path, value: null } : { action: "remove", path };
}

// A setting that is said to be fixed or held, but has no value yet, would run as if it were free.
export function unfinished() {
  const isBlank = (control) => !["absent", "free"].includes(control.dataset.mode) && editOf(control).value == null;
  const control = [...$("form").querySelectorAll(".design")].find(isBlank);
  return control && { text: `${pathOf(control).at(-1)} has no value. Give it one, or let desorb choose.`, path: pathOf(control) };
}

const plain = (key) => String(key).toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

export function controlNearest(path) {
  const leadsThere = (control) => pathOf(control).every((key, step) => plain(key) === plain(path[step]));
  return [...$("form").querySelectorAll(".control")].filter(leadsThere).pop();
}

export const unitOf = (error) => (plain(error.path[0]) === "units" && error.path.length > 1 ? error.path[1] : ".");

// A missing setting has no place in the file, but its message names it.
function placeOf(error) {
  const missing = error.text.match(/'(\w+)' is missing/);
  const asked = error.text.match(/[Aa]dd `(\w+)`/);
  const remedy = asked && controlNearest([...error.path.slice(0, 2), asked[1]]);
  if (remedy && pathOf(remedy).length === 3) return remedy;
  return controlNearest(missing ? [...error.path, missing[1]] : error.path);
}

export function showMistake(error) {
  document.querySelectorAll("#form .error").forEach((each) => say(each, ""));
  document.querySelectorAll("#form [aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
  for (const box of document.querySelectorAll("[data-show]")) {
    box.classList.toggle("faulty", Boolean(error) && box.dataset.show === unitOf(error));
  }
  say($("mistake"), error?.text);
  say($("text-error"), error?.text);
  const control = error && unitOf(error) === state.shown && placeOf(error);
  if (!control) return null;
  say(own(control, ".error")[0], error.text);
  const named = own(control, "[data-part]").filter((input) => input.dataset.part === error.path.at(-1));
  const inputs = named.length ? named : own(control, "[data-part]");
  inputs.forEach((input) => input.setAttribute("aria-invalid", "true"));
  for (let at = own(control, ".error")[0]; at; at = at.parentElement) if (at.matches("details")) at.open = true;
  return inputs.findLast((input) => input.offsetParent) ?? $("form-title");
}
