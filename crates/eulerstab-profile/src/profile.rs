use std::fmt;
use std::sync::Arc;

use crate::Error;
use crate::jet::Jet;
use crate::samples::Samples;

#[derive(Clone)]
pub(crate) enum Source {
    Function(Jet),
    Samples(Arc<Samples>),
}

/// A function of one coordinate: the velocity U(y) of a shear, or the vorticity ω(r) of a vortex.
#[derive(Clone)]
pub struct Profile(pub(crate) Source);

impl Profile {
    /// A function, which may have corners and jumps.
    pub fn from_fn(function: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::with_derivatives(move |at| [function(at), f64::NAN, f64::NAN])
    }

    /// A function with its first and second derivatives, which give a very weak mode two or three
    /// more digits. They are used only where they agree with the values.
    pub fn with_derivatives(function: impl Fn(f64) -> [f64; 3] + Send + Sync + 'static) -> Self {
        Self(Source::Function(Arc::new(function)))
    }

    /// The smooth function behind samples that may be unevenly spaced and noisy. The doubt that
    /// their noise and spacing leave counts in the error of each result.
    ///
    /// # Errors
    /// If there are fewer than 8, one is not finite, the coordinates neither rise nor fall
    /// strictly, or the values jump.
    pub fn from_samples(coordinates: &[f64], values: &[f64]) -> Result<Self, Error> {
        Ok(Self(Source::Samples(Arc::new(Samples::new(coordinates, values)?))))
    }

    /// The least and greatest coordinate of the samples.
    pub fn range(&self) -> Option<[f64; 2]> {
        self.samples().map(Samples::range)
    }

    /// The ends of one period that the samples fill, whether or not the last repeats the first.
    pub fn period(&self) -> Option<[f64; 2]> {
        self.samples().map(Samples::period)
    }

    /// The estimated standard deviation of the noise in the samples.
    pub fn noise(&self) -> Option<f64> {
        self.samples().map(|samples| samples.noise)
    }

    pub(crate) fn samples(&self) -> Option<&Samples> {
        if let Source::Samples(samples) = &self.0 { Some(samples) } else { None }
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Profile").field("range", &self.range()).finish_non_exhaustive()
    }
}
