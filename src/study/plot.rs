//! Logarithmic line charts as SVG.

use std::fmt::Write;

use quick_xml::escape::escape;

const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const DASHES: [&str; 3] = ["none", "6 3", "2 3"];
/// A panel's width and height, and the margins of its axes: left, right, top and bottom.
const PANEL: [f64; 2] = [420.0, 320.0];
const MARGINS: [f64; 4] = [64.0, 24.0, 30.0, 48.0];

pub struct Panel {
    pub title: String,
    pub x_title: String,
    /// The positive points of each series.
    pub series: Vec<Vec<[f64; 2]>>,
}

fn stroke(series: usize) -> String {
    let (colour, dashes) = (COLOURS[series % COLOURS.len()], DASHES[series / COLOURS.len() % DASHES.len()]);
    format!(r#"stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}" fill="none""#)
}

fn text(svg: &mut String, [x, y]: [f64; 2], anchor: &str, words: &str) {
    let words: String = words.chars().filter(|c| !c.is_control()).collect();
    let _ = writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(&words));
}

/// Round values within the logarithms `low` and `high`, each with its label.
fn ticks([low, high]: [f64; 2]) -> Vec<(f64, String)> {
    let mantissas: &[u8] = match high - low {
        2.5.. => &[1],
        0.7.. => &[1, 2, 5],
        _ => &[1, 2, 3, 4, 6, 8],
    };
    let decades = (low.floor() as i32..=high.ceil() as i32).step_by(1 + (high - low) as usize / 8);
    let all = decades.flat_map(|decade| {
        mantissas.iter().map(move |&m| (f64::from(decade) + f64::from(m).log10(), format!("{m}e{decade}")))
    });
    all.filter(|tick| (low..=high).contains(&tick.0)).collect()
}

impl Panel {
    fn draw(&self, svg: &mut String) {
        let spans = [0, 1].map(|axis| {
            let logs = self.series.iter().flatten().map(|point| point[axis].log10());
            let (low, high) = (logs.clone().reduce(f64::min).unwrap_or(0.0), logs.reduce(f64::max).unwrap_or(0.0));
            let margin = (0.05 * (high - low)).max(0.1);
            [low - margin, high + margin]
        });
        let ends = [[MARGINS[0], PANEL[0] - MARGINS[1]], [PANEL[1] - MARGINS[3], MARGINS[2]]];
        let place = |axis: usize, log: f64| {
            ends[axis][0] + (ends[axis][1] - ends[axis][0]) * (log - spans[axis][0]) / (spans[axis][1] - spans[axis][0])
        };
        let [[left, right], [bottom, top]] = ends;
        for (x, label) in ticks(spans[0]).into_iter().map(|(log, label)| (place(0, log), label)) {
            let _ = writeln!(svg, r##"<path d="M{x:.1} {top}V{bottom}" stroke="#ddd"/>"##);
            text(svg, [x, bottom + 16.0], "middle", &label);
        }
        for (y, label) in ticks(spans[1]).into_iter().map(|(log, label)| (place(1, log), label)) {
            let _ = writeln!(svg, r##"<path d="M{left} {y:.1}H{right}" stroke="#ddd"/>"##);
            text(svg, [left - 6.0, y + 4.0], "end", &label);
        }
        let _ = writeln!(svg, r##"<path d="M{left} {top}V{bottom}H{right}" stroke="#444" fill="none"/>"##);
        text(svg, [(left + right) / 2.0, top - 10.0], "middle", &self.title);
        text(svg, [(left + right) / 2.0, bottom + 36.0], "middle", &self.x_title);
        for (index, series) in self.series.iter().enumerate() {
            let points = series.iter().map(|point| [0, 1].map(|axis| place(axis, point[axis].log10())));
            let line: Vec<String> = points.clone().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            let _ = writeln!(svg, r#"<polyline points="{}" {}/>"#, line.join(" "), stroke(index));
            for [x, y] in points {
                let _ = writeln!(
                    svg,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{}"/>"#,
                    COLOURS[index % COLOURS.len()]
                );
            }
        }
    }
}

/// The `panels`, two in a row, above the `labels` of their series.
pub fn figure(panels: &[Panel], labels: &[String]) -> String {
    let (width, legend) = (PANEL[0] * panels.len().clamp(1, 2) as f64, PANEL[1] * panels.len().div_ceil(2) as f64);
    let height = legend + 20.0 * labels.len() as f64 + 10.0;
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12">"#
    );
    svg += "\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n";
    for (index, panel) in panels.iter().enumerate() {
        let _ = writeln!(
            svg,
            r#"<g transform="translate({} {})">"#,
            PANEL[0] * (index % 2) as f64,
            PANEL[1] * (index / 2) as f64
        );
        panel.draw(&mut svg);
        svg += "</g>\n";
    }
    for (index, label) in labels.iter().enumerate().filter(|label| !label.1.is_empty()) {
        let y = legend + 20.0 * index as f64 + 10.0;
        let _ = writeln!(svg, r#"<path d="M{} {y}h30" {}/>"#, MARGINS[0], stroke(index));
        text(&mut svg, [MARGINS[0] + 38.0, y + 4.0], "start", label);
    }
    svg + "</svg>\n"
}
