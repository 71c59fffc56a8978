// A slider on one limit or flow. Its ends stay put while it is being moved.

import { $ } from "./tab.js";

let slides = [];
const chosen = () => slides[$("slide").selectedIndex];

function label(number) {
  $("slid").value = $("slider").ariaValueText = `${number} ${chosen().unit}`;
}

export function choose() {
  if (!chosen()) return;
  const [min, max] = chosen().ends;
  const step = chosen().unit === "%" ? 1 : 10 ** Math.floor(Math.log10(max / 50));
  Object.assign($("slider"), { step, min: Math.ceil(min / step) * step, max, value: chosen().value });
  label(chosen().value);
}

export function offer(found, isSliding) {
  const before = chosen()?.label;
  slides = found;
  $("sliding").hidden = !slides.length;
  if (isSliding) return;
  $("slide").replaceChildren(...slides.map((each) => new Option(each.label, each.label, false, each.label === before)));
  choose();
}

export function slid() {
  const number = Number($("slider").valueAsNumber.toPrecision(6));
  label(number);
  return { action: "set", path: chosen().path, value: `${number} ${chosen().unit}` };
}
