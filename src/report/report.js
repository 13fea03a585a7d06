// Builds the page. A user's text enters it only as text nodes.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(2).filter((child) => child !== undefined && child !== null));
  return node;
}

function unpack(base64, Type) {
  return new Type(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)).buffer);
}

function extremes(values) {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

function number(value, digits = 4) {
  const rounded = Number(Number(value).toPrecision(digits)), size = Math.abs(rounded);
  return size && (size < 1e-3 || size >= 1e5) ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

function table(titles, rows) {
  const row = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell ?? "")));
  return element("div", { className: "scroll" }, element("table", {}, row("th", titles), rows.map((cells) => row("td", cells))));
}

function section(title, ...content) {
  return content.flat().length ? element("section", {}, element("h2", {}, title), ...content) : null;
}

function outcome(summary) {
  if (!summary.status) return element("p", {}, "This run has not ended, or was killed.");
  const scheme = summary.tolerance ? `iterated to ${summary.tolerance}` : `${summary.corrections} corrections`;
  const coupling = summary.coupler === "none" ? "alone" : `${summary.coupler} coupler`;
  const facts = [summary.status, `${summary.windows} windows to t = ${number(summary.time, 6)}`, coupling,
    summary.robin && `${scheme}, L = ${number(summary.robin, 3)}`, `robin-fsi ${summary.version}`];
  const verdict = summary.verdict ?? [];
  return [
    element("p", {}, facts.filter(Boolean).join(" · ")),
    summary.error && element("pre", { className: "bad" }, summary.error),
    verdict.length ? element("pre", { className: verdict.some((line) => line.startsWith("warning")) ? "bad" : "" }, verdict.join("\n")) : null,
  ];
}

function periodic(charts) {
  const rows = charts.flatMap(({ title, curves }) => curves.filter((curve) => curve.oscillation).map(({ name, oscillation }) =>
    [title, name, `${number(oscillation.mean)} ± ${number(oscillation.amplitude)}`, number(oscillation.frequency)]));
  const note = "These signals' last two periods are alike. The mean lies halfway between the last one's extremes.";
  return rows.length ? [table(["", "signal", "mean ± amplitude", "frequency"], rows), element("p", { className: "faint" }, note)] : [];
}

function timing(summary) {
  const sides = ["fluid", "solid"].filter((side) => summary[side]), wall = summary.wall_seconds;
  if (!sides.length) return [];
  const row = (title, seconds, ...rest) =>
    [title, number(seconds, 3), element("progress", { value: Math.min(1, seconds / wall) || 0 }), ...rest.map(String)];
  const ofSide = (side, { solver_seconds, unknowns, method, solves, iterations, factorisations } = summary[side]) =>
    row(`the ${side}'s solver`, solver_seconds, unknowns, method, solves, iterations, factorisations);
  const busiest = Math.max(...sides.map((side) => summary[side].solver_seconds));
  const rows = [row("on the clock", wall), ...sides.map((side) => ofSide(side)), row("set-up, output and waiting", Math.max(0, wall - busiest))];
  return [table(["", "seconds", "", "unknowns", "method", "solves", "iterations", "factorisations"], rows), element("p")];
}

function ofRun({ summary, pictures, charts }) {
  const grid = (name) => {
    const own = charts.all.filter((each) => each.section === name);
    return own.length ? [element("div", { className: "charts" }, own.map(chart))] : [];
  };
  const drawn = pictures.filter((picture) => picture.triangles);
  return [
    outcome(summary),
    section("Fields", drawn.length ? viewer(drawn) : []),
    section("Periodic signals", periodic(charts.all)),
    Object.entries({ probes: "Probes", forces: "Forces", flows: "Flows", lines: "Lines", signal: "Error signal" })
      .map(([name, title]) => section(title, grid(name))),
    section("Where the time went", timing(summary), grid("time")),
    charts.left_out ? element("p", {}, `${charts.left_out} more curves are in the CSV files.`) : null,
  ];
}

function ofStudy({ runs, rows: [titles = [], ...rows], convergence, work }) {
  const image = (svg, alt) => (svg ? [element("img", { src: `data:image/svg+xml;base64,${svg}`, alt })] : []);
  const first = titles.indexOf("wall_seconds");
  const short = (cell, column) => (column >= first && cell && Number.isFinite(+cell) ? number(+cell) : cell);
  return [
    element("p", {}, `A study of ${runs} runs${rows.length < runs ? ", which study.csv lists in full" : ""}.`),
    section("Runs", table(titles, rows.map((row) => row.map(short)))),
    section("Convergence", image(convergence, "errors against the varied setting")),
    section("Work and precision", image(work, "errors against solves and seconds")),
  ];
}

const data = JSON.parse(document.getElementById("data").textContent);
document.title = `${data.title} · robin-fsi`;
document.querySelector("main").append(element("div", {}, element("h1", {}, data.title), data.study ? ofStudy(data.study) : ofRun(data)));
