//! The laws of the layout, checked on the finished SVG of random nets.

use roxmltree::{Document, Node};

use super::layout::{Point, Rect};
use super::{Format, Picture, text};
use crate::budget::Budget;
use crate::infer::{Evidence, Query, Soft};
use crate::model::Model;
use crate::name::Name;
use crate::net::{Amount, Comparison, Condition, Event, Inscription, Net, Prior, Rule};
use crate::number::Number;
use crate::tests::Random;

fn svg(model: &Model, picture: Picture) -> String {
    let query = Query { model, evidence: &Evidence::default(), float: false, budget: &Budget::default() };
    picture.draw(&query, Format::Svg).unwrap()
}

/// With joins, and names of all lengths. Every other one has loops.
fn tangle(seed: u64) -> Model {
    let (mut random, mut net) = (Random::new(seed), Net::default());
    let name =
        |random: &mut Random, stem: String| (stem + &" Wide word".repeat(random.below(3).pow(2))).into();
    let places: Vec<_> =
        (0..14).map(|k| net.add_place(&name(&mut random, format!("p{k}"))).unwrap()).collect();
    net.mark(places[0]);
    for t in 0..12 {
        let (earlier, later) = places.split_at(t + 1);
        let later = if seed % 2 == 1 && t % 4 == 3 { &places } else { later };
        let [pre, post] = [earlier, later].map(|pool| {
            let mut chosen = vec![random.one_of(pool), random.one_of(pool)];
            chosen.truncate(1 + random.below(2));
            chosen.dedup();
            chosen
        });
        let weight = 1 + random.below(3) as i64;
        net.add_transition(name(&mut random, format!("t{t}")), &pre, &post, weight.into()).unwrap();
    }
    net.into()
}

/// A net under `rates` with every kind of arc and transition, in parts up to three deep.
fn machine(seed: u64) -> Model {
    const PARTS: [&str; 6] = ["", "a.", "a.inner.", "a.inner.core.", "a.other.", "second part."];
    let (mut random, mut net) = (Random::new(seed), Net::default());
    net.set_rule(Rule::Rates).unwrap();
    PARTS[1..].iter().for_each(|part| net.note_part(&part.trim_end_matches('.').into()).unwrap());
    let name = |random: &mut Random, stem: String| Name::from(random.one_of(&PARTS).to_owned() + &stem);
    let places: Vec<_> =
        (0..8).map(|k| net.add_place(&name(&mut random, format!("p{k}"))).unwrap()).collect();
    for &place in &places[..2] {
        net.set_tokens(place, random.one_of(&[1, 2, 3, 4, 5, 12_345]));
    }
    for t in 0..8 {
        let [input, output, watched] = [(); 3].map(|()| random.one_of(&places));
        let t =
            net.add_transition(name(&mut random, format!("t{t}")), &[input], &[output], 2.into()).unwrap();
        let sides = [Amount::Tokens(net[watched].name.clone()), Amount::Constant(2.into())].map(Box::new);
        let comparison = random.one_of(&[Comparison::Less, Comparison::AtLeast, Comparison::Equal]);
        let [left, right] = sides;
        let guard = (random.below(2) == 0).then_some(Condition::Compare(left, comparison, right));
        let (takes, rank) = (vec![random.one_of(&[1, 1, 3])], random.one_of(&[0, 0, 1, 2]));
        net.inscribe(t, Inscription { takes, rank, guard, ..Inscription::default() });
        net.set_silent(t, random.below(4) == 0);
    }
    net.into()
}

fn bounds(element: Node) -> Option<Rect> {
    let number = |name| element.attribute(name).unwrap().parse::<f64>().unwrap();
    let (left, top, width, height) = match element.tag_name().name() {
        "rect" => (number("x"), number("y"), number("width"), number("height")),
        "circle" => {
            (number("cx") - number("r"), number("cy") - number("r"), 2.0 * number("r"), 2.0 * number("r"))
        }
        "text" => {
            let width = text::width(element.text()?);
            let before =
                element.attribute("text-anchor").map_or(0.0, |at| if at == "end" { 1.0 } else { 0.5 });
            (number("x") - before * width, number("y") - 0.8 * text::SIZE, width, text::SIZE)
        }
        _ => return None,
    };
    Some(Rect { left, top, right: left + width, bottom: top + height })
}

/// Points all along a path of vertical lines and cubic curves.
fn trace(path: &str) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for (command, numbers) in path.matches(char::is_uppercase).zip(path.split(char::is_uppercase).skip(1)) {
        let n: Vec<f64> = numbers.split([' ', ',']).map(|number| number.parse().unwrap()).collect();
        let Some(&Point { x, y }) = points.last() else {
            points.push(Point { x: n[0], y: n[1] });
            continue;
        };
        let n = if command == "V" { vec![x, y, x, n[0], x, n[0]] } else { n };
        points.extend((1..=100).map(|step| {
            let (t, u) = (f64::from(step) / 100.0, 1.0 - f64::from(step) / 100.0);
            let mix = |a: f64, b: f64, c: f64, d: f64| {
                u * u * (u * a + 3.0 * t * b) + t * t * (3.0 * u * c + t * d)
            };
            Point { x: mix(x, n[0], n[2], n[4]), y: mix(y, n[1], n[3], n[5]) }
        }));
    }
    points
}

fn overlap(a: &Rect, b: &Rect) -> bool {
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

fn holds(outer: &Rect, inner: &Rect) -> bool {
    outer.left <= inner.left
        && inner.right <= outer.right
        && outer.top <= inner.top
        && inner.bottom <= outer.bottom
}

fn covers(element: Node, rect: &Rect, Point { x, y }: Point) -> bool {
    let (dx, dy) = (x - (rect.left + rect.right) / 2.0, y - (rect.top + rect.bottom) / 2.0);
    let (across, down) = ((rect.right - rect.left) / 2.0 - 0.5, (rect.bottom - rect.top) / 2.0 - 0.5);
    if element.has_tag_name("circle") { dx.hypot(dy) < across } else { dx.abs() < across && dy.abs() < down }
}

fn assert_legible(svg: &str) {
    let document = Document::parse(svg).unwrap();
    let with_class = |classes: &'static [&str]| {
        document
            .descendants()
            .filter(move |node| node.attribute("class").is_some_and(|it| classes.contains(&it)))
    };
    let page = with_class(&["paper"]).find_map(bounds).unwrap();
    let cells: Vec<Rect> = with_class(&["cell", "part"]).filter_map(bounds).collect();
    let marks: Vec<_> = with_class(&["node", "node dashed", "ink", "faint", "strong"])
        .filter_map(|it| Some((it, bounds(it)?)))
        .collect();

    for (at, (element, rect)) in marks.iter().enumerate() {
        assert!(holds(&page, rect), "{element:?} is off the page");
        assert!(
            cells.iter().all(|cell| holds(cell, rect) || !overlap(cell, rect)),
            "{element:?} is on an outline"
        );
        for (other, other_rect) in &marks[..at] {
            let is_inside =
                other.parent() == element.parent() && !other.has_tag_name("text") && holds(other_rect, rect);
            assert!(is_inside || !overlap(rect, other_rect), "{element:?} overlaps {other:?}");
        }
    }
    for (at, cell) in cells.iter().enumerate() {
        assert!(
            !cells[..at].iter().any(|other| overlap(cell, other) && !holds(other, cell)),
            "two outlines cross"
        );
    }
    for point in
        with_class(&["line", "back", "conflict"]).flat_map(|path| trace(path.attribute("d").unwrap()))
    {
        let hit = marks.iter().find(|(element, rect)| covers(*element, rect, point));
        assert!(hit.is_none(), "an arc runs through {hit:?}");
    }
}

#[test]
fn nothing_overlaps() {
    for seed in 0..12 {
        assert_legible(&svg(&tangle(seed), Picture::Net));
        assert_legible(&svg(&tangle(seed), Picture::Diagram));
        let term = Random::new(seed).occurrence_net("").as_term(&Budget::default()).unwrap();
        assert_legible(&svg(&term, Picture::Net));
        assert_legible(&svg(&term, Picture::Diagram));
    }
}

#[test]
fn nothing_overlaps_among_parts_guards_and_conflicts() {
    for seed in 0..12 {
        assert_legible(&svg(&machine(seed), Picture::Net));
        assert_legible(&svg(&Random::new(seed).occurrence_net(""), Picture::Events));
    }
}

#[test]
fn a_node_lies_in_as_many_outlines_as_it_has_parts_around_it() {
    for svg in (0..12).map(|seed| svg(&machine(seed), Picture::Net)) {
        let document = Document::parse(&svg).unwrap();
        let parts = document.descendants().filter(|node| node.attribute("class") == Some("part"));
        let outlines: Vec<_> = parts.filter_map(bounds).collect();
        for node in document.descendants().filter(|node| node.has_tag_name("g")) {
            let (name, shape) =
                (node.first_child().unwrap().text().unwrap(), node.children().find_map(bounds).unwrap());
            let around = outlines.iter().filter(|outline| holds(outline, &shape));
            assert_eq!(around.count(), name.matches('.').count(), "{name}");
        }
    }
}

#[test]
fn nothing_overlaps_under_evidence() {
    for seed in 0..12 {
        let mut net = Random::new(seed).occurrence_net("").net().clone();
        for name in net.place_names(net.inputs()) {
            net.set_prior(Prior::single(name, Number::ratio(1, 3)).unwrap()).unwrap();
        }
        let seen = |name: &str| Soft { event: Event::Holds(name.into()), if_so: 2.into(), if_not: 1.into() };
        let evidence = Evidence { holds: vec![], soft: vec![seen("t0"), seen("p1")] };
        let query =
            Query { model: &net.into(), evidence: &evidence, float: false, budget: &Budget::default() };
        assert_legible(&Picture::Net.draw(&query, Format::Svg).unwrap());
        assert_legible(&Picture::BayesNet.draw(&query, Format::Svg).unwrap());
    }
}

#[test]
fn an_outline_holds_exactly_its_cell() {
    for model in (0..6).map(tangle) {
        let svg = svg(&model, Picture::Net);
        let document = Document::parse(&svg).unwrap();
        let outlines = document.descendants().filter(|node| node.attribute("class") == Some("cell"));
        let drawn = outlines.filter_map(bounds).map(|outline| {
            let nodes = document.descendants().filter(|node| node.has_tag_name("g"));
            let inside = nodes.filter(|node| holds(&outline, &node.children().find_map(bounds).unwrap()));
            inside.map(|node| node.first_child().unwrap().text().unwrap().into()).collect::<Vec<Name>>()
        });
        let cells = model.cells().into_iter().map(|cell| [cell.places, cell.transitions].concat());
        assert_eq!(drawn.collect::<Vec<_>>(), cells.collect::<Vec<_>>());
    }
}

#[test]
fn only_a_loop_points_up() {
    for model in (0..8).map(tangle) {
        let points_up = svg(&model, Picture::Net).contains(r#"class="back""#);
        assert_eq!(points_up, model.net().causal_order().is_none());
    }
}

#[test]
fn an_empty_model_has_an_empty_picture() {
    for picture in [Picture::Net, Picture::Diagram, Picture::BayesNet] {
        let svg = svg(&Model::default(), picture);
        assert_legible(&svg);
        assert!(svg.contains("nothing to draw"));
    }
}
