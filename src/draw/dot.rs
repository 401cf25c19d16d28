//! A figure in Graphviz's DOT language. Names appear only inside quoted labels.

use super::figure::{Figure, Node, Shape};
use super::text;

const BAR_CELLS: f64 = 10.0;

pub(super) fn dot(figure: &Figure) -> String {
    let mut lines = vec![
        format!("digraph {} {{", quote([figure.title.clone()], "")),
        format!("  graph [fontname=Helvetica, label={}];", quote(figure.caption.clone(), "\\l")),
        "  node [fontname=Helvetica, style=filled, fillcolor=white, width=0.35, height=0.35];".to_owned(),
        format!("  edge [arrowsize=0.7, arrowhead={}];", if figure.arrows { "normal" } else { "none" }),
    ];
    lines
        .extend(figure.nodes.iter().enumerate().map(|(at, node)| format!("  n{at} [{}];", attributes(node))));
    for (group, title) in figure.groups.iter().enumerate() {
        let members = figure.nodes.iter().enumerate().filter(|(_, node)| node.group == Some(group));
        let members: String = members.map(|(at, _)| format!(" n{at};")).collect();
        let title = quote([title.clone()], "");
        lines.push(format!(
            "  subgraph cluster{group} {{ label={title}; labeljust=r; style=dashed;{members} }}"
        ));
    }
    lines.extend(figure.edges.iter().map(|(from, to)| format!("  n{from} -> n{to};")));
    lines.join("\n") + "\n}\n"
}

fn attributes(node: &Node) -> String {
    let mut lines = vec![node.label.clone()];
    lines.extend(node.notes.iter().cloned().chain(node.probability.map(text::probability)));
    let mut attributes = match &node.shape {
        Shape::Place { marked } => {
            if *marked {
                lines[0].insert_str(0, "● ");
            }
            format!("shape=ellipse, margin=0.02, width=0.7, label={}", quote(lines, "\\n"))
        }
        Shape::Transition | Shape::Box => format!("shape=box, label={}", quote(lines, "\\n")),
        Shape::Wire => format!("shape=plain, label={}", quote(lines, "\\n")),
        Shape::Drop => r#"shape=box, label="", width=0.25, height=0.03, fillcolor=black"#.to_owned(),
        Shape::Card { bars } => {
            lines.extend(bars.iter().map(|bar| {
                let filled = (bar.probability * BAR_CELLS).round() as usize;
                let cells = "█".repeat(filled) + &"░".repeat((BAR_CELLS as usize).saturating_sub(filled));
                format!("{cells} {}: {}", bar.outcome, text::probability(bar.probability))
            }));
            lines.push(String::new());
            format!("shape=box, label={}", quote(lines, "\\l"))
        }
    };
    if let Some(p) = node.probability {
        attributes += &format!(r#", fillcolor="0.6 {:.2} 1""#, p * 0.45);
    }
    if node.evidence {
        attributes += r##", color="#e16f24", penwidth=3"##;
    }
    attributes
}

/// Graphviz reads backslashes and HTML entities even inside quotes.
fn quote(lines: impl IntoIterator<Item = String>, line_end: &str) -> String {
    let escape = |line: String| {
        text::printable(&line)
            .collect::<String>()
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escape).collect::<Vec<_>>().join(line_end))
}
