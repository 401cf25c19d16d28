//! Limits on pictures.

use super::Limit;

pub const PICTURE_NODES: Limit = Limit {
    unit: "nodes",
    default: 500,
    advice: "draw one part of the net, as in `draw net to \"part.svg\" in cell(t)`",
};
pub const PICTURE_SLOTS: Limit =
    Limit { unit: "nodes and bends", default: 6_000, advice: PICTURE_NODES.advice };
pub const PICTURE_WIDTH: Limit =
    Limit { unit: "pixels of width", default: 10_000, advice: PICTURE_NODES.advice };
pub const PICTURE_MARKINGS: Limit = Limit {
    unit: "markings",
    default: 500,
    advice: "start with fewer tokens, or bound a place with a guard such as `if tokens(p) < 3`",
};
