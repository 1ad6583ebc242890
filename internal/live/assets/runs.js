// All that gives a verdict: the full run, a saved trace, and the list of earlier runs.

import { $, command, element, get, onState, post, serially, setText, state } from "./link.js";
import { isApplied } from "./editor.js";

const MAX_UPLOAD = 64 << 20;

const badge = o => element("span", { className: `badge ${o.verdict}` }, `${o.symbol} ${o.verdict}`);
const stamp = o => o.simulated && element("span", { className: "stamp" }, "SIMULATED");
const reportLink = (o, text) => o.report && element("a", { href: o.report, target: "_blank", rel: "noopener" }, text);

function showOutcome(place, o, subject) {
  if (!o.verdict) return place.replaceChildren(...o.problem ? [element("p", { className: "problem" }, o.problem)] : []);
  const lines = [subject, o.worst && `Worst: ${o.worst}`, o.reason, o.warning].filter(Boolean);
  place.replaceChildren(element("div", { className: `outcome ${o.verdict}` },
    element("div", {}, badge(o), stamp(o), reportLink(o, "Open report")), ...lines.map(line => element("p", {}, line))));
}

function enableRun() {
  $("#start").disabled = !state.driver || state.run.active || !isApplied();
  $("#cancel").disabled = !state.driver;
}

function showRun(run, before) {
  const focused = [$("#start"), $("#cancel")].includes(document.activeElement);
  $("#start").hidden = run.active;
  $("#cancel").hidden = $("#running").hidden = !run.active;
  $("#run-note").hidden = run.active || Boolean(run.outcome.verdict);
  enableRun();
  if (focused && run.active !== before.active) $(run.active ? "#cancel" : "#start").focus();
  if (run.sweep) $("progress").value = run.done_s / (run.done_s + run.left_s); else $("progress").removeAttribute("value");
  setText($("#running p"), run.sweep ? `${run.stage}: sweep ${run.sweep}, ${Math.ceil(run.left_s)} s left in this stage` : `${run.stage}…`);
  if (JSON.stringify(run.outcome) !== JSON.stringify(before.outcome)) showOutcome($("#run-outcome"), run.outcome, `Last run: ${run.outcome.what}, ${run.outcome.started}`);
}

$("#start").onclick = () => command("run");
$("#cancel").onclick = () => command("cancel");
$("#text").addEventListener("applied", enableRun);

const listRuns = serially(async () => {
  const { folder, runs, problem } = await get("runs");
  setText($("#no-runs"), problem ?? "None yet.");
  $("#no-runs").hidden = !problem && runs.length > 0;
  if (!runs) return;
  setText($("#folder"), folder);
  $("#earlier table").hidden = !runs.length;
  $("#earlier tbody").replaceChildren(...runs.map(o => element("tr", {},
    element("td", { className: "tight", title: o.started ?? "" }, reportLink(o, o.name) || o.name),
    ...o.verdict ? [element("td", { className: "tight" }, badge(o), stamp(o)), element("td", {}, o.what), element("td", {}, o.worst)]
      : [element("td", { colSpan: 3, className: "note" }, o.problem)])));
});
$("#refresh").onclick = listRuns;

onState((now, before) => {
  showRun(now.run, before.run);
  if (now.client && (now.client !== before.client || now.runs !== before.runs)) listRuns();
});

// typed says that the fields have changed since a trace was last judged.
let chosen = null, typed = false;
$("#fields").oninput = () => { typed = true; };

// The server's messages name the flags of psdbench check. Here those are fields.
const inFields = text => text?.replace(/--([a-z-]+)/g, (flag, name) => {
  const label = $("#fields").elements[name]?.labels?.[0].firstChild.textContent.trim();
  return label ? `“${label}”` : flag;
});

const judge = serially(async () => {
  const place = $("#saved-outcome"), file = chosen, form = $("#fields");
  if (file.size > MAX_UPLOAD) return showOutcome(place, { problem: `${file.name} is over the page's limit of 64 MiB: use psdbench check.` });
  if (!isApplied()) return showOutcome(place, { problem: "Mend the line settings first." });
  place.replaceChildren(element("p", { className: "note" }, `Judging ${file.name}…`));
  const query = new URLSearchParams([...new FormData(form), ["name", file.name], ["subframe", state.view.subframe ?? ""]]);
  typed = false;
  const answer = await post(`check?${query}`, file), needs = answer.needs ?? [];
  const corrected = form.elements.bench.checked || form.elements.loss.value.trim();
  showOutcome(place, { ...answer, problem: inFields(answer.problem), warning: inFields(answer.warning) },
    [file.name, state.view.subframe, corrected ? "with path loss" : "with no path loss"].filter(Boolean).join(", "));
  for (const input of form.querySelectorAll("input")) input.ariaInvalid = String(needs.includes(input.name));
  if (needs.length) {
    $("#how").open = true;
    form.querySelector("[aria-invalid=true]").focus();
  }
  place.scrollIntoView({ block: "nearest" });
});

function choose(files) {
  if (files.length > 1) return showOutcome($("#saved-outcome"), { problem: "Drop one trace at a time. psdbench check judges several together." });
  if (!files.length) return;
  // What was typed for the last file would override what this one says of itself.
  for (const name of typed ? [] : ["rbw", "unit", "frequency-unit", "trace"]) $("#fields").elements[name].value = "";
  chosen = files[0];
  $("#again").disabled = false;
  judge();
}

$("#file").onchange = e => {
  choose([...e.target.files]);
  e.target.value = ""; // So that the same file can be chosen again.
};
$("#fields").onsubmit = e => {
  e.preventDefault();
  if (chosen) judge();
};

// A file that misses the zone would otherwise replace the page, so the whole page takes it.
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, e => {
    if (!e.dataTransfer?.types.includes("Files")) return;
    e.preventDefault();
    $("#drop").classList.toggle("ready", name === "dragover");
    if (name === "drop") choose([...e.dataTransfer.files]);
  });
}
