// The plot's data and scales. Nothing here touches the page.

const ASSUMED = 1, FAILED = 2;

function bytesOf(text) {
  const raw = atob(text || ""), bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return bytes;
}

// unpack undoes pack in data.go. A plain array is taken as it is, with null for a gap.
function unpack(packed, scale) {
  if (typeof packed !== "string") return Float64Array.from(packed || [], v => v ?? NaN);
  const values = [];
  let last = 0, code = 0, weight = 1;
  for (const byte of bytesOf(packed)) {
    code += (byte & 127) * weight;
    weight *= 128;
    if (byte >= 128) continue;
    last += code % 2 ? (code - 1) / 2 : -code / 2;
    values.push(code ? last / scale : NaN);
    code = 0;
    weight = 1;
  }
  return Float64Array.from(values);
}

function unpackCurve(c) {
  return { ...c, freq: unpack(c?.freq, 1), level: unpack(c?.level, 100), margin: unpack(c?.margin, 100) };
}

function unpackData(data) {
  const checks = (data.checks || []).map(packed => {
    const c = { ...unpackCurve(packed), limit: unpack(packed.limit, 100) };
    c.flags = typeof packed.flags === "string" ? bytesOf(packed.flags) : packed.flags || [];
    c.level = c.limit.map((limit, i) => limit - c.margin[i]);
    c.heavy = c.average || c.margin_only;
    return c;
  });
  const curves = list => (list || []).map(unpackCurve).filter(c => c.freq.length);
  return {
    ...data, checks: checks.sort((a, b) => a.heavy - b.heavy), regions: data.regions || [],
    mask: unpackCurve(data.mask), spectrum: unpackCurve(data.spectrum),
    limits: curves(data.limits), assumed_limits: curves(data.assumed_limits), traces: curves(data.traces),
  };
}

// search returns the first index whose value is at least x.
function search(xs, x) {
  let low = 0, high = xs.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (xs[middle] < x) low = middle + 1; else high = middle;
  }
  return low;
}

// valueAt returns a curve's value at x, or NaN off its ends and in its gaps.
function valueAt(xs, ys, x) {
  const i = search(xs, x);
  if (xs[i] === x) return ys[i] ?? NaN;
  if (i === 0 || i === xs.length) return NaN;
  return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]);
}

// extent returns the least and the greatest value of one field of some curves, within a view.
function extent(curves, field, view) {
  let least = Infinity, most = -Infinity;
  const add = y => {
    if (y < least) least = y;
    if (y > most) most = y;
  };
  for (const c of curves) {
    const ys = c[field];
    for (let i = search(c.freq, view.from); c.freq[i] <= view.to; i++) add(ys[i]);
    add(valueAt(c.freq, ys, view.from));
    add(valueAt(c.freq, ys, view.to));
  }
  return [least, most];
}

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

// A view is {from, to, log}. These map between a frequency and its share of the way across.
const fractionOf = (v, f) => v.log ? Math.log(Math.max(f, v.from / 10) / v.from) / Math.log(v.to / v.from) : (f - v.from) / (v.to - v.from);
const freqAt = (v, share) => v.log ? v.from * (v.to / v.from) ** share : v.from + (v.to - v.from) * share;

function niceStep(width, parts) {
  const least = width / parts, power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find(factor => factor * power >= least * (1 - 1e-9));
}

function evenTicks(from, to, step, unit) {
  const places = Math.max(0, -Math.floor(Math.log10(step / unit) + 1e-9)), ticks = [];
  for (let n = Math.ceil(from / step - 1e-9); n * step <= to + step * 1e-9 && ticks.length < 100; n++) {
    ticks.push({ at: n * step, text: minus((n * step / unit).toFixed(places)) });
  }
  return ticks;
}

function levelAxis(least, most, parts) {
  if (!(least <= most)) [least, most] = [0, 0];
  const room = Math.max((most - least) * 0.04, 0.5), step = niceStep(most - least + 2 * room, parts);
  const to = Math.ceil((most + room) / step) * step;
  // The axis starts on a tick, unless that would leave much of it empty.
  const from = Math.max(Math.floor((least - room) / step) * step, least - Math.max(0.12 * (to - least), room));
  return { from, to, ticks: evenTicks(from, to, step, 1) };
}

function frequencyAxis(view, parts) {
  if (!view.log || view.to < 10 * view.from) {
    const [unit, name] = view.to < 1e6 ? [1e3, "kHz"] : [1e6, "MHz"];
    return { label: `Frequency (${name})`, ticks: evenTicks(view.from, view.to, niceStep(view.to - view.from, parts), unit) };
  }
  const labelled = 3 * Math.log10(view.to / view.from) <= parts ? [1, 2, 5] : [1], ticks = [];
  for (let decade = 10 ** Math.floor(Math.log10(view.from)); decade <= view.to; decade *= 10) {
    for (let factor = 1; factor < 10; factor++) {
      const at = factor * decade;
      if (at >= view.from && at <= view.to) ticks.push({ at, text: labelled.includes(factor) ? hertz(at) : "" });
    }
  }
  return { label: "Frequency (log scale)", ticks };
}

const minus = text => text.replace("-", "−");
const decibels = (x, unit) => Number.isFinite(x) ? `${minus(x.toFixed(2))} ${unit}` : "–";
const signed = x => (x >= 0 ? "+" : "") + decibels(x > -0.01 && x < 0 ? -0.01 : x, "dB");

function hertz(f) {
  const [unit, name] = f >= 1e6 ? [1e6, "MHz"] : f >= 1e3 ? [1e3, "kHz"] : [1, "Hz"];
  return `${Number((f / unit).toPrecision(6))} ${name}`;
}

function pointOf(check, i) {
  return { check, freq: check.freq[i], level: check.level[i], limit: check.limit[i], margin: check.margin[i], flags: check.flags[i] };
}

// readingAt returns the reading that a cursor at f stands on: the worst between from and to, else the
// nearest of a check that spans f, else the bare spectrum and mask.
function readingAt(data, f, from, to) {
  let best = null;
  const offer = (check, i) => {
    if (check.margin[i] < (best?.margin ?? Infinity)) best = pointOf(check, i);
  };
  for (const c of data.checks) {
    for (let i = search(c.freq, from); c.freq[i] <= to; i++) offer(c, i);
  }
  for (const c of best ? [] : data.checks) {
    const i = search(c.freq, f);
    if (Number.isFinite(valueAt(c.freq, c.margin, f))) offer(c, f - c.freq[i - 1] < c.freq[i] - f ? i - 1 : i);
  }
  if (best) return best;
  const limits = [...data.limits, ...data.assumed_limits].filter(c => Number.isFinite(valueAt(c.freq, c.level, f)));
  const limit = limits.length ? Math.min(...limits.map(c => valueAt(c.freq, c.level, f))) : NaN;
  const assumed = limits.some(c => data.assumed_limits.includes(c) && valueAt(c.freq, c.level, f) === limit);
  return { freq: f, level: valueAt(data.spectrum.freq, data.spectrum.level, f), limit, margin: NaN, flags: assumed ? ASSUMED : 0 };
}

// worstReading returns the worst point that the checks state, within a view if one is given.
function worstReading(data, view) {
  let worst = null;
  for (const check of data.checks) {
    const m = check.worst;
    if (!m || view && (m.freq < view.from || m.freq > view.to) || worst && worst.margin <= m.margin) continue;
    worst = { ...m, check, level: m.limit - m.margin, flags: check.flags[Math.min(search(check.freq, m.freq - 1), check.freq.length - 1)] };
  }
  return worst;
}
