//! Reading `.slpn` and `.lpn`.

use super::{HEADER, UNWEIGHTED_HEADER};
use crate::formats::draft::{Draft, Side};
use crate::formats::numbers;
use crate::formats::problem::{Problem, ProblemKind, Result, Span, quote};
use crate::limits;
use crate::net::{Net, Node, PlaceId, Rule, TransitionId};
use crate::number::Number;

pub fn is_slpn(text: &str) -> bool {
    let first = Lines { text, position: 0 }.next();
    first.is_some_and(|(line, _)| is_header(line, HEADER) || is_header(line, UNWEIGHTED_HEADER))
}

fn is_header(line: &str, header: &str) -> bool {
    line.split_whitespace().map(str::to_lowercase).eq(header.split(' ').map(str::to_lowercase))
}

pub fn read(text: &str, warnings: &mut Vec<Problem>) -> Result<Net> {
    let mut lines = Lines { text, position: 0 };
    let weighted = is_header(lines.item("the header")?.0, HEADER);
    let mut draft = Draft::default();
    let places = lines.nodes("the number of places")?;
    for position in 0..places {
        let (tokens, span) = lines.natural("a place's number of tokens")?;
        draft.place(&format!("p{position}").into(), &Number::from(i64::from(tokens)), span)?;
    }
    let transitions = lines.nodes("the number of transitions")?;
    for position in 0..transitions {
        let (label, span) = lines.label()?;
        let transition = draft.transition(format!("t{position}").into(), span.clone());
        draft.label(Node::Transition(transition), label, span);
        if weighted {
            let (weight, span) = lines.item("a weight")?;
            draft.set_weight(transition, numbers::read(weight, &span, "weight")?, &span)?;
        }
        arcs(&mut lines, &mut draft, transition, Side::Input, places)?;
        arcs(&mut lines, &mut draft, transition, Side::Output, places)?;
    }
    if let Some((_, span)) = lines.next() {
        return Err(ProblemKind::Malformed
            .at(span, format!("the file goes on after its {transitions} transition(s)"))
            .hint("correct the number of transitions, or remove the rest"));
    }
    draft.finish(Rule::Race, warnings)
}

fn arcs(
    lines: &mut Lines,
    draft: &mut Draft,
    transition: TransitionId,
    side: Side,
    places: u32,
) -> Result<()> {
    let wanted =
        if side == Side::Input { "the number of input places" } else { "the number of output places" };
    for _ in 0..lines.natural(wanted)?.0 {
        let (place, span) = lines.natural("the index of a place")?;
        if place >= places {
            return Err(ProblemKind::Malformed
                .at(span, format!("this arc dangles: there is no place {place}"))
                .hint(format!("the net has {places} place(s), counted from 0")));
        }
        draft.arc(transition, PlaceId(place), side, span)?;
    }
    Ok(())
}

/// The lines that are neither blank nor comments, trimmed.
struct Lines<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (&'a str, Span);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let line = self.text[self.position..].split_inclusive('\n').next()?;
            self.position += line.len();
            let (start, item) = (self.position - line.trim_start().len(), line.trim());
            if !item.is_empty() && !item.starts_with('#') {
                return Some((item, start..start + item.len()));
            }
        }
    }
}

impl<'a> Lines<'a> {
    fn item(&mut self, wanted: &str) -> Result<(&'a str, Span)> {
        self.next().ok_or_else(|| Problem::ends_early(self.text, wanted))
    }

    fn natural(&mut self, wanted: &str) -> Result<(u32, Span)> {
        let (item, span) = self.item(wanted)?;
        item.parse().map(|count| (count, span.clone())).map_err(|_| unexpected(wanted, item, span))
    }

    fn nodes(&mut self, wanted: &str) -> Result<u32> {
        match self.natural(wanted)? {
            (count, _) if count <= limits::SLPN_NODES => Ok(count),
            (_, span) => Err(ProblemKind::TooLarge
                .at(span, format!("{wanted} is past the limit of {}", limits::SLPN_NODES))
                .hint("check that this line holds the right number")),
        }
    }

    /// Empty for a silent transition.
    fn label(&mut self) -> Result<(&'a str, Span)> {
        const WANTED: &str = "`label NAME` or `silent`";
        let (item, span) = self.item(WANTED)?;
        match item.split_once(char::is_whitespace).unwrap_or((item, "")) {
            ("label", label) | ("silent", label @ "") => Ok((label.trim(), span)),
            _ => Err(unexpected(WANTED, item, span)),
        }
    }
}

fn unexpected(wanted: &str, found: &str, span: Span) -> Problem {
    ProblemKind::Malformed
        .at(span, format!("expected {wanted}, found {}", quote(found)))
        .hint("each line holds one item, so a wrong count or a missing line above shifts all that follow")
}
