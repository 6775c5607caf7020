//! Steps and transitions of the simulator allocate nothing, so a longer run allocates no more.

use ir::Model;
use simulate::{End, Events, Options, Outputs, Run};
use source::{Diagnostics, Sources};

#[track_caller]
fn assert_steady(model: &Model, events: Events) {
    let [short, long] = [100.0, 200.0].map(|until| {
        let options = Options { until: Some(until), step: Some(0.125), events: Some(events), ..Options::default() };
        let (run, mut transitions) = (Run::new(model, &options).unwrap(), 0);
        let allocations = allocation_counter::measure(|| {
            let summary = run.record(Outputs { trace: Some(&mut std::io::sink()), ..Outputs::default() }).unwrap();
            assert!(matches!(summary.end, End::Finished), "{:?}", summary.end);
            transitions = summary.transitions;
        });
        (allocations.count_total, transitions)
    });
    assert!(short.0 > 0, "the allocations for the header are not counted");
    assert!(long.1 > short.1 + 10, "the longer run must take more transitions");
    assert_eq!(long.0, short.0);
}

#[test]
fn cif() {
    let text = "event int load; func real half(real x): return x / 2; end
        automaton tank: cont level = 1.0; alg real outflow = half(sqrt(level));
          location filling: initial; equation level' = 3 - outflow; edge load!1 when level >= 4 goto draining;
          location draining: equation level' = -outflow; edge when level <= 1 goto filling;
        end
        automaton counter: disc int n; location: initial; edge load? do n := n + ?; end";
    let mut sources = Sources::default();
    let file = sources.add_text("tank.cif", text);
    let model = read_cif::read(&mut sources, file, &mut Diagnostics::default()).unwrap();
    assert_steady(&model, Events::Located);
    assert_steady(&model, Events::Sampled);
}

#[test]
fn statecharts() {
    let mut sources = Sources::default();
    let file = sources.add_text("crossing.muml", include_str!("../fixtures/crossing.muml"));
    let mut model = read_xmi::read(&sources, file, &mut Diagnostics::default()).unwrap();
    model.configuration =
        model[model.root].children.iter().copied().find(|&id| model[id].role == ir::Role::Configuration);
    assert_steady(&model, Events::Located);
}

#[test]
fn acumen() {
    let text = r#"model Main(simulator) = initially x = 0, x' = 0, m = "up" always match m with [
        "up" -> x' = 1, if x >= 1 then m+ = "down" noelse | "down" -> x' = -1, if x <= 0 then m+ = "up" noelse ]"#;
    let mut sources = Sources::default();
    let file = sources.add_text("zigzag.acm", text);
    assert_steady(&read_acumen::read(&sources, file, &mut Diagnostics::default()).unwrap(), Events::Sampled);
}
