//! Rotations between coordinate systems (Pashkevich, eq. 11).

use nalgebra::{Matrix3, Vector3};

pub type Vector = Vector3<f64>;

/// Eq. 11: turns about X, then the new Y, then the new Z, by angles in radians of any size.
/// It takes coordinates in the old axes to the turned ones; its transpose takes them back.
pub fn matrix(angles: &Vector) -> Matrix3<f64> {
    let [(sa, ca), (sb, cb), (sg, cg)] = [angles.x, angles.y, angles.z].map(f64::sin_cos);
    Matrix3::from_rows(&[
        [cb * cg, sa * sb * cg + ca * sg, sa * sg - ca * sb * cg].into(),
        [-cb * sg, ca * cg - sa * sb * sg, ca * sb * sg + sa * cg].into(),
        [sb, -sa * cb, ca * cb].into(),
    ])
}

#[cfg(test)]
mod tests {
    use nalgebra::Rotation3;

    use super::*;

    #[test]
    fn the_matrix_is_three_turns_about_moving_axes() {
        let angles = Vector::new(0.3, -0.7, 1.1);
        let turns = Rotation3::from_axis_angle(&Vector::x_axis(), angles.x)
            * Rotation3::from_axis_angle(&Vector::y_axis(), angles.y)
            * Rotation3::from_axis_angle(&Vector::z_axis(), angles.z);
        assert!((matrix(&angles).transpose() - turns.matrix()).norm() < 1e-12);
    }
}
