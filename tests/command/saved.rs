//! Input as people save it.

use crate::support::alone::{CHANNEL, sandbox};
use crate::support::{FLUID, GEOMETRY, SMALL, SOLID, Sandbox, XML, assert_near};

/// With a byte-order mark and CRLF: in UTF-8, and in both kinds of UTF-16.
fn encodings(text: &str) -> [Vec<u8>; 3] {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    [marked.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
}

#[test]
fn a_case_gives_one_result_in_every_encoding() {
    let sandbox = Sandbox::with("pressure-wave");
    let json = "case/fluid-robin/precice-adapter-config.json";
    let interfaces = r#""interfaces": [{ "mesh_name": "Fluid-Mesh", "patches": ["interface"] }]"#;
    let path = r#""precice_config_file_path": "../precice-config.xml""#;
    sandbox.write(json, format!("{{\n\"participant_name\": \"Fluid\",\n{path},\n{interfaces}\n}}"));
    sandbox.edit(GEOMETRY, "\"inlet\"", "\"entrée gauche\"");
    sandbox.edit(FLUID, "boundary.inlet", "boundary.'entrée gauche'");
    let result = || sandbox.run(&SMALL).column("flows/entrée gauche.csv", "outflow");
    let clean = result();
    let files = [FLUID, SOLID, GEOMETRY, XML, json];
    let saved = files.map(|file| encodings(&sandbox.read(file)));
    for encoding in 0..3 {
        files.iter().zip(&saved).for_each(|(file, saved)| sandbox.write(file, &saved[encoding]));
        assert_eq!(result(), clean);
    }
}

#[test]
fn a_waveform_is_read_as_spreadsheets_save_it() {
    let settings = "density = 1\nviscosity = 1\ntime = { window = 0.25, end = 0.25 }\n\
        boundary = { left.flow_rate = 'q', right.pressure = 0, top.no_slip = true, bottom.no_slip = true }\n\
        waveforms.q = { file = 'débit aortique.csv', column = 'débit', interpolation = 'linear' }";
    let sandbox = sandbox("fluid", CHANNEL, settings);
    let texts = [
        "t,débit\n0,1.5\n0.5,2.5\n",
        "t;débit\n0;1,5\n0,5;2,5",
        "Patient 7, at rest\n\nt,débit\ns,ml/s\n\n0,1.5\n,\n0.5,2.5\n\n",
        "\"t\",\"débit\"\n\"0\",\"1,5\"\n\"0,5\",\"2,5\"\n",
        "sep=;\nt;débit;\n0;1,5E+00;\n5,0E-01;2,5;\n",
        "# t débit\n  0    1.5\n  0.5  2.5\n",
        "t\tdébit\n0\t1.5\n0.5\t2.5\n",
    ];
    for bytes in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain(encodings(texts[1])) {
        sandbox.write("débit aortique.csv", bytes);
        assert_near(sandbox.solve(&["fluid"], &[]).last("flows/left.csv", "outflow"), -2.0, 1e-12);
    }
}
