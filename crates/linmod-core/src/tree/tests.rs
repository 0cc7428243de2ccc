//! The tree, with tiny nodes, against a `Vec`.

use fastrand::Rng;

use super::*;
use crate::{Annotation, AnnotationSet, Element, Run};

/// One offset's worth of data, with its origin.
type Cell = (Unit, Option<usize>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Unit {
    Text { unit: u16, annotations: usize },
    Open,
    Close,
}

fn cells(mut items: Items<'_>) -> Vec<Cell> {
    let mut cells = Vec::new();
    while let (origin, Some(item)) = (items.origin(), items.next()) {
        let units = match item {
            Item::Open(_) => vec![Unit::Open],
            Item::Close(_) => vec![Unit::Close],
            Item::Text(run) => {
                run.text.encode_utf16().map(|unit| Unit::Text { unit, annotations: run.annotations.len() }).collect()
            }
        };
        assert_eq!(units.len(), item.width());
        cells.extend(units.into_iter().enumerate().map(|(i, unit)| (unit, origin.map(|origin| origin + i))));
    }
    cells
}

fn random_data(rng: &mut Rng) -> Data {
    let element = Element::new("div");
    let bold = AnnotationSet::EMPTY.with(Annotation::bold());
    let count = if rng.u8(..8) == 0 { rng.usize(..200) } else { rng.usize(..3) };
    let item = |_| match rng.u8(..6) {
        0 => Item::Open(&element),
        1 => Item::Close(element.name()),
        2 => Item::Text(Run::new("é🌲木", &bold)),
        _ => Item::Text(Run::new(["a", "🌲", "a longer run of text"][rng.usize(..3)], AnnotationSet::EMPTY)),
    };
    (0..count).map(item).collect()
}

fn splits_pair(flat: &[Cell], offset: usize) -> bool {
    matches!(flat.get(offset), Some((Unit::Text { unit: 0xdc00..=0xdfff, .. }, _)))
}

/// The first of `offsets` at which `wanted` tags outnumber the other kind.
fn unmatched(flat: &[Cell], mut offsets: impl Iterator<Item = usize>, wanted: Unit) -> Option<usize> {
    let mut surplus = 0;
    offsets.find(|&offset| {
        surplus += match flat[offset].0 {
            Unit::Text { .. } => 0,
            tag if tag == wanted => 1,
            _ => -1,
        };
        surplus > 0
    })
}

/// Checks the invariants, and gives the height.
fn height(tree: &Tree) -> usize {
    assert_eq!(tree.summary, tree.node.summarize());
    assert!(!tree.is_overfull());
    let Node::Branch(children) = &tree.node else { return 0 };
    let heights: Vec<_> = children.iter().inspect(|child| assert!(child.len() > 0)).map(height).collect();
    assert!(heights.iter().all(|&height| height == heights[0]));
    heights[0] + 1
}

#[test]
fn agrees_with_a_vec_under_random_splices() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut tree = Tree::load(random_data(&mut rng));
        let all = |tree: &Tree| cells(tree.items(0..tree.len()).unwrap());
        let mut flat = all(&tree);
        for _ in 0..80 {
            let start = rng.usize(..=flat.len());
            let reach = if rng.u8(..8) == 0 { flat.len() } else { 3 };
            let end = (start + rng.usize(..=reach)).min(flat.len());
            assert_eq!(tree.around(start).is_none(), splits_pair(&flat, start), "seed {seed}");
            if splits_pair(&flat, start) || splits_pair(&flat, end) {
                continue;
            }
            assert_eq!(cells(tree.items(start..end).unwrap()), flat[start..end], "seed {seed}");
            assert_eq!(tree.enclosing(start).map(|(at, _)| at), unmatched(&flat, (0..start).rev(), Unit::Open));
            assert_eq!(tree.closing(start), unmatched(&flat, start..flat.len(), Unit::Close));
            let is_text = |cell: Option<&Cell>| cell.map(|cell| matches!(cell.0, Unit::Text { .. }));
            let around = tree.around(start).unwrap().map(|item| item.map(|item| item.is_text()));
            assert_eq!(around, [is_text(flat[..start].last()), is_text(flat.get(start))]);

            let snapshot = rng.bool().then(|| tree.clone());
            let before = flat.clone();
            let insert = random_data(&mut rng);
            tree.splice(start..end, &insert);
            flat.splice(start..end, cells(insert.items()));
            assert_eq!(all(&tree), flat, "seed {seed}");
            assert!(height(&tree) <= 12);
            assert!(snapshot.is_none_or(|snapshot| all(&snapshot) == before), "a clone changed, seed {seed}");
        }
    }
}
