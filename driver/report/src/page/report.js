// Lays out the page from the data that html.rs has put into it.

function table(titles, rows) {
  const row = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, cell)));
  const body = rows.map((cells) => row("td", cells));
  return element("div", { className: "scroll" }, element("table", {}, row("th", titles), body));
}

// A section under a heading. Without content, there is no section.
function section(title, content) {
  return content.length > 0 ? element("section", {}, element("h2", {}, title), content) : null;
}

// Says how the participants were coupled in each window.
function couplingScheme(summary) {
  if (summary.tolerance) {
    return `iterated to a tolerance of ${formatNumber(summary.tolerance)}`;
  }
  return `${formatCount(summary.corrections + 1, "solve")} per window`;
}

// The head of a run's report: how the run ended, and what it says of its own accuracy.
function outcome(summary) {
  if (!summary?.status) {
    return [element("p", {}, "This run has not ended, or was killed.")];
  }
  const isAlone = summary.coupler === "none";
  const steps = formatCount(summary.windows, isAlone ? "step" : "window");
  const facts = [summary.status, `${steps} to t = ${formatNumber(summary.time, 6)}`];
  facts.push(isAlone ? "not coupled" : `${summary.coupler} coupler`);
  if (summary.robin) {
    facts.push(couplingScheme(summary), `Robin parameter L = ${formatNumber(summary.robin, 3)}`);
  }
  facts.push(`robin-fsi ${summary.version}`);

  const elements = [element("p", {}, facts.join(" · "))];
  if (summary.error) {
    elements.push(element("pre", { className: "bad" }, summary.error));
  }
  if (summary.verdict?.length > 0) {
    const hasWarning = summary.verdict.some((line) => line.startsWith("warning"));
    elements.push(element("pre", { className: hasWarning ? "bad" : "" }, summary.verdict.join("\n")));
  }
  return elements;
}

function periodicSignals(charts) {
  const rows = [];
  for (const chart of charts) {
    for (const { name, oscillation } of chart.curves) {
      if (oscillation) {
        const range = `${formatNumber(oscillation.mean)} ± ${formatNumber(oscillation.amplitude)}`;
        rows.push([chart.title, name, range, formatNumber(oscillation.frequency)]);
      }
    }
  }
  if (rows.length === 0) {
    return [];
  }
  return [
    table(["name", "signal", "mean ± amplitude", "frequency"], rows),
    note("The last two periods of these signals are alike. The mean lies halfway between the last period's extremes."),
  ];
}

// The table of the seconds that the run and each participant's solver took.
function timingTable(summary) {
  const participants = ["fluid", "solid"].filter((name) => summary?.[name]);
  if (participants.length === 0) {
    return [];
  }
  const row = (title, seconds, details = ["", "", "", "", ""]) => {
    const bar = element("progress", { value: Math.min(1, seconds / summary.wall_seconds) || 0 });
    return [title, formatNumber(seconds, 3), bar, ...details.map(String)];
  };
  const rows = [row("the whole run", summary.wall_seconds)];
  for (const name of participants) {
    const { solver_seconds, unknowns, method, solves, iterations, factorisations } = summary[name];
    rows.push(row(`the ${name}'s solver`, solver_seconds, [unknowns, method, solves, iterations, factorisations]));
  }
  const slowestSolver = Math.max(...participants.map((name) => summary[name].solver_seconds));
  rows.push(row("set-up, output and waiting", Math.max(0, summary.wall_seconds - slowestSolver)));
  return [table(["", "seconds", "", "unknowns", "method", "solves", "iterations", "factorisations"], rows)];
}

// The parts of a run's report. The argument is the `RunData` of run.rs.
function runSections({ summary, fields, charts }) {
  const chartsOf = (sectionName) => {
    const figures = charts.all.filter((chart) => chart.section === sectionName).map(chartFigure);
    return figures.length > 0 ? [element("div", { className: "charts" }, figures)] : [];
  };
  const parts = [
    outcome(summary),
    section("Surface", fields?.surfaces.length > 0 ? new SurfaceViewer(fields.surfaces).elements() : []),
    section("Fields", fields ? new FieldViewer(fields).elements() : []),
    section("Periodic signals", periodicSignals(charts.all)),
    section("Probes", chartsOf("probes")),
    section("Watch points", chartsOf("watch-points")),
    section("Forces", chartsOf("forces")),
    section("Flows", chartsOf("flows")),
    section("Lines", chartsOf("lines")),
    section("Error signal", chartsOf("errors")),
    section("Where the time went", [...timingTable(summary), ...chartsOf("timing")]),
  ];
  if (charts.omittedCount > 0) {
    parts.push(element("p", {}, `The CSV files hold ${formatCount(charts.omittedCount, "more curve")}.`));
  }
  return parts;
}

// The table of a study's runs. Each observed order stands in brackets behind its error, to keep the table narrow.
function studyTable(titles, rows) {
  const firstMeasured = titles.indexOf("wall_seconds");
  const isOrder = (column) => column > firstMeasured && titles[column] === `${titles[column - 1]}.order`;
  const columns = [...titles.keys()].filter((column) => !isOrder(column));
  const cell = (row, column) => {
    const text = row[column];
    // The varied settings come first, and stay as the user wrote them.
    if (column < firstMeasured || text === "" || !Number.isFinite(Number(text))) {
      return text;
    }
    if (isOrder(column + 1) && row[column + 1] !== "") {
      return `${formatNumber(text)} (${formatNumber(row[column + 1], 3)})`;
    }
    return formatNumber(text);
  };
  // A title may break after each of its dots.
  const title = (column) => titles[column].split(/(?<=\.)/).map((part) => [part, element("wbr")]);
  return [
    table(columns.map(title), rows.map((row) => columns.map((column) => cell(row, column)))),
    note(
      "The columns after wall_seconds are errors, with the observed order in brackets. " +
        "A run that failed, or that is the reference for the others, has none. Each run's folder holds its run.log.",
    ),
  ];
}

// The parts of a study's report. The argument is the `StudyData` of study.rs.
function studySections({ runCount, titles, rows, histories, convergence, workPrecision }) {
  const figure = (svg, alt) => (svg ? [element("img", { src: `data:image/svg+xml;base64,${svg}`, alt })] : []);
  const omission = rows.length < runCount ? ", which study.csv lists in full" : "";
  return [
    element("p", {}, `A study of ${formatCount(runCount, "run")}${omission}.`),
    section("Runs", studyTable(titles, rows)),
    section("Iterations and signals", figure(histories, "iterations and watch points over time")),
    section("Convergence", figure(convergence, "errors against the varied setting")),
    section("Work and precision", figure(workPrecision, "errors against solves and seconds")),
  ];
}

const pageData = JSON.parse(document.getElementById("data").textContent);
const pageParts = pageData.study ? studySections(pageData.study) : runSections(pageData);
document.title = `${pageData.title} · robin-fsi`;
document.querySelector("main").append(element("div", {}, element("h1", {}, pageData.title), pageParts));
