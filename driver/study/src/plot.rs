//! Draws line charts as SVG.

use quick_xml::escape::escape;
use robin_fsi_report::{Axis, Scale};

/// These colours stay distinct for readers with colour blindness. Further series repeat them with dashes.
const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const DASHES: [&str; 3] = ["none", "6 3", "2 3"];
/// This many series can be told apart.
pub const DISTINCT_STYLES: usize = COLOURS.len() * DASHES.len();

const PANEL_WIDTH: f64 = 420.0;
const PANEL_HEIGHT: f64 = 320.0;
const PANELS_PER_ROW: usize = 2;
/// The edges of the plotting area within a panel.
const LEFT: f64 = 64.0;
const RIGHT: f64 = PANEL_WIDTH - 24.0;
const TOP: f64 = 30.0;
const BOTTOM: f64 = PANEL_HEIGHT - 48.0;
/// An axis reaches beyond its values by this fraction of their range.
const AXIS_MARGIN: f64 = 0.08;
const LEGEND_ROW_HEIGHT: f64 = 20.0;

/// One chart of a figure.
pub struct Panel {
    pub title: String,
    pub x_title: String,
    /// The scale of both axes. A logarithmic chart has few points, and marks each of them.
    pub scale: Scale,
    /// The points of each series.
    pub series: Vec<Vec<[f64; 2]>>,
}

/// Draws the `panels` above a legend with the `labels` of their series.
pub fn draw_figure(panels: &[Panel], labels: &[String]) -> String {
    let width = PANEL_WIDTH * panels.len().clamp(1, PANELS_PER_ROW) as f64;
    let legend_top = PANEL_HEIGHT * panels.len().div_ceil(PANELS_PER_ROW) as f64;
    let height = legend_top + LEGEND_ROW_HEIGHT * (labels.len() as f64 + 0.5);
    let size = format!(r#"width="{width}" height="{height}""#);
    let mut svg = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">"#),
        format!(r#"<rect {size} fill="white"/>"#),
    ];
    for (index, panel) in panels.iter().enumerate() {
        let x = PANEL_WIDTH * (index % PANELS_PER_ROW) as f64;
        let y = PANEL_HEIGHT * (index / PANELS_PER_ROW) as f64;
        svg.push(format!(r#"<g transform="translate({x} {y})">"#));
        panel.draw(&mut svg);
        svg.push("</g>".to_owned());
    }
    for (index, label) in labels.iter().enumerate().filter(|(_, label)| !label.is_empty()) {
        let y = legend_top + LEGEND_ROW_HEIGHT * (index as f64 + 0.5);
        svg.push(format!(r#"<path d="M{LEFT} {y}h30" {}/>"#, line_style(index)));
        svg.push(text(LEFT + 38.0, y + 4.0, "start", label));
    }
    svg.push("</svg>\n".to_owned());
    svg.join("\n")
}

impl Panel {
    fn axis(&self, coordinate: usize) -> Axis {
        Axis::new(self.scale, self.series.iter().flatten().map(|point| point[coordinate]), AXIS_MARGIN)
    }

    fn draw(&self, svg: &mut Vec<String>) {
        let x_axis = self.axis(0);
        let y_axis = self.axis(1);
        draw_axes(svg, &x_axis, &y_axis);
        svg.push(text(to_x(0.5), TOP - 10.0, "middle", &self.title));
        svg.push(text(to_x(0.5), BOTTOM + 36.0, "middle", &self.x_title));

        let place = |&[x, y]: &[f64; 2]| Some((to_x(x_axis.position(x)?), to_y(y_axis.position(y)?)));
        for (index, series) in self.series.iter().enumerate() {
            let points: Vec<(f64, f64)> = series.iter().filter_map(place).collect();
            let corners: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
            svg.push(format!(r#"<polyline points="{}" {}/>"#, corners.join(" "), line_style(index)));
            for (x, y) in points.into_iter().filter(|_| self.scale == Scale::Logarithmic) {
                svg.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{}"/>"#, colour(index)));
            }
        }
    }
}

fn draw_axes(svg: &mut Vec<String>, x_axis: &Axis, y_axis: &Axis) {
    for tick in &x_axis.ticks {
        let x = to_x(tick.position);
        svg.push(format!(r##"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="#ddd"/>"##));
        svg.push(text(x, BOTTOM + 16.0, "middle", &tick.label));
    }
    for tick in &y_axis.ticks {
        let y = to_y(tick.position);
        svg.push(format!(r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##));
        svg.push(text(LEFT - 6.0, y + 4.0, "end", &tick.label));
    }
    svg.push(format!(r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" stroke="#444" fill="none"/>"##));
}

/// The pixel at a `position` from 0 to 1 along the horizontal axis.
fn to_x(position: f64) -> f64 {
    LEFT + position * (RIGHT - LEFT)
}

/// The pixel at a `position` from 0 to 1 along the vertical axis.
fn to_y(position: f64) -> f64 {
    BOTTOM + position * (TOP - BOTTOM)
}

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

fn line_style(series: usize) -> String {
    let dashes = DASHES[series / COLOURS.len() % DASHES.len()];
    format!(r#"stroke="{}" stroke-width="2" stroke-dasharray="{dashes}" fill="none""#, colour(series))
}

/// A text element. XML cannot hold control characters, so they are left out.
fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content: String = content.chars().filter(|character| !character.is_control()).collect();
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(&content))
}
