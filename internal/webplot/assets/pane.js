// Drawing on the canvas. The styles match those of the static charts.

const STYLES = {
  measured: { colour: "--measured", width: 1.3 },
  average: { colour: "--average", width: 2.2 },
  fine: { colour: "--fine", width: 1 },
  limit: { colour: "--ink", width: 1.5 },
  assumed: { colour: "--ink", width: 1.5, dash: [4, 4] },
  edge: { colour: "--mask-edge", width: 0.8 },
  cursor: { colour: "--muted", width: 1, dash: [3, 3] },
  cross: { colour: "--fail", width: 2, shape: "m-3.5-3.5l7 7m0-7l-7 7" },
  triangle: { colour: "--doubt", width: 1.4, shape: "m0-4.5l4.5 8h-9z", fill: "#fff" },
  diamond: { colour: "--ink", width: 1.1, shape: "m0-7l7 7-7 7-7-7z" },
  ring: { colour: "--ink", width: 1.5, shape: "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", fill: "#fff" },
};

const TRACE_STYLES = [
  { colour: "--overlay", width: 1 },
  { colour: "--pass", width: 1.2, dash: [6, 2] },
  { colour: "--muted", width: 1.2, dash: [1, 3] },
];

const traceNames = data => [...new Set(data.traces.map(t => t.name))];
const traceStyle = (data, name) => TRACE_STYLES[traceNames(data).indexOf(name) % TRACE_STYLES.length];
const excessOf = (check, i) => check.flags[i] & FAILED ? STYLES.cross : check.margin[i] < 0 ? STYLES.triangle : null;

// A Pane is one rectangle of a canvas, with a view across it and a level axis up it.
class Pane {
  constructor(context, box, view, axis, colourOf) {
    Object.assign(this, { context, view, axis, colourOf }, box);
  }

  x(f) { return this.left + fractionOf(this.view, f) * this.width; }
  y(level) { return this.top + clamp((this.axis.to - level) / (this.axis.to - this.axis.from), -100, 100) * this.height; }

  clipped(draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(this.left, this.top, this.width, this.height);
    this.context.clip();
    draw();
    this.context.restore();
  }

  stroke(path, style) {
    const c = this.context;
    c.strokeStyle = this.colourOf(style.colour);
    c.lineWidth = style.width;
    c.lineJoin = "round";
    c.lineCap = style.dash ? "butt" : "round";
    c.setLineDash(style.dash || []);
    c.stroke(path);
  }

  fill(path, colour) {
    this.context.fillStyle = this.colourOf(colour);
    this.context.fill(path);
  }

  // path keeps, of the points in one column of pixels, the first, the last, the highest and the lowest.
  path(xs, ys) {
    const path = new Path2D(), end = Math.min(search(xs, this.view.to) + 1, ys.length);
    let broken = true;
    for (let i = Math.max(search(xs, this.view.from) - 1, 0); i < end; i++) {
      if (Number.isNaN(ys[i])) {
        broken = true;
        continue;
      }
      const first = i, edge = freqAt(this.view, (Math.floor(this.x(xs[i])) + 1 - this.left) / this.width);
      let low = i, high = i;
      while (i + 1 < end && xs[i + 1] < edge && !Number.isNaN(ys[i + 1])) {
        if (ys[++i] < ys[low]) low = i; else if (ys[i] > ys[high]) high = i;
      }
      if (broken) path.moveTo(this.x(xs[first]) - 0.01, this.y(ys[first]));
      broken = false;
      for (const k of new Set([first, Math.min(low, high), Math.max(low, high), i])) path.lineTo(this.x(xs[k]), this.y(ys[k]));
    }
    return path;
  }

  line(xs, ys, style) { this.stroke(this.path(xs, ys), style); }

  mark(f, level, style) {
    const path = new Path2D(`M${this.x(f)} ${clamp(this.y(level), this.top, this.top + this.height)}${style.shape}`);
    if (style.fill) this.fill(path, style.fill);
    this.stroke(path, style);
  }

  // markExcess marks the readings over the limit. Of those that would crowd each other, it marks a failure first, then the worst.
  markExcess(check, ys) {
    const mark = i => i >= 0 && this.mark(check.freq[i], ys[i], excessOf(check, i));
    const rank = (a, b) => (check.flags[b] & FAILED) - (check.flags[a] & FAILED) || check.margin[a] - check.margin[b];
    let best = -1, edge = -Infinity;
    for (let i = search(check.freq, this.view.from); check.freq[i] <= this.view.to; i++) {
      if (!excessOf(check, i)) continue;
      if (this.x(check.freq[i]) >= edge) {
        mark(best);
        [best, edge] = [i, this.x(check.freq[i]) + 9];
      } else if (rank(i, best) < 0) best = i;
    }
    mark(best);
  }

  text(text, x, y, align, colour = "--muted") {
    Object.assign(this.context, { textAlign: align, fillStyle: this.colourOf(colour) });
    this.context.fillText(text, x, y);
  }

  frame(ticks, label) {
    const c = this.context, crisp = x => Math.round(x) + 0.5, major = new Path2D(), minor = new Path2D();
    for (const t of ticks) (t.text ? major : minor).addPath(new Path2D(`M${crisp(this.x(t.at))} ${this.top}v${this.height}`));
    for (const t of this.axis.ticks) {
      major.addPath(new Path2D(`M${this.left} ${crisp(this.y(t.at))}h${this.width}`));
      this.text(t.text, this.left - 6, this.y(t.at) + 4, "right");
    }
    this.stroke(minor, { colour: "#1b24300d", width: 1 });
    this.stroke(major, { colour: "#1b24301c", width: 1 });
    this.stroke(new Path2D(`M${this.left + 0.5} ${this.top + 0.5}h${this.width}v${this.height}h${-this.width}z`), { ...STYLES.edge, width: 1 });
    c.save();
    c.rotate(-Math.PI / 2);
    this.text(label, -this.top - this.height / 2, 12, "center");
    c.restore();
  }
}

function drawSpectrum(pane, data, ticks) {
  const { mask } = data;
  if (mask.freq.length) {
    const area = pane.path(mask.freq, mask.level), [from, to] = [mask.freq[0], mask.freq.at(-1)];
    area.lineTo(pane.x(Math.min(to, pane.view.to)) + 1, pane.top - 1);
    area.lineTo(pane.x(Math.max(from, pane.view.from)) - 1, pane.top - 1);
    pane.clipped(() => pane.fill(area, "--forbidden"));
  }
  pane.frame(ticks, "PSD (dBm/Hz)");
  const checks = data.checks.filter(c => !c.margin_only);
  pane.clipped(() => {
    pane.line(mask.freq, mask.level, STYLES.edge);
    pane.line(data.spectrum.freq, data.spectrum.level, STYLES.fine);
    for (const t of data.traces) pane.line(t.freq, t.level, traceStyle(data, t.name));
    for (const c of checks) pane.line(c.freq, c.level, c.heavy ? STYLES.average : STYLES.measured);
    for (const c of data.limits) pane.line(c.freq, c.level, STYLES.limit);
    for (const c of data.assumed_limits) pane.line(c.freq, c.level, STYLES.assumed);
  });
  for (const c of checks) pane.markExcess(c, c.level);
  const worst = worstReading({ checks }, pane.view);
  if (worst) pane.mark(worst.freq, worst.level, STYLES.diamond);
  if (data.simulated) pane.text("SIMULATED", pane.left + pane.width - 8, pane.top + 17, "right", "--doubt");
}

function drawMargin(pane, data, ticks) {
  pane.clipped(() => pane.fill(new Path2D(`M${pane.left} ${pane.y(0)}h${pane.width}v${pane.height}h${-pane.width}z`), "--negative"));
  pane.frame(ticks, "Margin (dB)");
  pane.clipped(() => {
    for (const t of data.traces) pane.line(t.freq, t.margin, traceStyle(data, t.name));
    for (const c of data.checks) pane.line(c.freq, c.margin, c.heavy ? STYLES.average : STYLES.measured);
    pane.line([pane.view.from, pane.view.to], [0, 0], STYLES.limit);
  });
  for (const c of data.checks) pane.markExcess(c, c.margin);
  const worst = worstReading(data, pane.view);
  if (worst) pane.mark(worst.freq, worst.margin, STYLES.diamond);
}

// levelRanges returns what the two panes must show of a view, by the rules of static.go.
function levelRanges(data, view) {
  const [lowLimit, highLimit] = extent([data.mask, ...data.limits, ...data.assumed_limits], "level", view);
  const checks = data.checks.filter(c => !c.margin_only), judged = extent(checks, "level", view)[1] > -Infinity;
  const [low, high] = extent([...data.traces, ...judged ? checks : [data.spectrum]], "level", view);
  const [worst, best] = extent([...data.checks, ...data.traces], "margin", view);
  const least = Math.min(low, lowLimit), most = Math.max(high, highLimit);
  return [
    least > most ? [-120, -60] : [lowLimit < Infinity ? Math.max(least, lowLimit - 35) : least, most],
    worst > best ? [0, 10] : [Math.min(worst, 0), Math.max(Math.min(best, Math.max(worst, 0) + 25), 1)],
  ];
}

// legendOf returns the names and styles of what the plot shows.
function legendOf(data) {
  const marked = style => data.checks.some(c => c.freq.some((_, i) => excessOf(c, i) === style));
  return [
    data.checks.length && [data.checks_name || "Measured", STYLES.measured],
    data.checks.some(c => c.average) && ["1 MHz mean", STYLES.average],
    data.checks.some(c => c.margin_only) && ["Sub-frame match", STYLES.average],
    data.spectrum.freq.length && ["Raw", STYLES.fine],
    ...traceNames(data).map(name => [name, traceStyle(data, name)]),
    data.limits.length && ["Limit", STYLES.limit],
    data.assumed_limits.length && ["Assumed limit", STYLES.assumed],
    data.mask.freq.length && ["Over mask", { ...STYLES.edge, shape: "m-10-5h20v10h-20z", fill: "--forbidden" }],
    marked(STYLES.cross) && ["Failed", STYLES.cross],
    marked(STYLES.triangle) && ["Over, unproven", STYLES.triangle],
    data.checks.length && ["Worst", STYLES.diamond],
  ].filter(Boolean);
}
