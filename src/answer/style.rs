//! Colours, where they are wanted.

use std::io::IsTerminal;

#[derive(Clone, Copy)]
pub enum Tint {
    Strong = 1,
    Faint = 2,
    Green = 32,
    Yellow = 33,
    Blue = 34,
    Magenta = 35,
    Cyan = 36,
}

/// What a stream can show.
#[derive(Clone, Copy)]
pub struct Style {
    pub is_terminal: bool,
    pub has_colour: bool,
}

impl Style {
    pub const PLAIN: Style = Style { is_terminal: false, has_colour: false };

    pub fn of(stream: &impl IsTerminal) -> Style {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let is_terminal = stream.is_terminal() && variable("TERM") != "dumb";
        Style { is_terminal, has_colour: is_terminal && variable("NO_COLOR").is_empty() }
    }

    pub fn paint(self, tint: Tint, text: &str) -> String {
        if self.has_colour && !text.is_empty() {
            format!("\x1b[{}m{text}\x1b[0m", tint as u8)
        } else {
            text.to_owned()
        }
    }
}
