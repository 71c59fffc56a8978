// What a user may want back: the case before each change, and the cases that were open before this one.

import { $, remember, state } from "./tab.js";

const MOST_CHARACTERS = 600_000; // in each list; a browser holds only a few million for a tab

function trimmed(list, size) {
  let room = MOST_CHARACTERS;
  return list.filter((each) => (room -= size(each)) >= 0).slice(0, 40);
}

export function offer() {
  $("undo").disabled = !state.undo.length;
  $("earlier").hidden = !state.earlier.length;
  const button = ({ name, time }, place) => {
    const made = Object.assign(document.createElement("button"), { textContent: `${name}, until ${time}` });
    made.dataset.earlier = place;
    return made;
  };
  $("earlier-cases").replaceChildren(...state.earlier.map(button));
}

export function change(text) {
  if (text !== state.text) remember({ undo: trimmed([state.text, ...state.undo], (each) => each.length), text });
  offer();
}

export function undo() {
  const [text, ...rest] = state.undo;
  if (text !== undefined) remember({ text, undo: rest });
  offer();
}

export function open({ name, text, lineEnd = "\n" }) {
  const left = { name: state.name, text: state.text, lineEnd: state.lineEnd, time: new Date().toLocaleTimeString() };
  const others = state.earlier.filter((each) => ![text, state.text].includes(each.text));
  const earlier = trimmed(state.text && state.text !== text ? [left, ...others] : others, (each) => each.text.length);
  remember({ earlier, name, text, lineEnd, undo: [], shown: "" });
  offer();
}
