// The header, the moving plot and its controls.

import { $, command, element, get, onState, serially, setText, state } from "./link.js";

// Each state of the link has a word and a sign for the lamp, and may have a notice that covers the plot.
const LINKS = {
  live: ["● Live"],
  paused: ["❚❚ Paused", "Paused", "This is the last sweep, not the present."],
  connecting: ["○ Connecting", "Connecting to the bench"],
  idle: ["○ Connecting", "Connecting to the bench"],
  running: ["▶ Full run", "Full run in progress", "The preview goes on when it ends."],
  late: ["△ No answer", "The analyzer is not answering"],
  lost: ["✕ Instrument lost", "Instrument lost: trying again"],
  fault: ["✕ Bench fault", "No sweep: trying again"],
  offline: ["✕ Server lost", "Server lost: trying again", "Check that psdbench serve is still running."],
};

const plot = $("#plot").plot = new PSDPlot($("#plot"));
let shown = null;

function list(selector, texts) {
  const ul = $(selector);
  if (ul.textContent !== texts.join("")) ul.replaceChildren(...texts.map(text => element("li", {}, text)));
}

function draw(frame) {
  const first = !shown;
  shown = frame;
  plot.setData(frame.plot);
  if (first) follow();
  setText($("#title"), frame.plot.title);
  const least = Math.min(...plot.data.checks.map(c => c.worst?.margin ?? Infinity));
  const facts = {
    ...frame.sweep, points: frame.sweep?.points.toLocaleString("en"),
    least: least === Infinity ? null : least < 0 ? `△ ${Math.max(-least, 0.01).toFixed(2)} dB over` : `+${least.toFixed(2)} dB`,
  };
  for (const dd of document.querySelectorAll("[data-fact]")) setText(dd, String(facts[dd.dataset.fact] ?? "–"));
  $("#least").classList.toggle("over", least < 0);
  list("#alarms", frame.alarms ?? []);
  list("#notes", frame.notes ?? []);
}

// The next frame is fetched only once this one is on the screen, so a slow or hidden page skips frames.
const fetchFrame = serially(async () => {
  const frame = await get("frame");
  if (frame.plot && state.link !== "offline") draw(frame);
  await new Promise(requestAnimationFrame);
});

const changeView = change => command("view", JSON.stringify(change));
const isSwept = ({ from, to }) => from === state.view.from_hz && to === state.view.to_hz;

// follow shows the span that the analyzer sweeps.
function follow() {
  const { from_hz: from, to_hz: to } = state.view;
  if (!shown || isSwept(plot.view)) return;
  if (from === shown.plot.from_hz && to === shown.plot.to_hz) plot.reset();
  else plot.zoomTo(from, to, plot.view.log && from > 0);
}

let zoomTimer;
$("#plot").addEventListener("viewchange", () => {
  clearTimeout(zoomTimer);
  zoomTimer = setTimeout(() => {
    if (state.driver && !isSwept(plot.view)) changeView({ from_hz: plot.view.from, to_hz: plot.view.to });
  }, 150);
});

function showLink({ link, detail }) {
  const [lamp, notice, advice] = LINKS[link];
  setText($("#lamp"), lamp);
  document.body.dataset.link = link;
  $("#curtain").hidden = !notice;
  setText($("#curtain strong"), notice ?? "");
  setText($("#curtain p"), detail || advice || "");
}

onState((now, before) => {
  showLink(now);
  $("#simulated").hidden = !now.simulated;
  setText($("#analyzer"), now.analyzer || now.bench || "");
  const others = now.clients - 1;
  setText($("#role"), !now.client ? "" : !now.driver ? "Watching: another page is driving" : others ? `Driving, ${others} watching` : "Driving");
  $("#release").hidden = !now.driver || !others;
  $("#controls").disabled = !now.driver;
  for (const key of ["averages", "subframe"]) {
    if (now.view[key] !== before.view[key]) $(`#${key}`).value = now.view[key];
  }
  $("#max-hold").ariaPressed = String(Boolean(now.view.max_hold));
  $("#pause").ariaPressed = String(Boolean(now.view.paused));

  if (now.link === "offline") {
    if (shown?.sweep) draw({ plot: { ...shown.plot, spectrum: null, checks: [], traces: [] } });
    return;
  }
  const fresh = now.client !== before.client, moved = now.view.from_hz !== before.view.from_hz || now.view.to_hz !== before.view.to_hz;
  if (fresh || now.driver !== before.driver || moved && !now.driver) follow();
  if (fresh || now.frame !== before.frame) fetchFrame();
});

$("#averages").onchange = e => changeView({ averages: Number(e.target.value) });
$("#subframe").onchange = e => changeView({ subframe: e.target.value });
$("#max-hold").onclick = () => changeView({ max_hold: !state.view.max_hold });
$("#pause").onclick = () => changeView({ paused: !state.view.paused });
$("#restart").onclick = () => command("restart");
$("#release").onclick = () => command("release");
