// The line's settings. The server reads them, so the page knows nothing of their rules.

import { $, command, element, get, onState, post, serially, setText, state } from "./link.js";

const text = $("#text");
// accepted is the text that the server holds.
let accepted = null, original = null, badRow = 0;

// isApplied reports whether the mask is that of the text on the screen.
export const isApplied = () => text.value === accepted;

function refresh() {
  const rows = text.value.split("\n").map((_, i) => element("div", { className: i + 1 === badRow ? "bad" : "" }, i + 1 === badRow ? "✕" : String(i + 1)));
  $("#gutter").replaceChildren(...rows);
  $("#gutter").scrollTop = text.scrollTop;
  enable();
  text.dispatchEvent(new Event("applied"));
}

function enable() {
  text.readOnly = !state.driver || state.run.active || accepted === null;
  $("#revert").disabled = text.readOnly || text.value === original;
  $("#transmit").disabled = text.readOnly || !isApplied();
}

function say({ problem, row, warnings }) {
  badRow = row ?? 0;
  text.ariaInvalid = String(Boolean(problem));
  $("#line-message").className = problem ? "problem" : warnings?.length ? "warning" : "";
  setText($("#line-message"), problem ? `${row ? `Line ${row}: ` : ""}${problem}. The mask is that of the last valid settings.` : (warnings ?? []).join(" "));
  refresh();
}

const send = serially(async () => {
  const sent = text.value, answer = await post("line", sent);
  if (!answer.problem) accepted = sent;
  if (sent === text.value) say(answer);
});

// A driver's own text is never replaced while they type.
let replace = true;
const load = serially(async () => {
  const line = await get("line");
  if (line.failed) return;
  original = line.original;
  const select = $("#subframe");
  if (select.textContent !== line.subframes.join("")) select.replaceChildren(...line.subframes.map(name => element("option", {}, name)));
  select.value = state.view.subframe;
  $("#subframe-label").hidden = line.subframes.length < 2;
  if (!replace && state.driver) return;
  replace = false;
  text.value = accepted = line.text;
  say(line);
});

let typingTimer;
text.oninput = () => {
  refresh();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(send, 150);
};
text.onscroll = () => { $("#gutter").scrollTop = text.scrollTop; };

$("#revert").onclick = () => {
  text.value = original;
  text.focus();
  text.oninput();
};

$("#save").onclick = () => {
  const href = URL.createObjectURL(new Blob([text.value], { type: "application/yaml" }));
  element("a", { href, download: "line.yaml" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
};

$("#transmit").onclick = () => {
  text.focus();
  command("transmit");
};

onState((now, before) => {
  enable();
  const differs = now.transmitter === "differs";
  $("#transmit").hidden = !differs;
  $("#transmitter").classList.toggle("warning", differs);
  setText($("#transmitter-note"), differs ? "The simulated transmitter keeps its old settings until you send these, or start a run."
    : now.transmitter ? "The simulated transmitter has these settings." : "Edits move the mask only. Set the transmitter up yourself.");
  if (!now.client) return;
  replace ||= now.client !== before.client;
  if (replace || now.line !== before.line || now.driver !== before.driver) load();
});
