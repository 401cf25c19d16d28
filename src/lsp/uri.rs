//! Between URIs and paths.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// `None` for a text that is not in a file, such as a new tab.
pub(super) fn path(uri: &Uri) -> Option<PathBuf> {
    let encoded = uri.as_str().strip_prefix("file://")?;
    let path = percent_decode_str(encoded.strip_prefix("localhost").unwrap_or(encoded)).decode_utf8().ok()?;
    // A drive letter comes after a slash, as in `/c:/models`.
    Some(path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into())
}

pub(super) fn of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)).parse().ok()
}

/// Some editors leave brackets or spaces in a URI, which the protocol's types refuse. Such a URI is escaped
/// on its way in, and gets the editor's spelling back on its way out.
#[derive(Default)]
pub(super) struct Spellings(BTreeMap<String, String>);

impl Spellings {
    pub fn escape(&mut self, message: &mut Value) {
        each_uri(message, &mut |uri| {
            let Some((scheme, rest)) = uri.split_once(':').filter(|_| uri.parse::<Uri>().is_err()) else {
                return;
            };
            let bytes: Vec<u8> = percent_decode_str(rest).collect();
            let escaped = format!("{scheme}:{}", percent_encoding::percent_encode(&bytes, ESCAPED));
            self.0.insert(escaped.clone(), std::mem::replace(uri, escaped));
        });
    }

    pub fn restore(&self, message: &mut Value) {
        if !self.0.is_empty() {
            each_uri(message, &mut |uri| {
                self.0.get(uri).into_iter().for_each(|written| uri.clone_from(written))
            });
        }
    }
}

fn each_uri(value: &mut Value, change: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_uri(item, change)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri", Value::String(uri)) => change(uri),
                    // The edits of a workspace are listed under their URIs.
                    ("changes", Value::Object(edits)) => {
                        for (mut uri, list) in std::mem::take(edits) {
                            change(&mut uri);
                            edits.insert(uri, list);
                        }
                    }
                    (_, field) => each_uri(field, change),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_survives_its_uri() {
        let file = std::env::temp_dir().join("my nets #1/[été].pnb");
        assert_eq!(path(&of(&file).unwrap()), Some(file));
    }
}
