use precice_config::{Config, Error, Iteration, Mapping, RobinCoupling, Role, Schedule};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const XML: &str = include_str!("../../tutorials/pressure-wave/precice-config.xml");

fn check(text: &str) -> Result<RobinCoupling, Error> {
    Config::parse("config.xml", text)?.robin_coupling()
}

fn line_of(text: &str, part: &str) -> usize {
    text[..text.find(part).unwrap()].matches('\n').count() + 1
}

#[test]
fn the_tutorial_is_the_robin_exchange() {
    let coupling = check(&XML.replace("\"Fluid\"", "\"Blood &amp; water\"").replace("1e-4", "1/10000")).unwrap();
    assert_eq!(
        (coupling.schedule, coupling.iteration),
        (Schedule { window: 1e-4, end: 0.012 }, Iteration::Corrections(0))
    );
    let fluid = coupling.participant(Role::Fluid);
    assert_eq!((&*fluid.member.name, &*fluid.member.meshes[0]), ("Blood & water", "Fluid-Mesh"));
    assert!(fluid.mapping == Mapping::NearestProjection && coupling.needs_precice.is_none());
}

#[test]
fn what_would_change_the_scheme_is_refused_with_its_line_and_remedy() {
    let exchange = r#"<exchange data="Traction-Solid" mesh="Solid-Mesh" from="Solid" to="Fluid" initialize="true" />"#;
    let accelerated = format!("{exchange}<acceleration:aitken></acceleration:aitken>");
    let measured = format!("{exchange}<relative-convergence-measure limit=\"1\" />");
    let read = r#"<read-data name="Displacement" mesh="Fluid-Mesh" />"#;
    for (old, new, at, remedy) in [
        ("\"consistent\"", "\"conservative\"", "<mapping:", "constraint=\"consistent\""),
        ("\"consistent\"", "\"scaled-consistent-surface\"", "<mapping:", "constraint=\"consistent\""),
        ("nearest-projection", "nearest-neighbor-gradient", "<mapping:", "<mapping:nearest-projection"),
        ("direction=\"read\"", "direction=\"write\"", "<participant ", "direction=\"read\""),
        (exchange, "", "<coupling-scheme", exchange),
        (" initialize=\"true\"", "", "<exchange data=\"Velocity-Solid", "initialize=\"true\""),
        (" initialize=", " initialise=", "<exchange", "did you mean `initialize`?"),
        (exchange, &accelerated, "<acceleration", "remove it"),
        (exchange, &measured, "<relative", "remove it"),
        ("parallel-explicit", "serial-explicit", "<coupling-scheme", "parallel-explicit"),
        ("parallel-explicit", "parallel-implicit", "<coupling-scheme", "max-iterations"),
        ("data:scalar", "data:vector", "<precice-c", "<data:scalar name=\"Robin-Parameter\" />"),
        (read, "", "<participant ", read),
        (read, "<action:multiply-by-area />", "<action", "remove it"),
        ("<max-time value=\"0.012\" />", "", "<coupling-scheme", "max-time"),
        ("value=\"1e-4\"", "value=\"0\"", "<time-window", "above zero"),
        ("</mesh>", "</mush>", "</mush>", "mend the XML"),
    ] {
        let text = XML.replace(old, new);
        let error = check(&text).unwrap_err();
        assert!(error.line == line_of(&text, at) && error.help.contains(remedy), "{old} to {new}: {error}");
    }
}

#[test]
fn data_may_be_mapped_by_the_side_that_writes_it() {
    let moved =
        r#"<mapping:nearest-neighbor direction="write" from="Fluid-Mesh" to="Solid-Mesh" constraint="consistent" />"#;
    let text = XML
        .replace(r#"mesh="Fluid-Mesh" from="Fluid""#, r#"mesh="Solid-Mesh" from="Fluid""#)
        .replace(r#"<provide-mesh name="Fluid-Mesh" />"#, &format!(r#"<provide-mesh name="Fluid-Mesh" />{moved}"#));
    assert_eq!(check(&text).unwrap().participant(Role::Solid).mapping, Mapping::NearestNeighbor);
}

#[test]
fn changes_comments_and_special_characters_survive_writing() {
    let mut config = Config::parse("", &XML.replace("<log>", "<!-- a & b --><log>")).unwrap();
    config.set_iteration(Iteration::Corrections(2)).unwrap();
    config.set_end(0.5);
    config.set_exchange_directory("a \"b\" <c>");
    let text = config.to_xml();
    assert!(text.contains("<!-- a & b -->") && text.contains("a &quot;b&quot; &lt;c&gt;"));
    assert_eq!(Config::parse("", &text).unwrap().to_xml(), text);
    let coupling = check(&text).unwrap();
    assert_eq!((coupling.iteration, coupling.schedule.windows()), (Iteration::Corrections(2), 5000));
    for iteration in [Iteration::Converged { tolerance: 1e-4, most_solves: 30 }, Iteration::Corrections(0)] {
        config.set_iteration(iteration).unwrap();
        let coupling = check(&config.to_xml()).unwrap();
        assert_eq!((coupling.iteration, coupling.needs_precice), (iteration, None));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, failure_persistence: None, ..Default::default() })]
    #[test]
    fn a_damaged_file_is_read_or_refused_at_a_line(start in 0..XML.len(), length in 0..200_usize, patch in "[<>/\"&=a0 é-]{0,4}") {
        let text = format!("{}{patch}{}", &XML[..start], &XML[(start + length).min(XML.len())..]);
        if let Err(error) = check(&text) {
            prop_assert!((1..=text.lines().count() + 1).contains(&error.line) && !error.help.is_empty());
        }
    }
}
