//! The shape of every front, which depends on the pattern of the matrix alone.

use std::ops::Range;

use super::dissection::{Part, dissect};
use crate::pattern::Pattern;

/// The halves of this many top levels run at once, each on a stack of its own.
const PARALLEL_LEVELS: usize = 3;
/// Smaller subtrees run on one thread.
const PARALLEL_SIZE: usize = 2048;

#[derive(Debug)]
pub(crate) struct Analysis {
    /// The original index of each unknown, in elimination order.
    pub(super) order: Vec<u32>,
    /// The entries of the matrix, grouped by the front that takes them in.
    pub(super) entries: Vec<FrontEntry>,
    pub(super) root: Node,
}

/// An entry of the matrix, at its row and column within a front.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FrontEntry {
    pub(super) row: u32,
    pub(super) column: u32,
    /// Its index among the values of the matrix.
    pub(super) source: u32,
}

#[derive(Debug)]
pub(super) struct Node {
    /// The unknowns of the whole subtree; the pivots are the last of them.
    pub(super) size: usize,
    pub(super) pivots: usize,
    /// Where each boundary unknown lies in the parent's front, in rising order.
    pub(super) slots: Vec<u32>,
    pub(super) entries: Range<usize>,
    pub(super) children: Option<Box<[Node; 2]>>,
    pub(super) parallel: bool,
    /// The scalars in the factors of the subtree.
    pub(super) factor_len: usize,
    /// The scalars of scratch that the subtree needs to be factorised.
    pub(super) update_stack_len: usize,
    /// The scalars of scratch that the subtree needs in a solve.
    pub(super) vector_stack_len: usize,
}

impl Analysis {
    pub(crate) fn new(pattern: &Pattern, positions: &[[i16; 2]]) -> Self {
        let (order, tree) = dissect(pattern, positions);
        let (starts, mut entries) = group_by_first_index(pattern, &order);
        let root = Node::new(&tree, 0, &starts, &mut entries, 0);
        Self { order, entries, root }
    }

    /// The scalars that a factorisation holds at its peak.
    pub(crate) fn scalars_needed(&self) -> usize {
        self.root.factor_len + self.root.update_stack_len
    }

    /// The entries of the factors, and the multiply-adds that form them.
    pub(crate) fn counts(&self) -> [f64; 2] {
        fn products(node: &Node) -> f64 {
            let [front, boundary] = [node.pivots, 0].map(|more| (node.boundary() + more) as f64);
            let children = node.children.iter().flat_map(|children| children.iter());
            (front.powi(3) - boundary.powi(3)) / 3.0 + children.map(products).sum::<f64>()
        }
        [self.root.factor_len as f64, products(&self.root)]
    }
}

/// The entries in elimination indices, grouped by the lesser of row and column, and the start of
/// each group.
fn group_by_first_index(pattern: &Pattern, order: &[u32]) -> (Vec<u32>, Vec<FrontEntry>) {
    let mut rank = vec![0; order.len()];
    (0..).zip(order).for_each(|(position, &index)| rank[index as usize] = position);
    let permuted = || {
        let entry = |row: u32, source: usize| {
            let column: u32 = rank[pattern.columns[source] as usize];
            (row.min(column) as usize, FrontEntry { row, column, source: source as u32 })
        };
        let rows = rank.iter().enumerate();
        rows.flat_map(move |(i, &row)| pattern.span(i).map(move |source| entry(row, source)))
    };
    let mut starts = vec![0_u32; order.len() + 1];
    permuted().for_each(|(group, _)| starts[group] += 1);
    (0..order.len()).for_each(|group| starts[group + 1] += starts[group]);
    // Filling each group from its end leaves the counter at its start.
    let mut entries = vec![FrontEntry::default(); pattern.columns.len()];
    permuted().for_each(|(group, entry)| {
        starts[group] -= 1;
        entries[starts[group] as usize] = entry;
    });
    (starts, entries)
}

impl Node {
    /// The node of `part`, whose unknowns begin at `first` and whose matrix entries are `entries`.
    /// Its slots are still elimination indices, for the parent to translate.
    fn new(
        part: &Part,
        first: usize,
        starts: &[u32],
        entries: &mut [FrontEntry],
        depth: usize,
    ) -> Self {
        let parallel = depth < PARALLEL_LEVELS && part.size >= PARALLEL_SIZE;
        let offset = |unknown: usize| (starts[unknown] - starts[first]) as usize;
        let mut children = part.halves.as_deref().map(|[left, right]| {
            let middle = first + left.size;
            let (left_entries, rest) = entries.split_at_mut(offset(middle));
            let mut left = || Self::new(left, first, starts, left_entries, depth + 1);
            let mut right = || Self::new(right, middle, starts, rest, depth + 1);
            Box::<[Self; 2]>::new(if parallel {
                rayon::join(left, right).into()
            } else {
                [left(), right()]
            })
        });
        let halves = children.as_deref_mut().map_or(&mut [][..], |halves| halves);
        let end = first + part.size;
        let pivots = part.size - halves.iter().map(|half| half.size).sum::<usize>();
        let own = &mut entries[offset(end - pivots)..offset(end)];

        let inherited = halves.iter().flat_map(|half| half.slots.iter().copied());
        let touched = inherited.chain(own.iter().map(|entry| entry.row.max(entry.column)));
        let mut boundary: Vec<u32> = touched.filter(|&unknown| unknown as usize >= end).collect();
        boundary.sort();
        boundary.dedup();

        let translate = |unknown: &mut u32| {
            *unknown = match (*unknown as usize).checked_sub(end) {
                None => *unknown - (end - pivots) as u32,
                Some(_) => (pivots + boundary.partition_point(|other| other < unknown)) as u32,
            };
        };
        halves.iter_mut().flat_map(|half| &mut half.slots).for_each(translate);
        own.iter_mut().flat_map(|entry| [&mut entry.row, &mut entry.column]).for_each(translate);

        let sum = |measure: fn(&Self) -> usize| halves.iter().map(measure).sum::<usize>();
        let deeper = |measure: fn(&Self) -> usize| {
            if parallel { sum(measure) } else { halves.iter().map(measure).max().unwrap_or(0) }
        };
        let front = pivots + boundary.len();
        Self {
            size: part.size,
            pivots,
            entries: starts[end - pivots] as usize..starts[end] as usize,
            parallel,
            factor_len: sum(|half| half.factor_len) + pivots * (front + boundary.len()),
            update_stack_len: sum(|half| half.boundary().pow(2)) + deeper(|h| h.update_stack_len),
            vector_stack_len: front + sum(Self::boundary) + deeper(|half| half.vector_stack_len),
            slots: boundary,
            children,
        }
    }

    /// The number of boundary unknowns.
    pub(super) fn boundary(&self) -> usize {
        self.slots.len()
    }

    /// Runs `task` on the arguments of both children, with `stack` shared out if they run at once.
    pub(super) fn for_both<A: Send, T: Send>(
        &self,
        [left, right]: [A; 2],
        stack: &mut [T],
        left_stack_len: usize,
        task: impl Fn(A, &mut [T]) + Sync,
    ) {
        if self.parallel {
            let (left_stack, right_stack) = stack.split_at_mut(left_stack_len);
            rayon::join(|| task(left, left_stack), || task(right, right_stack));
        } else {
            task(left, stack);
            task(right, stack);
        }
    }
}
