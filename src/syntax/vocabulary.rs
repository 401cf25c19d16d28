//! The words of the language, and the forms of its statements.

use std::sync::LazyLock;

use super::Rule;

/// A kind of statement, known by its first word.
pub struct Form {
    pub keyword: &'static str,
    pub example: &'static str,
    pub meaning: &'static str,
}

const fn form(keyword: &'static str, example: &'static str, meaning: &'static str) -> Form {
    Form { keyword, example, meaning }
}

#[rustfmt::skip]
pub const FORMS: &[Form] = &[
    form("marked", "marked a, b", "gives places a token at the start"),
    form("place", "place a", "declares a place that no transition touches"),
    form("prior", "prior p = 1/2", "sets the chance that an input gets a token"),
    form("choose", "choose { a: 1/3, {e, g}: _ }", "gives one choice its distribution"),
    form("weights", "weights race", "sets how weights decide choices: product or race"),
    form("event", "event fault = f or not p7", "names an event"),
    form("let", "let x = 1/3", "names a number"),
    form("param", "param pa, pc", "declares symbolic parameters"),
    form("for", "for i in 0..3 { marked p[i] }", "repeats declarations"),
    form("net", "net N { t: a -> b }", "defines a net and makes it the current model"),
    form("term", "term T = C{{a}, {b}} || I{p}", "defines a term"),
    form("use", "use N", "makes a net or a term the current model"),
    form("import", "import \"model.pnml\" as N", "runs a script, or reads another tool's file"),
    form("P", "P(a or b | not c)", "the probability of an event"),
    form("expected", "expected(t | c)", "the mean number of firings"),
    form("diff", "diff(P(a), pa)", "the derivative of a formula"),
    form("joint", "joint(p7, p8 | c)", "the distribution of several events"),
    form("channel", "channel(p1 -> p7 | c)", "a conditional table"),
    form("marginals", "marginals given c", "the probability of every place and transition"),
    form("runs", "runs given c", "every run, with its probability"),
    form("explain", "explain 3 given c", "the most probable runs"),
    form("sample", "sample 10 given c seed 1", "runs drawn from the posterior"),
    form("sensitivity", "sensitivity P(a | c)", "how each weight and prior moves an answer"),
    form("assert", "assert P(a) == 1/2", "checks a comparison"),
    form("show", "show cells", "also net, canonical, term, type, choices, matrix"),
    form("draw", "draw net to \"net.svg\" given c", "a picture; also diagram, bn"),
    form("plot", "plot P(a) over pa to \"a.svg\"", "a formula as a parameter goes from 0 to 1"),
    form("export", "export \"model.bif\"", "also .xmlbif, .pnml, .slpn, .pnb"),
];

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
        name | names | outputs | binding | has_state => "a name",
        expr | arithmetic | integer | number | count | expected | diff => "a number",
        probability => "`P(…)`",
        event | events | literal | causes | is_final | soft => "an event",
        model | operand | identity | dead | discard | constant | sum | cell | unfold => "a net or a term",
        plus | minus | times | slash | percent | caret => "an operator",
        set | empty_set => "a set such as `{a, b}`",
        entry => "an entry such as `a: 1/2`",
        branch => "a branch such as `{p} => T`",
        comparison => "a comparison such as `==`",
        string => "a file name in double quotes",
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
        "net" => &[Rule::net_head, Rule::define_net],
        "term" => &[Rule::define_term],
        "use" => &[Rule::use_model],
        "import" => &[Rule::import],
        "assert" => &[Rule::assert],
        "P" | "expected" | "diff" => &[Rule::atom],
        _ if FORMS.iter().any(|form| form.keyword == first_word) => &[Rule::command],
        _ => &[],
    }
}
