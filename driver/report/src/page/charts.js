// Draws the line charts of charts.rs as SVG.

const CURVE_COLOURS = ["#0f82c8", "#d55e00", "#009e73", "#cc79a7"];
const CHART_WIDTH = 370;
const CHART_HEIGHT = 202;
// A character of a tick's label is at most this wide.
const CHARACTER_WIDTH = 7;
// This coordinate of a curve's point stands for the upper end of an axis.
const AXIS_END = 65535;

function svgElement(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, value);
  }
  node.textContent = text;
  return node;
}

function widestLabel(axis) {
  return CHARACTER_WIDTH * Math.max(...axis.ticks.map((tick) => tick.label.length));
}

// The rectangle of a chart in which the curves lie. It leaves room for the labels of the ticks.
class PlotArea {
  constructor(chart) {
    this.left = Math.max(56, widestLabel(chart.yAxis) + 6);
    this.right = CHART_WIDTH - Math.max(18, widestLabel(chart.xAxis) / 2);
    this.top = 8;
    this.bottom = CHART_HEIGHT - 34;
  }

  // The SVG coordinate of a position from 0 to 1 along the horizontal axis.
  x(position) {
    return this.left + position * (this.right - this.left);
  }

  // The SVG coordinate of a position from 0 to 1 along the vertical axis.
  y(position) {
    return this.bottom + position * (this.top - this.bottom);
  }
}

function drawXAxis(svg, area, axis, title) {
  let endOfLastLabel = -Infinity;
  for (const tick of axis.ticks) {
    const x = area.x(tick.position);
    svg.append(svgElement("path", { class: "grid", d: `M${x} ${area.top}V${area.bottom}` }));
    // A label that would run into the one before it is left out.
    const halfWidth = (CHARACTER_WIDTH * tick.label.length) / 2;
    if (x - halfWidth > endOfLastLabel) {
      svg.append(svgElement("text", { x, y: area.bottom + 14, "text-anchor": "middle" }, tick.label));
      endOfLastLabel = x + halfWidth;
    }
  }
  svg.append(svgElement("text", { x: area.x(0.5), y: CHART_HEIGHT - 4, "text-anchor": "middle" }, title));
}

function drawYAxis(svg, area, axis) {
  for (const tick of axis.ticks) {
    const y = area.y(tick.position);
    svg.append(svgElement("path", { class: "grid", d: `M${area.left} ${y}H${area.right}` }));
    svg.append(svgElement("text", { x: area.left - 5, y: y + 4, "text-anchor": "end" }, tick.label));
  }
}

function drawCurve(svg, area, curve, colour) {
  const coordinates = decodeArray(curve.points, Uint16Array);
  const points = [];
  for (let i = 0; i < coordinates.length; i += 2) {
    const x = area.x(coordinates[i] / AXIS_END);
    const y = area.y(coordinates[i + 1] / AXIS_END);
    points.push([x.toFixed(1), y.toFixed(1)]);
  }
  if (points.length === 1) {
    const [cx, cy] = points[0];
    svg.append(svgElement("circle", { cx, cy, r: 3, fill: colour }));
  } else {
    svg.append(svgElement("polyline", { points: points.join(" "), stroke: colour }));
  }
}

// The caption gives the chart's title, and each curve's name in that curve's colour.
function chartCaption(chart) {
  const caption = element("figcaption", {}, element("span", {}, chart.title));
  for (const [index, curve] of chart.curves.entries()) {
    caption.append(" ", element("span", { style: `color: ${CURVE_COLOURS[index]}` }, curve.name));
    if (curve.lastValue !== null) {
      caption.append(" ", element("span", { className: "faint" }, `ends at ${formatNumber(curve.lastValue, 5)}`));
    }
  }
  return caption;
}

function chartFigure(chart) {
  const viewBox = `0 0 ${CHART_WIDTH} ${CHART_HEIGHT}`;
  const svg = svgElement("svg", { viewBox, role: "img", "aria-label": chart.title });
  const area = new PlotArea(chart);
  drawXAxis(svg, area, chart.xAxis, chart.xTitle);
  drawYAxis(svg, area, chart.yAxis);
  for (const [index, curve] of chart.curves.entries()) {
    drawCurve(svg, area, curve, CURVE_COLOURS[index]);
  }
  return element("figure", {}, chartCaption(chart), svg);
}
