//! Tests of the public interface of `eulerstab-manifold`.

mod gain;
mod laws;
mod optimiser;

use std::ops::ControlFlow;

use eulerstab_manifold::Progress;

fn quietly<V>(_: &Progress<V>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}
