//! Turns a few lines of text into MechatronicUML XMI. `fixtures/sources/` has an example of each construct.
//!
//! ```text
//! type Level = int[0..3];   type Row = double[3];   struct Point { int x; int y; }
//! message go(int n), stop;
//! int twice(int x) { return 2 * x; }                       an operation of a repository; `;` for no body
//! protocol Link { role a sends go { CHART } multirole b receives go; delay 1 s .. 2 s; }
//!
//! /// A comment, also on states, transitions, variables and the like.
//! component Gate {
//!     port link sends stop receives go buffer 2 oldest refines Link.b;     or `multiport`
//!     in double level every 10 ms;   out int valve = 1 every 10 ms;        hybrid ports
//!     CHART
//! }
//! continuous Tank { in int valve; out double level = 2.5; }
//! structured Unit { port link receives go; gate: Gate; connect link, gate.link; }
//! system Plant { unit: Unit; spare: Gate without link; connect unit.link, other.link delay 1 s .. 2 s; }
//! ```
//!
//! `receives a, b` can be repeated, and each is one buffer: `buffer SIZE|unbounded|none [oldest|never]`, by default
//! of size 5 that discards the incoming message. Each `connect` to a multi-port takes its next sub-port.
//!
//! A CHART is a list of these. The first state is initial; earlier transitions and regions have higher priority.
//!
//! ```text
//! int x = 1;   const double k = 0.5;   clock c, d;   void log(int v);   each int seen;   (`each`: per sub-port)
//! state Idle;   urgent state Pick;   final state Done;   initial state Start;
//! state Busy {
//!     invariant c <= 2 s;   entry { x := 0; } reset c;   exit { x++; }   do every 1 s { x += 2; }
//!     entry point fast;   exit point failed;   channel tick;   channel turn[int];
//!     region work [for PORT [old] | coordinator | subrole] [priority N] { CHART }
//! }
//! Idle -> Busy.fast   on go [SCHEMA]   if go->n > 1   when c >= 1 s, d < x ms   sync turn[x]!   do { x := 2; }
//!     reset c   raise go(x) [SCHEMA]   deadline [CLOCK:] 1 s .. 2 s   lazy   priority N;
//! ```
//!
//! A SCHEMA is `multicast`, `unicast`, `iterate`, `balance`, `single` or `multi`, with options in parentheses:
//! `(if COND, do {..}, retry T, until COND, delay T, backwards, response MSG, within T, then {..}, else {..})`.
//!
//! Statements and expressions are those of C with `:=`, and also `xor`, `=>`, `<=>`, `[1, 2]`, `cast(int, x)`,
//! `choice(1, 3)`, `time(5 ms)`, `opaque("text")`, `self`, `first`, `last`, `null`, `x->next` and `x->prev`.
//! A name in double quotes can hold any character.

mod chart;
mod code;
mod parser;
mod structure;
mod xml;

/// The XMI of a whole file. Panics with the line if the text is faulty.
pub fn xmi(text: &str) -> String {
    parser::Parser::new(text).file()
}

/// The XMI of a system with one instance `c` of a component with this body.
pub fn chart(body: &str) -> String {
    xmi(&format!("component C {{ {body}\n}} system Main {{ c: C; }}"))
}
