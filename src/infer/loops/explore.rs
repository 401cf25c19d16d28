//! The markings of one loop, without the interleavings where it is free-choice.

use crate::error::Result;
use crate::graph::strong_components;
use crate::infer::bits::Bits;
use crate::infer::cell::{Cell, Piece, shares};
use crate::infer::context::Context;
use crate::infer::network::{Indices, Numbering};
use crate::limits;
use crate::net::Net;
use crate::number::{Meter, Number};

/// A marking, with a mark for each queried thing that has happened.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    pub marking: Bits,
    pub marks: Bits,
}

#[derive(Default)]
pub struct Graph {
    /// The first is the start.
    pub states: Numbering<State>,
    /// For each state, the moves that it makes and where they lead.
    pub edges: Vec<Vec<(usize, usize)>>,
    /// The classes that a run never leaves: dead markings, and loops without an end.
    pub bottoms: Vec<Vec<usize>>,
    /// The state and the move by which each was first reached.
    reached_by: Vec<Option<(usize, usize)>>,
}

/// Moves that put a second token in a slot, from the state with the number `root`.
pub struct Doubling {
    pub slot: usize,
    pub moves: Vec<usize>,
    root: usize,
}

/// Moves with one pre-set.
struct Cluster {
    pre: Bits,
    moves: Indices,
}

pub struct Game<'p> {
    net: &'p Net,
    pub piece: &'p Piece,
    pub cell: &'p Cell,
    free_choice: bool,
    /// Depth first from the start, so that firing the first enabled one finishes a branch before the next.
    clusters: Vec<Cluster>,
    /// For each slot, the clusters whose first place it is.
    led_by: Vec<Indices>,
    /// For each move: the slots that it fills and the marks that it sets.
    effects: Vec<(Indices, Bits)>,
    /// For each move, the counts that it raises: the marks of their digits, and their caps.
    counts: Vec<Vec<(std::ops::Range<usize>, u32)>>,
    pub weights: Vec<Number>,
    /// Each move's probability within its cluster; empty unless the loop is free-choice.
    pub chances: Vec<Number>,
}

impl<'p> Game<'p> {
    pub fn new<'a: 'p>(
        cx: &mut Context<'a>,
        piece: &'p Piece,
        cell: &'p Cell,
        free_choice: bool,
    ) -> Game<'p> {
        let mut game = Game {
            net: cx.net,
            piece,
            cell,
            free_choice,
            clusters: Vec::new(),
            led_by: vec![Indices::new(); piece.slots.len()],
            effects: vec![Default::default(); piece.moves.len()],
            counts: vec![Vec::new(); piece.moves.len()],
            weights: vec![Number::zero(); piece.moves.len()],
            chances: vec![Number::zero(); if free_choice { piece.moves.len() } else { 0 }],
        };
        // Tokens and what stays are read off the last marking, so states need not carry them.
        let mut late = piece.tokens.union(&piece.slots.iter().filter_map(|slot| slot.drains).collect());
        for counter in &piece.counters {
            let mut owned = None;
            for (position, digits) in
                counter.moves.iter().filter(|(position, _)| cell.moves.contains(*position))
            {
                game.counts[*position].push((owned.get_or_insert(digits).clone(), counter.cap));
                late.extend(digits.clone());
            }
        }
        let (mut pending, mut placed): (Vec<_>, _) = (game.start().iter().collect(), Bits::default());
        let mut visited = Bits::default();
        while let Some(slot) = pending.pop() {
            for first in cell.among(&piece.slots[slot].consumers).filter(|_| !visited.contains(slot)) {
                if placed.contains(first) {
                    continue;
                }
                let moves: Indices = if free_choice {
                    cell.among(&piece.slots[slot].consumers).collect()
                } else {
                    [first][..].into()
                };
                let transitions = moves.iter().map(|&position| piece.moves[position].transition);
                let weights = if free_choice {
                    shares(cx, transitions)
                } else {
                    transitions.map(|t| cx.quantities.weight(t)).collect()
                };
                let scale = weights.iter().sum::<Number>().inverse().unwrap_or_else(|_| Number::zero());
                for (&position, weight) in moves.iter().zip(weights) {
                    let step = &piece.moves[position];
                    let post: Indices =
                        step.post.iter().copied().filter(|&slot| cell.tracks(&piece.slots[slot])).collect();
                    pending.extend(&post);
                    game.effects[position] =
                        (post, cell.marks(step).filter(|&mark| !late.contains(mark)).collect());
                    if free_choice {
                        game.chances[position] = &weight * &scale;
                    }
                    game.weights[position] = weight;
                    placed.insert(position);
                }
                let pre = &piece.moves[first].pre;
                game.led_by[pre[0]].push(game.clusters.len());
                let moves = moves.into_iter().filter(|&position| !game.weights[position].is_zero()).collect();
                game.clusters.push(Cluster { pre: pre.iter().copied().collect(), moves });
            }
            visited.insert(slot);
        }
        game
    }

    fn start(&self) -> Bits {
        let slots = self.piece.slots.iter().enumerate();
        slots
            .filter(|(_, slot)| self.cell.consumes(slot) && self.cell.has_token(slot))
            .map(|(slot, _)| slot)
            .collect()
    }

    fn enabled<'s>(&'s self, marking: &'s Bits) -> impl Iterator<Item = usize> {
        let candidates = marking.iter().flat_map(|slot| &self.led_by[slot]).copied();
        candidates.filter(|&cluster| self.clusters[cluster].pre.is_within(marking))
    }

    /// The graph of the loop, or a way to put two tokens in one place.
    pub fn explore(&self, meter: &mut Meter) -> Result<Result<Graph, Doubling>> {
        let start = State { marking: self.start(), marks: Bits::default() };
        let graph = match self.search(meter, [start], None)? {
            Ok(graph) if self.free_choice => graph,
            other => return Ok(other),
        };
        // Firing a cluster at once can hide a second token on its way there, so hold each one back in turn.
        let mut about_to_fire = vec![Numbering::default(); self.clusters.len()];
        let mut origins = vec![Vec::new(); self.clusters.len()];
        for (number, (state, edges)) in graph.states.iter().zip(&graph.edges).enumerate() {
            let enabled: Indices = self.enabled(&state.marking).collect();
            let fires = |&&cluster: &&usize| {
                edges.iter().any(|(step, _)| self.clusters[cluster].moves.contains(step))
            };
            for &cluster in enabled.iter().filter(|_| enabled.len() > 1).filter(fires) {
                if about_to_fire[cluster]
                    .insert(State { marking: state.marking.clone(), marks: Bits::default() })
                {
                    origins[cluster].push(number);
                }
            }
        }
        for (held, roots) in about_to_fire.into_iter().enumerate().filter(|(_, roots)| !roots.is_empty()) {
            if let Err(doubling) = self.search(meter, roots, Some(held))? {
                let (_, lead_up) = graph.path(origins[held][doubling.root]);
                return Ok(Err(Doubling { moves: [lead_up, doubling.moves].concat(), ..doubling }));
            }
        }
        Ok(Ok(graph))
    }

    fn search(
        &self,
        meter: &mut Meter,
        roots: impl IntoIterator<Item = State>,
        held: Option<usize>,
    ) -> Result<Result<Graph, Doubling>> {
        let mut graph = Graph { states: roots.into_iter().collect(), ..Graph::default() };
        graph.reached_by = vec![None; graph.states.len()];
        let mut due: Vec<(usize, usize)> = Vec::new();
        loop {
            while let Some((state, cluster)) = due.pop() {
                if let Err(doubling) = self.fire(&mut graph, state, cluster, held.is_none()) {
                    return Ok(Err(doubling));
                }
            }
            if let Some(state) = graph.states.get_index(graph.edges.len()) {
                let enabled = self.enabled(&state.marking).filter(|&cluster| Some(cluster) != held);
                let number = graph.edges.len();
                match self.free_choice {
                    true => due.extend(enabled.min().map(|cluster| (number, cluster))),
                    false => due.extend(enabled.map(|cluster| (number, cluster))),
                }
                graph.edges.push(Vec::new());
                let size = graph.states.len() * (1 + self.piece.slots.len() / 4096);
                meter.budget.grow(&limits::STATES, size, || {
                    self.piece.describe(self.net, "loop", &self.cell.moves)
                })?;
                meter.spend("exploring a loop", (300 * due.len() + 4 * state.marking.len()) as f64)?;
                continue;
            }
            // A part that never ends must not starve the clusters that come after it.
            graph.find_bottoms();
            meter.spend("exploring a loop", 50.0 * graph.states.len() as f64)?;
            for bottom in &graph.bottoms {
                let fired: Bits =
                    bottom.iter().flat_map(|&state| &graph.edges[state]).map(|&(step, _)| step).collect();
                let waits =
                    |&cluster: &usize| !self.clusters[cluster].moves.iter().any(|&step| fired.contains(step));
                let enabled =
                    self.enabled(&graph.states[bottom[0]].marking).filter(|&cluster| Some(cluster) != held);
                due.extend(enabled.filter(waits).min().map(|cluster| (bottom[0], cluster)));
            }
            if due.is_empty() {
                return Ok(Ok(graph));
            }
        }
    }

    fn fire(&self, graph: &mut Graph, from: usize, cluster: usize, with_marks: bool) -> Result<(), Doubling> {
        let Cluster { pre, moves } = &self.clusters[cluster];
        for &position in moves {
            let ((post, marks), before) = (&self.effects[position], &graph.states[from]);
            let mut marks = if with_marks { before.marks.union(marks) } else { Bits::default() };
            for (digits, cap) in self.counts[position].iter().filter(|_| with_marks) {
                let count =
                    digits.clone().rev().fold(0, |count, digit| 2 * count + u32::from(marks.contains(digit)));
                if count < *cap {
                    for digit in digits.clone() {
                        if marks.insert(digit) {
                            break;
                        }
                        marks.remove(digit);
                    }
                }
            }
            let mut after = State { marking: before.marking.minus(pre), marks };
            if let Some(&slot) = post.iter().find(|&&slot| !after.marking.insert(slot)) {
                let (root, mut moves) = graph.path(from);
                moves.push(position);
                return Err(Doubling { slot, moves, root });
            }
            let (target, is_new) = graph.states.insert_full(after);
            graph.reached_by.extend(is_new.then_some(Some((from, position))));
            graph.edges[from].push((position, target));
        }
        Ok(())
    }
}

impl Graph {
    /// A root, and moves that lead from it to the state.
    fn path(&self, mut state: usize) -> (usize, Vec<usize>) {
        let mut moves = Vec::new();
        while let Some((before, position)) = self.reached_by[state] {
            moves.push(position);
            state = before;
        }
        moves.reverse();
        (state, moves)
    }

    fn find_bottoms(&mut self) {
        let targets = |state: usize| self.edges[state].iter().map(|&(_, target)| target);
        let (class, classes) = strong_components(self.edges.len(), |state, out| {
            out.extend(targets(state).map(|target| target as u32))
        });
        let mut members = vec![Some(Vec::new()); classes];
        for (state, &own) in class.iter().enumerate() {
            let stays = targets(state).all(|target| class[target] == own);
            match &mut members[own as usize] {
                Some(members) if stays => members.push(state),
                open => *open = None,
            }
        }
        self.bottoms = members.into_iter().flatten().collect();
    }
}
