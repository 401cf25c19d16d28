//! Indented XML in which any name stays text.

use crate::formats::problem::{ProblemKind, Result, quote};

pub struct Writer {
    text: String,
    open: Vec<&'static str>,
    /// The first text with a character that XML cannot hold, even escaped.
    unwritable: Option<String>,
}

impl Writer {
    pub fn new() -> Self {
        let text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        Self { text, open: Vec::new(), unwritable: None }
    }

    pub fn open(&mut self, tag: &'static str, attributes: &[(&str, &str)]) {
        self.start(tag, attributes);
        self.text.push_str(">\n");
        self.open.push(tag);
    }

    pub fn close(&mut self) {
        if let Some(tag) = self.open.pop() {
            self.indent();
            self.text.extend(["</", tag, ">\n"]);
        }
    }

    /// An element with nothing but text in it.
    pub fn leaf(&mut self, tag: &str, attributes: &[(&str, &str)], content: &str) {
        self.start(tag, attributes);
        if content.is_empty() {
            return self.text.push_str("/>\n");
        }
        self.text.push('>');
        self.escape(content);
        self.text.extend(["</", tag, ">\n"]);
    }

    /// Closes whatever is still open.
    pub fn finish(mut self) -> Result<String> {
        while !self.open.is_empty() {
            self.close();
        }
        match self.unwritable {
            Some(name) => Err(ProblemKind::Unsupported
                .says(format!("XML cannot hold the control character in {}", quote(&name)))
                .hint("take it out of the name")),
            None => Ok(self.text),
        }
    }

    fn start(&mut self, tag: &str, attributes: &[(&str, &str)]) {
        self.indent();
        self.text.extend(["<", tag]);
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\""]);
            self.escape(value);
            self.text.push('"');
        }
    }

    fn indent(&mut self) {
        self.text.extend(self.open.iter().map(|_| "  "));
    }

    fn escape(&mut self, content: &str) {
        for c in content.chars() {
            match c {
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                '\t' | '\n' | '\r' => self.text.push_str(&format!("&#{};", u32::from(c))),
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                    _ = self.unwritable.get_or_insert_with(|| content.into())
                }
                _ => self.text.push(c),
            }
        }
    }
}
