// Line charts, as SVG.

const COLOURS = ["#0f82c8", "#d55e00", "#009e73", "#cc79a7"];
const PLOT = { left: 62, right: 352, top: 8, bottom: 168 };

function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.textContent = text;
  return node;
}

// A few round values from `low` to `high`, at least `least` apart.
function ticks([low, high], least = 0) {
  const rough = Math.max(least, (high - low) / 6), decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((mantissa) => mantissa * decade >= rough), first = Math.ceil(low / step);
  return Array.from({ length: 7 }, (_, i) => (first + i) * step).filter((tick) => tick <= high);
}

function chart({ title, axis, log, curves }) {
  const lines = curves.map((curve) => {
    const flat = unpack(curve.points, Float32Array);
    const pair = (_, i) => [flat[2 * i], log ? Math.log10(flat[2 * i + 1]) : flat[2 * i + 1]];
    return Array.from({ length: flat.length / 2 }, pair).filter((point) => point.every(Number.isFinite));
  });
  const span = [0, 1].map((k) => {
    const [low, high] = lines.some((line) => line.length) ? extremes(lines.flat().map((point) => point[k])) : [0, 0];
    const margin = Math.max(k * 0.05 * (high - low), k && log ? 0.5 - (high - low) / 2 : 1e-4 * Math.abs(high));
    return [low - margin, high + margin + (high === low && !margin)];
  });
  const share = (value, k) => (value - span[k][0]) / (span[k][1] - span[k][0]);
  const x = (value) => PLOT.left + (PLOT.right - PLOT.left) * share(value, 0);
  const y = (value) => PLOT.bottom + (PLOT.top - PLOT.bottom) * share(value, 1);
  const svg = shape("svg", { viewBox: "0 0 370 202", role: "img", "aria-label": title });
  for (const tick of ticks(span[0])) {
    svg.append(shape("path", { class: "grid", d: `M${x(tick)} ${PLOT.top}V${PLOT.bottom}` }),
      shape("text", { x: x(tick), y: PLOT.bottom + 14, "text-anchor": "middle" }, number(tick, 5)));
  }
  for (const tick of ticks(span[1], log ? 1 : 0)) {
    svg.append(shape("path", { class: "grid", d: `M${PLOT.left} ${y(tick)}H${PLOT.right}` }),
      shape("text", { x: PLOT.left - 5, y: y(tick) + 4, "text-anchor": "end" }, number(log ? 10 ** tick : tick, 5)));
  }
  svg.append(shape("text", { x: (PLOT.left + PLOT.right) / 2, y: 198, "text-anchor": "middle" }, axis));
  lines.forEach((line, index) => {
    const points = [...line, ...line.slice(-1)].map(([a, b]) => `${x(a).toFixed(1)},${y(b).toFixed(1)}`).join(" ");
    const pen = { "stroke-width": line.length > 1 ? 1.3 : 6, "stroke-linecap": "round", "stroke-linejoin": "round" };
    svg.append(shape("polyline", { points, fill: "none", stroke: COLOURS[index], ...pen }));
  });
  const names = curves.map((curve, index) => element("span", { style: `color: ${COLOURS[index]}` }, `${curve.name} `));
  return element("figure", {}, element("figcaption", {}, element("span", {}, title), " ", names), svg);
}
