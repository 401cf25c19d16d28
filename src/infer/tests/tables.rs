//! Nets made from Bayesian networks: undefined rows, and derivatives in the entries of tables.

use super::{ask, holds};
use crate::error::{Code, Error};
use crate::infer::{Evidence, Quantity};
use crate::model::Model;
use crate::net::{Event, Node};
use crate::number::Number;
use crate::term::tests::nets::net;

fn given(events: impl IntoIterator<Item = Event>) -> Evidence {
    Evidence { holds: events.into_iter().collect(), soft: Vec::new() }
}

/// A → B → C, where A is a, b or c with these weights, and B has no row for c.
fn undefined_for_c(weight: u32) -> Model {
    let mut model = net(
        "s",
        &format!(
            "ta: s -> a aB; tb: s -> b bB; tc: s -> c cB @ {weight}; ay: aB -> y yC; an: aB -> n @ 3;
             by: bB -> y yC; cy: cB -> y yC; cn: cB -> n; on: yC -> z; off: yC ->"
        ),
    );
    for name in ["cy", "cn"] {
        let transition = model.net().transition(name).unwrap();
        model.net_mut().set_undefined(transition);
    }
    model
}

fn is_undefined<T>(answer: Result<T, Error>) -> bool {
    matches!(answer, Err(Error::Refused(notice))
        if notice.code == Code::UndefinedRow && notice.culprit.as_ref().is_some_and(|name| ["cy", "cn"].contains(&name.as_str())))
}

#[test]
fn an_undefined_row_that_cannot_occur_is_no_obstacle() {
    ask(&undefined_for_c(0), &Evidence::default(), |query| {
        assert_eq!(query.probability(&holds("z")), Ok(Number::ratio(5, 16)));
        assert!(query.marginals().is_ok());
    });
}

#[test]
fn an_undefined_row_is_refused_only_where_it_is_reached() {
    let model = undefined_for_c(2);
    ask(&model, &Evidence::default(), |query| {
        assert_eq!(query.probability(&holds("c")), Ok(Number::ratio(1, 2)));
        assert!(is_undefined(query.probability(&holds("z"))) && is_undefined(query.marginals()));
    });
    ask(&model, &given([holds("z")]), |query| assert!(is_undefined(query.probability(&holds("a")))));
    ask(&model, &given([Event::Not(holds("c").into())]), |query| {
        assert_eq!(query.probability(&holds("z")), Ok(Number::ratio(5, 16)));
    });
}

#[test]
fn the_rest_of_a_row_keeps_its_ratios_when_an_entry_varies() {
    let mut model = net(
        "s",
        "ill: s -> Ill i; well: s -> Well w @ 6; fit: s -> Fit f @ 3;
         hit: i -> Yes @ 9; miss: i -> No; alarm: w -> Yes; calm: w -> No @ 4; fine: f -> No",
    );
    let values =
        ["Ill", "Well", "Fit", "Yes", "No"].map(|name| Node::Place(model.net().place(name).unwrap()));
    model.net_mut().featured = Some(values.to_vec());
    ask(&model, &Evidence::default(), |query| {
        let (_, effects) = query.sensitivity(&holds("Yes")).unwrap();
        let of = |name: &str| {
            let effect =
                effects.iter().find(|effect| effect.quantity == Quantity::Weight(name.into())).unwrap();
            (effect.value.clone(), effect.derivative.clone())
        };
        // P(Yes) = 9/10 x + 1/5 · 2/3 (1 - x), where x is the entry for Ill.
        assert_eq!(of("ill"), (Number::ratio(1, 10), Number::ratio(23, 30)));
        assert_eq!(of("hit"), (Number::ratio(9, 10), Number::ratio(1, 10)));
        assert_eq!(of("calm"), (Number::ratio(4, 5), Number::ratio(-3, 5)));
    });
}
