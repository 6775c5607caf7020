//! Times 10,000 two-state thermostats in the simulator and in a hand-written loop, with sampled events and no trace.
//!
//! Prints both rates, in component-steps per second: `cargo run --release -p hybridge-simulate --example thermostats`.

use std::hint::black_box;
use std::time::Instant;

use hybridge_simulate::{Events, Options, Outputs, Run};
use source::{Diagnostics, Sources};

const THERMOSTATS: u32 = 10_000;
const STEPS: u32 = 2000;
const STEP: f64 = 0.01;
/// The two take turns, and the fastest round of each counts.
const ROUNDS: u32 = 5;

/// Spread over the band in which they cycle, so that some switch in every step.
fn first_temperature(index: u32) -> f64 {
    66.0 + 1.8 * f64::from(index) / f64::from(THERMOSTATS)
}

fn model() -> ir::Model {
    let thermostat = |index| {
        format!(
            "automaton t{index}:
               cont T = {:?};
               location heating: initial; equation T' = (68.0 - T) / 3.0; edge when T > 67.9 goto cooling;
               location cooling: equation T' = (45.0 - T) / 10.0; edge when T < 66.0 goto heating;
             end\n",
            first_temperature(index)
        )
    };
    let mut sources = Sources::default();
    let file = sources.add_text("thermostats.cif", (0..THERMOSTATS).map(thermostat).collect::<String>());
    read_cif::read(&mut sources, file, &mut Diagnostics::default()).expect("the model is valid")
}

/// The seconds taken and the number of switches.
fn simulated(model: &ir::Model) -> (f64, u64) {
    let until = Some(f64::from(STEPS) * STEP);
    let options = Options { until, step: Some(STEP), events: Some(Events::Sampled), ..Options::default() };
    let run = Run::new(model, &options).expect("the model has an initial state");
    let start = Instant::now();
    let summary = run.record(Outputs::default()).expect("nothing is written");
    (start.elapsed().as_secs_f64(), summary.transitions)
}

fn hand_written() -> (f64, u64) {
    let mut thermostats: Vec<(bool, f64)> = (0..THERMOSTATS).map(|index| (true, first_temperature(index))).collect();
    let (start, mut switches) = (Instant::now(), 0);
    for _ in 0..STEPS {
        for (is_heating, temperature) in black_box(&mut thermostats) {
            if if *is_heating { *temperature > 67.9 } else { *temperature < 66.0 } {
                *is_heating = !*is_heating;
                switches += 1;
            }
            let slope =
                |temperature: f64| if *is_heating { (68.0 - temperature) / 3.0 } else { (45.0 - temperature) / 10.0 };
            let first = slope(*temperature);
            let second = slope(*temperature + STEP / 2.0 * first);
            let third = slope(*temperature + STEP / 2.0 * second);
            let fourth = slope(*temperature + STEP * third);
            *temperature += STEP / 6.0 * (first + 2.0 * second + 2.0 * third + fourth);
        }
    }
    (start.elapsed().as_secs_f64(), switches)
}

fn main() {
    let model = model();
    let mut fastest = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let [ours, yardstick] = [simulated(&model), hand_written()];
        assert_eq!(ours.1, yardstick.1, "both must switch equally often");
        fastest = [fastest[0].min(ours.0), fastest[1].min(yardstick.0)];
    }
    let [ours, yardstick] = fastest.map(|seconds| f64::from(THERMOSTATS * STEPS) / seconds);
    println!("simulator {ours:.0}\nloop {yardstick:.0}");
}
