// The plot's element: its controls, its cursor and its input.

const LEFT = 56, RIGHT = 12, TOP = 8, GAP = 16, BOTTOM = 38, NARROWEST = 200;

const HELP = "Drag to zoom, shift-drag to pan, double-click to reset. " +
  "Keys: ← → cursor (with Shift, faster), + − zoom, PgUp PgDn pan, W worst, L log, 0 reset.";

function element(tag, properties, ...children) {
  const e = Object.assign(document.createElement(tag), properties);
  e.append(...children);
  return e;
}

class PSDPlot {
  #root; #surface; #canvas; #overlay; #legend; #readout; #regions; #logButton;
  #data = null; #view = null; #zoomed = false; #axes = []; #panes = [];
  #cursor = null; #drag = null; #pending = false; #listed = "";

  // The plot fills the width of container. CSS's --plot-height sets its height.
  constructor(container) {
    const button = (text, label, onclick) => element("button", { type: "button", title: label, ariaLabel: label, onclick }, text);
    this.#regions = element("select", { ariaLabel: "Go to", onchange: () => this.#goToRegion() });
    this.#logButton = button("Log", "Log frequency axis", () => this.#toggleLog());
    this.#legend = element("div", { className: "legend" });
    this.#readout = element("dl", { className: "readout", ariaLive: "off" });
    [this.#canvas, this.#overlay] = [element("canvas"), element("canvas")];
    this.#surface = element("div", { className: "surface", tabIndex: 0, role: "application" }, this.#canvas, this.#overlay);
    const tools = element("div", { className: "tools" }, this.#regions,
      button("Worst", "Worst point", () => this.showWorst()),
      button("+", "Zoom in", () => this.#zoomBy(0.5)), button("−", "Zoom out", () => this.#zoomBy(2)),
      this.#logButton, button("Reset", "Reset zoom", () => this.reset()));
    this.#root = element("div", { className: "psdplot" }, element("div", { className: "bar" }, this.#legend, tools),
      this.#surface, this.#readout, element("p", { className: "help" }, HELP));
    container.append(this.#root);
    this.#listen();
    new ResizeObserver(() => this.#draw()).observe(this.#surface);
  }

  // view is the frequencies shown, as {from, to, log}, and data is what was last set, unpacked.
  get view() { return { ...this.#view }; }
  get data() { return this.#data; }

  // setData shows new data. It keeps the zoom and the cursor, and the scales while the data fits them.
  setData(data) {
    const before = this.#data;
    this.#data = unpackData(data);
    if (!before || ["from_hz", "to_hz", "log"].some(key => before[key] !== data[key])) {
      if (this.#zoomed) this.zoomTo(this.#view.from, this.#view.to); else this.reset();
    }
    if (this.#cursor) this.#cursor = this.#readingAt(this.#cursor.freq, 0.5);
    this.#surface.ariaLabel = `${data.title || "Spectrum"}: PSD and margin against frequency. ${HELP}`;
    this.#list();
    this.#redraw();
  }

  zoomTo(from, to, log = this.#view.log) {
    const top = this.#data.to_hz, bottom = log ? clamp(this.#data.from_hz, 100, 1e3) : 0;
    from = clamp(from, bottom, top - NARROWEST);
    this.#view = { from, to: clamp(to, from + NARROWEST, top), log };
    this.#zoomed = true;
    this.#axes = [];
    this.#regions.selectedIndex = 0;
    this.#logButton.ariaPressed = String(log);
    this.#redraw();
    this.#root.dispatchEvent(new Event("viewchange", { bubbles: true }));
  }

  reset() {
    this.zoomTo(this.#data.from_hz, this.#data.to_hz, Boolean(this.#data.log));
    this.#zoomed = false;
  }

  // showWorst zooms in, never out, on the least margin, and puts the cursor there.
  showWorst() {
    const worst = worstReading(this.#data);
    if (!worst) return;
    const half = Math.min(worst.freq / 2, this.#data.to_hz / 100, (this.#view.to - this.#view.from) / 2);
    this.zoomTo(worst.freq - half, worst.freq + half, false);
    this.#cursor = worst;
  }

  // setCursor puts the cursor on the reading nearest to a frequency.
  setCursor(f) {
    this.#cursor = this.#readingAt(f, 0);
    this.#drawCursor();
  }

  #goToRegion() {
    const chosen = this.#regions.selectedIndex, region = this.#data.regions[chosen - 1];
    if (region) this.zoomTo(region.from_hz, region.to_hz, region.log); else this.reset();
    this.#regions.selectedIndex = chosen;
  }

  #toggleLog() {
    const { from, to, log } = this.#view;
    this.zoomTo(Math.max(from, this.#data.from_hz), to, !log);
  }

  #zoomBy(factor, about = this.#cursorShare() ?? 0.5) {
    this.zoomTo(freqAt(this.#view, about * (1 - factor)), freqAt(this.#view, about + (1 - about) * factor));
  }

  #pan(share, view = this.#view) {
    const lowest = view.log ? Math.min(view.from, this.#data.from_hz) : 0;
    share = clamp(share, fractionOf(view, lowest), fractionOf(view, this.#data.to_hz) - 1);
    this.zoomTo(freqAt(view, share), freqAt(view, 1 + share));
  }

  #cursorShare() {
    const share = this.#cursor && fractionOf(this.#view, this.#cursor.freq);
    return share !== null && share >= 0 && share <= 1 ? share : null;
  }

  #width() { return Math.max(this.#surface.clientWidth - LEFT - RIGHT, 1); }

  #readingAt(f, pixels) {
    const share = fractionOf(this.#view, f), reach = pixels / this.#width();
    return readingAt(this.#data, f, freqAt(this.#view, share - reach), freqAt(this.#view, share + reach));
  }

  // step moves the cursor by some pixels, or further if the next reading is further.
  #step(pixels) {
    const start = this.#cursorShare(), stride = pixels / this.#width();
    if (start === null) return this.setCursor(freqAt(this.#view, 0.5));
    const from = this.#cursor.freq;
    for (let n = 1; n <= this.#width() && (this.#cursor.freq - from) * pixels <= 0; n++) {
      const f = clamp(freqAt(this.#view, start + n * stride), this.#data.from_hz, this.#data.to_hz);
      this.#cursor = this.#readingAt(f, Math.abs(pixels) / 2);
    }
    if (this.#cursorShare() === null) this.#pan(fractionOf(this.#view, this.#cursor.freq) - 0.5);
    this.#drawCursor();
  }

  #listen() {
    const shareOf = e => clamp((e.clientX - this.#surface.getBoundingClientRect().left - LEFT) / this.#width(), 0, 1);
    const on = (name, handle) => this.#surface.addEventListener(name, e => this.#data && handle(e), { passive: false });
    const point = e => {
      this.#readout.ariaLive = "off";
      this.#cursor = this.#readingAt(freqAt(this.#view, shareOf(e)), 3);
      this.#drawCursor();
    };
    on("pointerdown", e => {
      if (e.button !== 0) return;
      this.#drag = { from: shareOf(e), to: shareOf(e), panning: e.shiftKey && this.#view };
      this.#surface.setPointerCapture(e.pointerId);
      point(e);
    });
    on("pointermove", e => {
      if (this.#drag) this.#drag.to = shareOf(e);
      if (this.#drag?.panning) this.#pan(this.#drag.from - this.#drag.to, this.#drag.panning); else point(e);
    });
    on("pointerup", e => {
      const drag = this.#drag;
      this.#drag = null;
      if (drag && !drag.panning && Math.abs(shareOf(e) - drag.from) * this.#width() > 5) {
        const ends = [drag.from, shareOf(e)].map(share => freqAt(this.#view, share));
        this.zoomTo(Math.min(...ends), Math.max(...ends));
      }
      this.#drawCursor();
    });
    on("pointercancel", () => { this.#drag = null; });
    on("dblclick", () => this.reset());
    on("wheel", e => {
      // The wheel goes on scrolling the page until the plot has been chosen.
      if (!e.deltaY || !e.ctrlKey && document.activeElement !== this.#surface) return;
      e.preventDefault();
      this.#zoomBy(e.deltaY < 0 ? 0.8 : 1.25, shareOf(e));
    });
    on("keydown", e => this.#key(e));
  }

  #key(e) {
    const pixels = e.shiftKey ? 40 : 2;
    const action = {
      arrowleft: () => this.#step(-pixels), arrowright: () => this.#step(pixels),
      pageup: () => this.#pan(-0.5), pagedown: () => this.#pan(0.5),
      "+": () => this.#zoomBy(0.5), "=": () => this.#zoomBy(0.5), "-": () => this.#zoomBy(2),
      w: () => this.showWorst(), l: () => this.#toggleLog(), 0: () => this.reset(), escape: () => this.reset(),
    }[e.key.toLowerCase()];
    if (!action || e.ctrlKey || e.metaKey || e.altKey) return;
    e.preventDefault();
    this.#readout.ariaLive = "polite";
    action();
  }

  // list fills the legend and the menu, but leaves them alone while they stay the same, since the menu may be open.
  #list() {
    const keys = legendOf(this.#data), names = this.#data.regions.map(r => r.name);
    this.#legend.replaceChildren(...keys.map(([name, style]) => {
      const paint = colour => colour?.startsWith("--") ? `var(${colour})` : colour || "none";
      const [svg, path] = ["svg", "path"].map(tag => document.createElementNS("http://www.w3.org/2000/svg", tag));
      path.setAttribute("d", "M11 7" + (style.shape || "m-10 0h20"));
      Object.assign(path.style, { stroke: paint(style.colour), fill: paint(style.fill), strokeWidth: style.width, strokeDasharray: style.dash?.join(" ") ?? "none" });
      svg.append(path);
      return element("span", {}, svg, name);
    }));
    if (this.#listed === JSON.stringify(names)) return;
    this.#listed = JSON.stringify(names);
    this.#regions.replaceChildren(...["Go to…", ...names].map(name => element("option", {}, name)));
  }

  #redraw() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => this.#draw());
  }

  #cleared(canvas) {
    const { clientWidth, clientHeight } = this.#surface, context = canvas.getContext("2d");
    const [width, height] = [clientWidth, clientHeight].map(size => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, clientWidth, clientHeight);
    context.font = `12px ${getComputedStyle(this.#root).fontFamily}`;
    return context;
  }

  #draw() {
    this.#pending = false;
    if (!this.#data || !this.#surface.clientHeight) return;
    const context = this.#cleared(this.#canvas), css = getComputedStyle(this.#root), width = this.#width();
    const colourOf = colour => colour.startsWith("--") ? css.getPropertyValue(colour) : colour;
    const room = this.#surface.clientHeight - TOP - GAP - BOTTOM, upper = Math.round(room * 0.7);
    const boxes = [{ top: TOP, height: upper }, { top: TOP + upper + GAP, height: room - upper }];
    this.#panes = levelRanges(this.#data, this.#view).map(([least, most], i) => {
      const kept = this.#axes[i], fits = kept && least >= kept.from && most <= kept.to && most - least > (kept.to - kept.from) / 2;
      if (!fits) this.#axes[i] = levelAxis(least, most, Math.max(boxes[i].height / 24, 2));
      return new Pane(context, { left: LEFT, width, ...boxes[i] }, this.#view, this.#axes[i], colourOf);
    });
    const [spectrum, margin] = this.#panes, { ticks, label } = frequencyAxis(this.#view, Math.max(width / 60, 2));
    drawSpectrum(spectrum, this.#data, ticks);
    drawMargin(margin, this.#data, ticks);
    const base = margin.top + margin.height;
    for (const t of ticks) margin.text(t.text, Math.min(margin.x(t.at), LEFT + width + RIGHT - context.measureText(t.text).width / 2), base + 16, "center");
    margin.text(label, LEFT + width / 2, base + 33, "center");
    this.#drawCursor();
  }

  #drawCursor() {
    const context = this.#cleared(this.#overlay), shown = this.#cursorShare() !== null;
    const reading = shown ? this.#cursor : worstReading(this.#data, this.#view);
    this.#describe(reading, shown);
    this.#panes.forEach((drawn, i) => {
      const pane = Object.assign(Object.create(drawn), { context }), drag = this.#drag;
      if (drag && !drag.panning) {
        pane.fill(new Path2D(`M${LEFT + drag.from * pane.width} ${pane.top}h${(drag.to - drag.from) * pane.width}v${pane.height}H${LEFT + drag.from * pane.width}z`), "#1462b826");
      }
      if (!shown) return;
      pane.stroke(new Path2D(`M${Math.round(pane.x(reading.freq)) + 0.5} ${pane.top}v${pane.height}`), STYLES.cursor);
      const y = i ? reading.margin : reading.level;
      if (Number.isFinite(y)) pane.mark(reading.freq, y, STYLES.ring);
    });
  }

  #describe(reading, atCursor) {
    const r = reading || { freq: NaN }, data = this.#data, known = Boolean(reading);
    const note = r.flags & FAILED ? " ✕ failed" : r.margin < 0 ? " △ over" : "";
    const traces = traceNames(data).map(name => {
      const levels = data.traces.filter(t => t.name === name && (!t.check || !r.check || t.check === r.check.name))
        .map(t => known ? valueAt(t.freq, t.level, r.freq) : NaN);
      return ["trace", name, decibels(levels.find(Number.isFinite), "dBm/Hz")];
    });
    this.#readout.replaceChildren(...[
      ["frequency", atCursor || !known ? "Frequency" : "Worst in view", known ? hertz(r.freq) : "–"],
      ["tone", "Tone", known && data.tone_spacing_hz ? String(Math.round(r.freq / data.tone_spacing_hz)) : "–"],
      ["level", data.checks_name || "Level", decibels(r.level, "dBm/Hz")],
      ...traces,
      ["limit", r.flags & ASSUMED ? "Limit (assumed)" : "Limit", decibels(r.limit, "dBm/Hz")],
      ["margin", "Margin", signed(r.margin) + note],
      ["check", "Check", r.check?.name ?? "–"],
    ].map(([className, term, value]) => element("div", { className }, element("dt", {}, term), element("dd", {}, value))));
  }
}

globalThis.PSDPlot = PSDPlot;

// A figure that carries its data gets a plot, and its static charts are then only for print.
for (const source of document.querySelectorAll("figure > script[type='application/json']")) {
  const figure = source.parentElement;
  figure.plot = new PSDPlot(figure);
  figure.classList.add("interactive");
  figure.plot.setData(JSON.parse(source.textContent));
}
for (const link of document.querySelectorAll("a[data-from]")) {
  link.addEventListener("click", () => {
    document.querySelector(link.hash)?.plot?.zoomTo(Number(link.dataset.from), Number(link.dataset.to), link.dataset.log === "true");
  });
}
