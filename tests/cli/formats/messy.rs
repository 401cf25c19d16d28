//! However a file was saved, it gives the same answer.

use std::fs;

use unicode_normalization::UnicodeNormalization;

use super::{answer, ask, sample};
use crate::support::folder_with;

const SCRIPT: &str = "# Un café ?\nmarked p\n`café noir`: p -> @ 3\nthé: p ->\n";

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 without a mark", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last newline", text.trim_end().into()),
        ("blank lines", format!("\n{}", text.replace('\n', " \n\n")).into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("decomposed accents", text.nfd().collect::<String>().into()),
    ]
}

#[test]
fn every_format_is_read_in_every_variant() {
    let folder = folder_with(&[]);
    let text = |name| fs::read_to_string(sample(name)).unwrap();
    for (extension, text, query, expected) in [
        ("PNB", SCRIPT.to_owned(), "P(`café noir`)", "3/4"),
        ("PNML", text("standard-pages.pnml"), "P(`Café au lait`)", "1/2"),
        ("SLPN", text("rework.slpn"), "P(`Réviser le dossier`)", "1/7"),
        ("BIF", text("lawn.bif"), "P(Météo = rain | Wet = yes)", "3/7"),
        ("PNPRO", text("queue.PNPRO"), "steady(not Waiting)", "1/7"),
        ("NET", text("lawn.net"), "P(Météo = rain | Wet = yes)", "3/7"),
        ("XDSL", text("lawn.xdsl"), "P(Météo = rain | Wet = yes)", "3/7"),
        ("XMLBIF", text("lawn.xmlbif"), "P(Météo = rain | Wet = yes)", "3/7"),
    ] {
        for (variant, bytes) in variants(&text) {
            let file = folder.path().join(format!("saved with {variant}.{extension}"));
            fs::write(&file, bytes).unwrap();
            assert_eq!(answer(&file, query), expected, "{}", file.display());
        }
    }
}

#[test]
fn the_content_decides_the_format() {
    let folder = folder_with(&[("script.bif", SCRIPT)]);
    assert_eq!(answer(&folder.path().join("script.bif"), "P(the\u{301})"), "1/4");
    fs::copy(sample("coin.lpn"), folder.path().join("coin.pnml")).unwrap();
    assert_eq!(answer(&folder.path().join("coin.pnml"), "P(tails)"), "1/2");
}

#[test]
fn a_file_given_by_mistake_is_named_for_what_it_is() {
    for (name, content, cause) in [
        ("model.pnml", "PK\x03\x04\x14\0", "a zip archive"),
        ("model.pnb", "{\n  \"places\": []\n}", "JSON"),
        ("model.bif", "\n", "is empty"),
        ("model.slpn/inner", "", "a folder"),
    ] {
        let folder = folder_with(&[(name, content)]);
        let ran = ask(&folder.path().join(name.trim_end_matches("/inner")), "P(true)");
        ran.failure();
        assert!(ran.json()[0]["message"].as_str().unwrap().contains(cause), "{}", ran.stdout);
    }
}
