//! Converting latitude and longitude to local coordinates in metres.

use libm::{atan2, hypot, sincos, sqrt};

use crate::Datum;

/// The equatorial radius of the WGS 84 ellipsoid.
const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
/// The square of the WGS 84 ellipsoid's eccentricity.
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;

impl Datum {
    /// Metres east and north of the datum, on the tangent plane there.
    pub fn east_and_north(&self, latitude: f64, longitude: f64) -> [f64; 2] {
        let [outward, east, polar] = self.offset_to(latitude, longitude);
        let (sine, cosine) = sincos(self.latitude.to_radians());
        [east, cosine * polar - sine * outward]
    }

    /// The latitude and longitude of a point on the tangent plane. This is the inverse of
    /// [`Self::east_and_north`].
    pub fn latitude_and_longitude(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let (sine, cosine) = sincos(self.latitude.to_radians());
        let [own_outward, _, own_polar] = geocentric(self.latitude, 0.0);
        let (outward, polar) = (own_outward - sine * north, own_polar + cosine * north);
        // The ellipsoid lies `depth` below the plane, where a × depth² - 2b × depth + c = 0.
        let squeeze = 1.0 - ECCENTRICITY_SQUARED;
        let a = cosine * cosine + sine * sine / squeeze;
        let b = outward * cosine + polar * sine / squeeze;
        let c = outward * outward + east * east + polar * polar / squeeze
            - EQUATOR_RADIUS_M * EQUATOR_RADIUS_M;
        let depth = c / (b + sqrt((b * b - a * c).max(0.0)));
        let (outward, polar) = (outward - cosine * depth, polar - sine * depth);
        [
            atan2(polar, squeeze * hypot(outward, east)).to_degrees(),
            self.longitude + atan2(east, outward).to_degrees(),
        ]
    }

    /// The straight-line distance from the datum in metres: the chord, not the great circle.
    pub fn distance_m(&self, latitude: f64, longitude: f64) -> f64 {
        sqrt(self.offset_to(latitude, longitude).iter().map(|part| part * part).sum())
    }

    /// The vector from the datum to a point, with the Earth turned so the datum is at longitude 0.
    fn offset_to(&self, latitude: f64, longitude: f64) -> [f64; 3] {
        let [own_outward, _, own_polar] = geocentric(self.latitude, 0.0);
        let [outward, east, polar] = geocentric(latitude, longitude - self.longitude);
        [outward - own_outward, east, polar - own_polar]
    }
}

/// Earth-centred, Earth-fixed coordinates in metres. The axes point to longitude 0, to longitude
/// 90 east, and to the north pole.
fn geocentric(latitude: f64, longitude: f64) -> [f64; 3] {
    let (sine, cosine) = sincos(latitude.to_radians());
    let radius = EQUATOR_RADIUS_M / sqrt(1.0 - ECCENTRICITY_SQUARED * sine * sine);
    let (east, outward) = sincos(longitude.to_radians());
    let polar = radius * (1.0 - ECCENTRICITY_SQUARED) * sine;
    [radius * cosine * outward, radius * cosine * east, polar]
}
