//! Five small nets that share their names, so that one list of queries suits them all.

use crate::net::Rule;

/// The value of `w`, which is the weight of `a`.
pub const WEIGHT: f64 = 3.0;

pub struct Specimen {
    marked: &'static str,
    /// A name with the inputs, the outputs, and what follows them. Each has a label or is silent.
    transitions: &'static [[&'static str; 3]],
    /// Its runs under `rates` are not those of the paper's rules.
    pub is_confused: bool,
    pub has_loop: bool,
    pub needs_rates: bool,
}

const PLAIN: Specimen =
    Specimen { marked: "s, k", transitions: &[], is_confused: false, has_loop: false, needs_rates: false };
const A: [&str; 3] = ["a: s", "p", "@ w label A"];
const B: [&str; 3] = ["b: s", "q", "@ 2 label B"];
const E: [&str; 3] = ["e: k", "", "@ 1/2 silent"];

pub static NETS: [Specimen; 5] = [
    Specimen { transitions: &[A, B, ["c: p, i", "r", "label B"], ["d: p, i", "", "@ 2 silent"], E], ..PLAIN },
    Specimen {
        transitions: &[
            ["a: s", "p, u", "@ w label A"],
            B,
            ["c: p, u, k, i", "r", "label B"],
            ["d: i", "", "@ 2 silent"],
            E,
        ],
        is_confused: true,
        ..PLAIN
    },
    Specimen {
        marked: "s",
        transitions: &[
            A,
            B,
            ["c: p, i", "u", "label B"],
            ["d: u", "v", "@ 2 silent"],
            ["f: v", "u", "label A"],
            ["g: v", "r", "@ 2 silent"],
            ["h: v", "k", "silent"],
            ["e: k", "k", "@ 1/2 silent"],
        ],
        has_loop: true,
        ..PLAIN
    },
    Specimen {
        transitions: &[
            A,
            B,
            ["c: p, i", "u", "label B"],
            ["d: u", "r", "silent"],
            ["f: u, k", "v", "@ 2 label A"],
            ["g: v", "u, k", "silent"],
            E,
        ],
        is_confused: true,
        has_loop: true,
        ..PLAIN
    },
    Specimen {
        marked: "2 * s, k",
        transitions: &[
            ["a: s", "p", "@ w * tokens(s) label A"],
            ["b: s", "q", "@ 2 label B if tokens(q) < 1"],
            ["c: p, i, q", "r", "immediate label B"],
            ["d: 2 * p", "2 * r", "silent"],
            ["e: k", "", "@ 1/2 silent if not r"],
        ],
        needs_rates: true,
        ..PLAIN
    },
];

impl Specimen {
    /// With a `forced` place, the net that `do` of it stands for.
    pub fn script(&self, rule: Rule, forced: Option<&str>) -> String {
        let mut lines = vec![format!("weights {}\nmarked {}", rule.keyword(), self.marked)];
        lines.extend((forced != Some("i")).then(|| "prior i = 2/3".into()));
        lines.extend(forced.map(|place| format!("marked {place}")));
        for [head, outputs, attributes] in self.transitions {
            let outputs: Vec<_> = outputs.split(", ").filter(|place| Some(*place) != forced).collect();
            lines.push(format!("{head} -> {} {attributes}", outputs.join(", ")));
        }
        format!("net N {{\n{}\n}}", lines.join("\n"))
    }

    pub fn transitions(&self) -> impl Iterator<Item = &str> {
        self.transitions.iter().map(|[head, ..]| &head[..1])
    }
}
