//! Turns the results of a run or a study into `report.html`, one file that shows them in a browser. This crate knows
//! no case and no runner. It is internal to robin-fsi, and its API may change in any release.
//!
//! The Rust files read an output folder and reduce it to a few megabytes of JSON. `html.rs` puts that JSON into one
//! page with the scripts in `page/`, which draw it. A field such as the pressure takes this way:
//!
//! 1. `frames.rs` reads the VTU frames of a participant.
//! 2. `cut_plane.rs` chooses the plane to show, and `section.rs` finds the triangles in that plane.
//! 3. `layer.rs` samples every field of the frames at the corners of those triangles.
//! 4. `page/viewer.js` and `page/layer.js` draw the triangles, and offer each field by its name.
//!
//! The last frame of a 3D run also goes through `surface.rs` to `page/surface.js`.
//! A column of a CSV file goes through `charts.rs` to `page/charts.js`.

mod axis;
mod charts;
mod cut_plane;
mod fields;
mod frames;
mod html;
mod layer;
mod oscillation;
mod run;
mod section;
mod study;
mod surface;
mod typed_array;

pub use axis::{Axis, Scale};
pub use html::write_report;
