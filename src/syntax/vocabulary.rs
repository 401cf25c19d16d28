//! The keywords of the grammar, and what messages call its rules.

use std::sync::LazyLock;

use super::Rule;

/// Every keyword of the grammar.
pub fn keywords() -> &'static [String] {
    static KEYWORDS: LazyLock<Vec<String>> =
        LazyLock::new(|| Rule::all_rules().iter().copied().filter_map(keyword).collect());
    &KEYWORDS
}

pub(super) fn keyword(rule: Rule) -> Option<String> {
    format!("{rule:?}").strip_prefix("kw_").map(str::to_owned)
}

/// What a message calls a rule that pest expected.
pub(super) fn describe(rule: Rule) -> String {
    use Rule::*;
    let description = match rule {
        name | names | inputs | outputs | columns | arc | binding | setting | glue | has_state => "a name",
        expr | arithmetic | integer | number | count | comparing => "a number",
        call | function => "a query such as `P(…)`",
        event | events | literal | arguments | argument => "an event",
        model | operand | identity | dead | discard | constant | sum | cell | unfold | instance => {
            "a net or a term"
        }
        range => "`in`",
        target => "`to`",
        source => "`from`",
        cases => "`for`",
        axis => "`over`",
        plus | minus | times | slash | percent | caret => "an operator",
        set | empty_set => "a set such as `{a, b}`",
        entry => "an entry such as `a: 1/2`",
        branch => "a branch such as `{p} => T`",
        comparison => "a comparison such as `==`",
        string | file => "a file name in double quotes",
        state => "a value",
        end => "the end of the line",
        evidence | bar => "`|`",
        arrow => "`->`",
        fat_arrow => "`=>`",
        parallel => "`||`",
        backslash => "`\\`",
        rest => "`_`",
        dots => "`..`",
        comma => "`,`",
        colon => "`:`",
        semicolon => "`;`",
        at_sign => "`@`",
        equals => "`=`",
        open => "`(`",
        close => "`)`",
        open_bracket => "`[`",
        close_bracket => "`]`",
        block | open_brace | distribution => "`{`",
        close_brace => "`}`",
        _ => return keyword(rule).map_or("a statement".into(), |text| format!("`{text}`")),
    };
    description.into()
}

/// The rules that a statement with this first word was most likely meant to match.
pub(super) fn rules_of(first_word: &str) -> &'static [Rule] {
    match first_word {
        "marked" => &[Rule::marked],
        "place" => &[Rule::place],
        "prior" => &[Rule::prior],
        "choose" => &[Rule::choose],
        "weights" => &[Rule::weights],
        "event" => &[Rule::define_event],
        "let" => &[Rule::define_number],
        "param" => &[Rule::param],
        "for" => &[Rule::for_head],
        "if" => &[Rule::if_head],
        "else" => &[Rule::else_head],
        "part" => &[Rule::part],
        "weight" => &[Rule::reweigh],
        "remove" => &[Rule::remove],
        "net" => &[Rule::net_head, Rule::define_net],
        "term" => &[Rule::define_term],
        "log" => &[Rule::define_log],
        "use" => &[Rule::use_model],
        "import" => &[Rule::import],
        "assert" => &[Rule::assert],
        _ => &[Rule::command],
    }
}
