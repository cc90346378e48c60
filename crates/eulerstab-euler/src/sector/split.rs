//! Splitting the cosets by symmetry, and recognising the pieces that are copies of each other.

use eulerstab_torus::Truncation;

use super::coupling::Coupling;
use super::lattice::{Mode, Wave, nearest_turn};
use super::symmetry::Symmetry;

/// The fields on one coset that a group of symmetries leaves unchanged, at any truncation.
#[derive(Clone, Debug)]
pub(super) struct Class {
    pub(super) coset: Mode,
    /// The identity first. The phases of the members select the class among its siblings.
    pub(super) group: Vec<Symmetry>,
    /// The maps onto the equivalent classes, the identity first.
    pub(super) copies: Vec<Symmetry>,
    /// A conjugating map of the class onto itself.
    pub(super) conjugation: Option<Symmetry>,
}

impl Class {
    pub(super) fn whole() -> Self {
        let identity = vec![Symmetry::IDENTITY];
        Self { coset: [0, 0], group: identity.clone(), copies: identity, conjugation: None }
    }

    /// One class of each set of equivalent ones.
    pub(super) fn all(coupling: &Coupling, truncation: Truncation) -> Vec<Self> {
        let mut classes = Vec::new();
        for coset in coupling.lattice.cosets(truncation) {
            let image = |symmetry: &Symmetry| coupling.lattice.reduce(symmetry.image(coset));
            if coupling.group.iter().any(|symmetry| image(symmetry) > coset) {
                continue;
            }
            let mut copies: Vec<Symmetry> = Vec::new();
            for symmetry in &coupling.group {
                if copies.iter().all(|copy| image(copy) != image(symmetry)) {
                    copies.push(*symmetry);
                }
            }
            let keepers = coupling.group.iter().filter(|symmetry| image(symmetry) == coset);
            Self { coset, copies, ..Self::whole() }.split(keepers.copied().collect(), &mut classes);
        }
        classes
    }

    /// Halves the class for as long as one of the `keepers`, which map it to itself, can.
    fn split(self, keepers: Vec<Symmetry>, classes: &mut Vec<Self>) {
        // A keeper g with g² in the group acts on the class as ±1, once its phase is adjusted.
        let halving = keepers.iter().find_map(|g| {
            let square = g.after(g);
            let member =
                self.member(&square).filter(|_| !g.conjugates && self.member(g).is_none())?;
            let excess = square.phase_at(self.coset) - member.phase_at(self.coset);
            Some(Symmetry { phase: g.phase - excess / 2.0, ..*g })
        });
        let Some(halving) = halving else {
            let conjugation = keepers.into_iter().find(|keeper| keeper.conjugates);
            return classes.push(Self { conjugation, ..self });
        };

        let mut even = self.fixed_by(halving);
        let (keeping, swapping): (Vec<_>, Vec<_>) =
            keepers.into_iter().partition(|keeper| even.is_kept_by(keeper, &halving));
        if let Some(swap) = swapping.first() {
            even.copies.extend(self.copies.iter().map(|copy| copy.after(swap)));
        } else {
            let odd = self.fixed_by(Symmetry { phase: halving.phase + 0.5, ..halving });
            odd.split(keeping.clone(), classes);
        }
        even.split(keeping, classes);
    }

    fn member(&self, like: &Symmetry) -> Option<&Symmetry> {
        self.group.iter().find(|member| member.turn == like.turn)
    }

    fn fixed_by(&self, symmetry: Symmetry) -> Self {
        let products = self.group.iter().map(|member| symmetry.after(member));
        Self { group: self.group.iter().copied().chain(products).collect(), ..self.clone() }
    }

    /// Whether h g = s h for a member s, so that h keeps what the newest member g fixes.
    fn is_kept_by(&self, h: &Symmetry, g: &Symmetry) -> bool {
        let left = h.after(g);
        self.group.iter().map(|s| s.after(h)).any(|right| {
            right.turn == left.turn
                && is_whole(right.phase_at(self.coset) - left.phase_at(self.coset))
        })
    }

    /// Whether `wave` is the greatest of its images, and no member that fixes it cancels it.
    #[inline]
    pub(super) fn leads(&self, wave: Wave) -> bool {
        self.group[1..].iter().all(|member| {
            let (image, is_reversed) = member.wave_image(wave);
            let reversal = if is_reversed { 0.5 } else { 0.0 };
            image < wave || image == wave && is_whole(member.phase_at(wave.0) + reversal)
        })
    }
}

/// The phases compared here differ by multiples of a quarter turn.
fn is_whole(turns: f64) -> bool {
    nearest_turn(turns).abs() < 0.125
}
