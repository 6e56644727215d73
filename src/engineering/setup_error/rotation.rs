//! Shifts and rotations between coordinate systems (Pashkevich, eq. 11 and 18 to 28).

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

/// Eq. 19 to 21: a shift as seen along the part's axes, for angles below some 0.02 rad.
pub fn forward(shift: &Vector, angles: &Vector) -> Vector {
    shift - angles.cross(shift)
}

/// Eq. 22 to 24: the shift along the machine's axes that gives these errors.
pub fn inverse(errors: &Vector, angles: &Vector) -> Vector {
    errors + angles.cross(errors)
}

/// How far small rotations carry a point at `position` from their centre. The paper omits this.
pub fn lever(angles: &Vector, position: &Vector) -> Vector {
    angles.cross(position)
}

/// The same when each rotation may go either way: the most along each axis.
pub fn worst_lever(angles: &Vector, position: &Vector) -> Vector {
    angles.cross_matrix().abs() * position.abs()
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

    #[test]
    fn the_small_angle_formulas_are_the_matrix_to_first_order() {
        let (angles, point) = (Vector::new(1e-5, -2e-5, 3e-5), Vector::new(1.0, 2.0, -4.0));
        assert!((forward(&point, &angles) - matrix(&angles) * point).norm() < 1e-8);
        assert!((inverse(&forward(&point, &angles), &angles) - point).norm() < 1e-8);
        assert!(
            (point + lever(&angles, &point) - matrix(&angles).transpose() * point).norm() < 1e-8
        );
    }
}
