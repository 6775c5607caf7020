//! Equations and declarations with comments and line breaks anywhere. `SEEDS` sets how many models are tried.

use fastrand::Rng;
use hybridge::Style;

use super::properties::seeds;
use super::{escet, keep, transformed};

struct Writer {
    random: Rng,
    text: String,
    comments: usize,
    /// Comments and line breaks only where people put them.
    is_tidy: bool,
}

impl Writer {
    fn comment(&mut self) -> String {
        self.comments += 1;
        format!("<{}>{}", self.comments, " word".repeat(self.random.usize(0..5)))
    }

    /// Puts `code` behind what may stand between two tokens.
    fn token(&mut self, code: &str) {
        let gap = match self.random.u8(if self.is_tidy { 6..7 } else { 0..30 }) {
            0 => format!(" /* {} */ ", self.comment()),
            1 => format!(" // {}\n    ", self.comment()),
            2 => format!(" /* {}\n */ ", self.comment()),
            3 => "\n      ".to_owned(),
            4 => format!("\n  // {}\n  ", self.comment()),
            _ if matches!(code, "," | ";") || self.text.ends_with(' ') => String::new(),
            _ => " ".to_owned(),
        };
        self.text += &(gap + code);
    }

    fn new_line(&mut self, margin: &str) {
        if !self.is_tidy && self.random.u8(0..5) == 0 {
            return self.text.push(' ');
        }
        if self.random.u8(0..3) == 0 {
            let comment = self.comment();
            self.text += &format!("{}// {comment}", " ".repeat(self.random.usize(1..4)));
        }
        self.text += if self.random.u8(0..3) == 0 { "\n\n" } else { "\n" };
        for _ in 0..self.random.usize(0..6).saturating_sub(3) {
            let comment = self.comment();
            self.text += &format!("{margin}// {comment}\n");
        }
        self.text += margin;
    }

    /// Statements that open with `keywords`, and share the `members` among them.
    fn statements(&mut self, margin: &str, keywords: &str, members: &[Vec<String>]) {
        let mut rest = members;
        while !rest.is_empty() {
            let list = rest.split_off(..self.random.usize(1..=rest.len().min(2))).unwrap();
            self.new_line(margin);
            self.text += keywords;
            for (position, member) in list.iter().enumerate() {
                if position > 0 {
                    self.token(",");
                    if member.len() > 4 || list[0].len() > 4 || self.random.bool() {
                        self.new_line(&format!("{margin}{}", " ".repeat(keywords.len() + 1)));
                    }
                }
                member.iter().for_each(|code| self.token(code));
            }
            self.token(";");
        }
    }

    fn equations(&mut self, margin: &str, names: &[&str]) {
        let mut equation = |name: &&str| {
            let terms = (0..self.random.usize(0..6)).flat_map(|_| ["+", "time"]);
            [*name, "=", "1.0"].into_iter().chain(terms).map(str::to_owned).collect()
        };
        let equations: Vec<_> = names.iter().map(&mut equation).collect();
        self.statements(margin, "equation", &equations);
    }
}

pub fn model(seed: u64, is_tidy: bool) -> String {
    let mut writer =
        Writer { random: Rng::with_seed(seed), text: "automaton plant_1:".to_owned(), comments: 0, is_tidy };
    let words = |members: &[&str]| -> Vec<Vec<String>> {
        members.iter().map(|member| member.split(' ').map(str::to_owned).collect()).collect()
    };
    writer.statements("  ", "cont", &words(&["position = 1.0", "speed", "t der 1.0"]));
    writer.statements("  ", "const real", &words(&["gain = 2.0"]));
    writer.statements("  ", "alg real", &words(&["force", "power_of_the_main_drive"]));
    writer.equations("  ", &["position'", "force"]);
    for location in ["location accelerating_to_top_speed:", "location braking:"] {
        writer.new_line("  ");
        writer.text += location;
        writer.equations("    ", &["speed'", "power_of_the_main_drive"]);
        if writer.random.bool() {
            writer.statements("    ", "edge", &words(&["when t > gain"]));
        }
    }
    writer.new_line("");
    writer.text + "end\n"
}

fn comments(text: &str) -> Vec<&str> {
    let mut numbers: Vec<&str> = text.split('<').skip(1).filter_map(|rest| rest.split('>').next()).collect();
    numbers.sort_unstable();
    numbers
}

#[test]
fn any_layout_keeps_its_meaning_and_each_comment_once() {
    for seed in seeds(300) {
        let text = model(seed, seed % 4 == 0);
        for passes in ["elim-equations", "elim-equations,elim-consts"] {
            let mut model = transformed(&text, passes).unwrap();
            let kept = model.print(Style::Keep).unwrap();
            assert!(model.diagnostics().is_empty(), "seed {seed}: {:?}\n{text}\n{kept}", model.diagnostics());
            assert_eq!(escet(&kept, ""), escet(&escet(&text, passes), ""), "seed {seed}:\n{text}\n{kept}");
            assert_eq!(comments(&kept), comments(&text), "seed {seed}:\n{text}\n{kept}");
        }
    }
}

#[test]
fn a_tidy_layout_stays_tidy() {
    let longest = |text: &str| text.lines().map(str::len).max().unwrap();
    for seed in seeds(300) {
        let text = model(seed, true);
        let kept = keep(&text, "elim-equations");
        let limit = match longest(&text) {
            70..=80 => 80,
            other => other.next_multiple_of(20).max(100),
        };
        let is_tidy = longest(&kept) <= limit && !kept.contains("\n\n\n") && !kept.contains(" \n");
        assert!(is_tidy, "seed {seed}:\n{text}\n{kept}");
    }
}
