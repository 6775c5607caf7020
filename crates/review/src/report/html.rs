//! The report as one page that needs no other file and runs no script.

use super::lines::{self, Row};
use super::{Action, Change, Report, Side, words};
use crate::compare::{Comparison, NEW, OLD};
use crate::draw::{self, Picture};
use crate::markup::{Escaped, put};

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// A page with more is of no use to a reviewer, and slow to open.
const MOST_PICTURES: usize = 100;

/// A picture wider than this may be shrunk to fit, so it gets a switch.
const NARROW: f64 = 900.0;

impl Report {
    /// `texts` are shown side by side, and the changes of `comparison` are drawn.
    pub fn html(&self, texts: [&str; 2], comparison: Option<&Comparison>) -> String {
        let (pictures, undrawn) = comparison.map_or_else(Default::default, |it| draw::changed(it, MOST_PICTURES));
        let ([old, new], summary) = ([OLD, NEW].map(|side| Escaped(&self.files[side])), self.summary());
        let mut out = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<title>{new}: {summary}</title>\n\
             <style>\n{}{}</style>\n</head>\n<body>\n<h1>{summary}</h1>\n\
             <p>from <code>{old}</code> to <code>{new}</code></p>\n",
            include_str!("page.css"),
            draw::STYLE,
        );
        // Without a model, the changes are the lines that the last part shows anyway.
        if comparison.is_some() && !self.is_empty() {
            let drawings = if pictures.is_empty() { "" } else { "<a href=\"#drawings\">Drawings</a>" };
            put!(out, "<nav><a href=\"#changes\">Changes</a>{drawings}<a href=\"#text\">Text</a></nav>\n");
            out.push_str("<h2 id=\"changes\">Changes</h2>\n");
            for (at, change) in self.changes.iter().enumerate() {
                write_change(change, pictures.iter().position(|it| it.edits.binary_search(&at).is_ok()), &mut out);
            }
        }
        write_pictures(&pictures, undrawn, &mut out);
        self.write_texts(texts, &mut out);
        out + "</body>\n</html>\n"
    }

    fn write_texts(&self, texts: [&str; 2], out: &mut String) {
        out.push_str("<h2 id=\"text\">Text</h2>\n");
        let hunks = lines::hunks(texts, 3);
        if hunks.is_empty() {
            return out.push_str("<p>The texts are the same.</p>\n");
        }
        let columns = "<col style=\"width:3.6rem\"><col style=\"width:1.1rem\"><col>".repeat(2);
        let heads = [OLD, NEW].map(|side| format!("<th colspan=\"3\">{}</th>", Escaped(&self.files[side]))).concat();
        put!(out, "<section><table>{columns}\n<thead><tr>{heads}</tr></thead>\n");
        for (position, hunk) in hunks.iter().enumerate() {
            out.push_str(if position > 0 { "<tr class=\"gap\"><td colspan=\"6\">⋯</td></tr>\n" } else { "" });
            hunk.iter().for_each(|row| write_row(row, None, out));
        }
        out.push_str("</table></section>\n");
    }
}

fn badge(action: Action) -> String {
    let sign = match action {
        Action::Added => '+',
        Action::Removed => '−',
        Action::Renamed | Action::Changed => '~',
    };
    format!("<span class=\"badge {0}\">{sign} {0}</span>", action.as_str())
}

fn write_change(change: &Change, picture: Option<usize>, out: &mut String) {
    let file_name = |side: &Side| Some(side.place()?.rsplit(['/', '\\']).next()?.to_owned());
    let places = change.sides.iter().flatten().filter_map(file_name).collect::<Vec<_>>().join(", ");
    let link = picture.map_or(String::new(), |at| format!(" · <a href=\"#drawing{at}\">drawing</a>"));
    let (badge, subject, places) = (badge(change.action), change.subject(), Escaped(&places));
    put!(out, "<section><header>{badge} {} <code>{}</code>", change.element, Escaped(&subject));
    put!(out, "<span class=\"aside\">{places}{link}</span></header>\n");
    put!(out, "<table><col style=\"width:8.5rem\">{}\n", "<col style=\"width:1.1rem\"><col>".repeat(2));
    for (name, values) in change.details() {
        let hunks = lines::hunks(values.map(Option::unwrap_or_default), 3);
        for (position, row) in hunks.iter().flatten().enumerate() {
            write_row(row, Some(if position == 0 { name } else { "" }), out);
        }
    }
    out.push_str("</table></section>\n");
}

/// Starts with `heading` if there is one, and has line numbers otherwise.
fn write_row(row: &Row, heading: Option<&str>, out: &mut String) {
    put!(out, "<tr>{}", heading.map_or(String::new(), |heading| format!("<th>{heading}</th>")));
    let pieces = words::compare(row.lines.map(|line| Some(line?.text)));
    for (side, (class, sign, tag)) in [(" old", "−", "del"), (" new", "+", "ins")].into_iter().enumerate() {
        let (class, sign) = if row.differs && row.lines[side].is_some() { (class, sign) } else { ("", "") };
        if heading.is_none() {
            let number = row.lines[side].map_or(String::new(), |line| line.number.to_string());
            put!(out, "<td class=\"code number{class}\">{number}</td>");
        }
        put!(out, "<td class=\"code sign{class}\">{sign}</td><td class=\"code{class}\">");
        for &(is_marked, piece) in &pieces[side] {
            if is_marked { put!(out, "<{tag}>{}</{tag}>", Escaped(piece)) } else { put!(out, "{}", Escaped(piece)) }
        }
        out.push_str("</td>");
    }
    out.push_str("</tr>\n");
}

fn write_pictures(pictures: &[Picture], undrawn: usize, out: &mut String) {
    if pictures.is_empty() {
        return;
    }
    let [added, removed, changed] = [Action::Added, Action::Removed, Action::Changed].map(badge);
    put!(
        out,
        "<h2 id=\"drawings\">Drawings</h2>\n<p>{added} has thick lines, {removed} dashed lines and struck text, "
    );
    put!(out, "{changed} dotted lines.</p>\n");
    for (at, picture) in pictures.iter().enumerate() {
        put!(
            out,
            "<figure id=\"drawing{at}\"><figcaption>{} <code>{}</code></figcaption>\n",
            picture.noun,
            Escaped(&picture.name)
        );
        if picture.width > NARROW {
            put!(
                out,
                "<input type=\"checkbox\" class=\"full\" id=\"full{at}\"><label for=\"full{at}\">full size</label>\n"
            );
        }
        put!(out, "<div class=\"picture\">{}</div></figure>\n", picture.svg);
    }
    if undrawn > 0 {
        put!(out, "<p>{undrawn} more are not drawn.</p>\n");
    }
}
