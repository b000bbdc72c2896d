//! Four-momenta.

/// A four-momentum in GeV.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Momentum {
    pub e: f64,
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl From<[f64; 4]> for Momentum {
    fn from([e, x, y, z]: [f64; 4]) -> Self {
        Self { e, x, y, z }
    }
}

impl std::ops::Add for Momentum {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { e: self.e + other.e, x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl std::ops::Mul<f64> for Momentum {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { e: self.e * factor, x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

impl std::iter::Sum for Momentum {
    fn sum<I: Iterator<Item = Self>>(momenta: I) -> Self {
        momenta.fold(Self::default(), |sum, p| sum + p)
    }
}

impl Momentum {
    /// The product of the spatial parts.
    pub fn dot3(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The Minkowski product.
    pub fn dot(self, other: Self) -> f64 {
        self.e * other.e - self.dot3(other)
    }

    /// The length of the spatial part.
    pub fn length(self) -> f64 {
        self.dot3(self).sqrt()
    }

    /// The invariant mass; zero if rounding has made its square negative.
    pub fn mass(self) -> f64 {
        self.dot(self).max(0.0).sqrt()
    }

    /// Takes `self` from the rest frame of `frame` to where that has its momentum.
    pub fn boosted_by(self, frame: Self) -> Self {
        let mass = frame.mass();
        let e = (self.e * frame.e + self.dot3(frame)) / mass;
        Self { e, ..self + frame * ((self.e + e) / (frame.e + mass)) }
    }

    /// `self` in the rest frame of `frame`.
    pub fn seen_from(self, frame: Self) -> Self {
        self.boosted_by(Self { e: frame.e, ..frame * -1.0 })
    }

    /// The vector product of the spatial parts.
    #[doc(hidden)]
    pub fn cross(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self { e: 0.0, x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x }
    }

    /// The unit vector along the spatial part.
    #[doc(hidden)]
    pub fn direction(self) -> Self {
        Self { e: 0.0, ..self * self.length().recip() }
    }
}
