// Running the case, showing its answer, and comparing runs.

import { $, address, get, post, say, show, state } from "./tab.js";

const REPORT_AFTER = 700; // ms of quiet; drawing a report takes longer than a solve
let runs = [];
let isRunning = false;
let next = null; // the run that waits for the one in hand
let drawing;

const reportOf = (number) => `${address(`runs/${number}/report`)}?system=${state.system}`;
export const hasRun = () => runs.length > 0;
export const picked = (side) => runs.find((run) => run.number === Number($(side).value));

function load(frame, source) {
  if (frame.dataset.source !== source) frame.contentWindow.location.replace((frame.dataset.source = source));
}

export function markStale() {
  const last = runs.at(-1);
  const isStale = hasRun() && (last.text !== state.text || last.files !== state.files);
  $("answer").hidden = last?.name !== state.name;
  $("answer").classList.toggle("stale", isStale);
  $("answer-title").textContent = isStale ? "The answer before your last change" : "The answer";
}

function onlyIn(side, other) {
  const theirs = new Set(picked(other).text.split("\n"));
  return picked(side).text.split("\n").filter((line) => !theirs.has(line)).map((line) => `${side}: ${line.trim()}`);
}

export function showPair() {
  if (state.view !== "runs" || !hasRun()) return;
  const files = picked("left").files === picked("right").files ? [] : ["Their files differ."];
  $("differences").textContent = [...onlyIn("left", "right"), ...onlyIn("right", "left"), ...files].join("\n");
  for (const id of ["left", "right"]) load(document.querySelector(`[data-side=${id}] iframe`), reportOf($(id).value));
}

function showRuns(delay) {
  const run = runs.at(-1);
  $("answer").hidden = !run;
  for (const [id, back] of [["left", 2], ["right", 1]]) {
    $(id).replaceChildren(...runs.map((each) => new Option(each.label, each.number)));
    $(id).selectedIndex = Math.max(runs.length - back, 0);
  }
  show(state.view === "runs" && !run ? "start" : state.view);
  if (!run) return;
  const warned = run.warnings ? [`The report has ${run.warnings} warning${run.warnings > 1 ? "s" : ""} to read.`] : [];
  const paragraph = (textContent) => Object.assign(document.createElement("p"), { textContent });
  $("headline").replaceChildren(...[...run.paragraphs, ...warned].map(paragraph));
  $("headline").className = `lead ${run.tone}`;
  $("headline").dataset.run = run.number;
  for (const link of document.querySelectorAll("[data-saved]")) {
    link.href = `${address(`runs/${run.number}/saved.${link.dataset.saved}`)}?system=${state.system}`;
  }
  clearTimeout(drawing);
  $("report").classList.add("stale");
  $("report").onload = () => $("report").classList.toggle("stale", $("report").dataset.source !== reportOf(runs.at(-1).number));
  drawing = setTimeout(() => load($("report"), reportOf(run.number)), delay);
  markStale();
  showPair();
}

function watchProgress() {
  const began = Date.now();
  const look = async () => {
    const { progress } = await get("runs/progress").catch(() => ({}));
    if (!isRunning) return;
    const [task, done, total] = progress ?? ["Solving", 0, 0];
    total ? ($("progress").value = done / total) : $("progress").removeAttribute("value");
    $("status").textContent = `${task}, ${Math.round((Date.now() - began) / 1000)} s`;
  };
  const timer = setInterval(look, 400);
  const showing = (isOn) => {
    isRunning = isOn;
    $("cancel").hidden = $("progress").hidden = !isOn;
    $("status").textContent = isOn ? "Solving" : "";
  };
  showing(true);
  return () => (clearInterval(timer), showing(false));
}

export async function listRuns() {
  const found = await get("runs");
  runs = found.runs;
  showRuns(0);
  if (found.is_busy && !isRunning) rejoin();
}

// A run that was started before a reload goes on.
async function rejoin() {
  const stop = watchProgress();
  while ((await get("runs/progress")).is_busy) await new Promise((done) => setTimeout(done, 300));
  stop();
  await listRuns();
}

export async function run(isKept, onMistake) {
  next = { isKept: isKept || next?.isKept };
  while (next && !isRunning) {
    const [asked, stop] = [next, watchProgress()];
    next = null;
    clearTimeout(drawing);
    const answer = await post("runs", { is_kept: Boolean(asked.isKept) }).catch((error) => ({ lost: error.message }));
    stop();
    say($("trouble"), answer.lost);
    if (answer.error) onMistake(answer.error);
    if (answer.cancelled) $("status").textContent = "Cancelled.";
    if (answer.run) runs = [...runs.filter((each) => each.is_kept), answer.run].slice(-30);
    showRuns(asked.isKept ? 0 : REPORT_AFTER);
    if (answer.run && asked.isKept) {
      $("answer-title").focus();
      $("answer").scrollIntoView();
    }
  }
}

export function cancel() {
  next = null;
  $("run").focus();
  return post("runs/cancel");
}
