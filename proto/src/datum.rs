//! Latitude and longitude as local metres.

use libm::{sincos, sqrt};

use crate::Datum;

/// The equatorial radius of the WGS 84 ellipsoid.
const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
/// The square of the WGS 84 ellipsoid's eccentricity.
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

impl Datum {
    /// Metres east and north of the datum, on the tangent plane there.
    pub fn east_and_north(&self, latitude: f64, longitude: f64) -> [f64; 2] {
        let [outward, east, polar] = self.towards(latitude, longitude);
        let (sine, cosine) = sincos(self.latitude.to_radians());
        [east, cosine * polar - sine * outward]
    }

    /// Metres from the datum in a straight line, through the Earth if need be.
    pub fn distance_m(&self, latitude: f64, longitude: f64) -> f64 {
        sqrt(self.towards(latitude, longitude).iter().map(|part| part * part).sum())
    }

    fn towards(&self, latitude: f64, longitude: f64) -> [f64; 3] {
        let [own_outward, _, own_polar] = geocentric(self.latitude, 0.0);
        let [outward, east, polar] = geocentric(latitude, longitude - self.longitude);
        [outward - own_outward, east, polar - own_polar]
    }
}

/// Metres from the Earth's centre: towards longitude 0, towards 90 east, and towards the pole.
fn geocentric(latitude: f64, longitude: f64) -> [f64; 3] {
    let (sine, cosine) = sincos(latitude.to_radians());
    let radius = EQUATOR_RADIUS_M / sqrt(1.0 - ECCENTRICITY_SQUARED * sine * sine);
    let (east, outward) = sincos(longitude.to_radians());
    let polar = radius * (1.0 - ECCENTRICITY_SQUARED) * sine;
    [radius * cosine * outward, radius * cosine * east, polar]
}
