//! The quadratic simplex in barycentric coordinates, and quadrature rules of degree 5.
//!
//! Nodes are the vertices, then the middles of [`EDGES`]. Arrays have the length that a tetrahedron needs.

pub use robin_fsi_mesh::EDGES;

pub const MAX_NODES: usize = 10;

pub type Barycentric = [f64; 4];

#[inline(always)]
pub const fn node_count(dimension: usize) -> usize {
    (dimension + 1) * (dimension + 2) / 2
}

/// The volume of the reference simplex.
#[inline(always)]
pub const fn reference_volume(dimension: usize) -> f64 {
    if dimension == 2 { 1.0 / 2.0 } else { 1.0 / 6.0 }
}

/// The two vertices that `node` lies between. For a vertex, both are itself.
#[inline(always)]
pub const fn node_ends(dimension: usize, node: usize) -> [usize; 2] {
    if node <= dimension { [node, node] } else { EDGES[node - dimension - 1] }
}

pub fn node_position(dimension: usize, node: usize) -> Barycentric {
    let mut position = [0.0; 4];
    node_ends(dimension, node).iter().for_each(|&vertex| position[vertex] += 0.5);
    position
}

/// λᵢ (2 λᵢ - 1) at a vertex, 4 λᵢ λⱼ at an edge.
pub const fn shape(dimension: usize, at: &Barycentric) -> [f64; MAX_NODES] {
    let mut values = [0.0; MAX_NODES];
    let mut node = 0;
    while node < node_count(dimension) {
        let [i, j] = node_ends(dimension, node);
        values[node] = if i == j { at[i] * (2.0 * at[i] - 1.0) } else { 4.0 * at[i] * at[j] };
        node += 1;
    }
    values
}

/// The derivatives of the shape functions along the reference axes, which run from vertex 0 to the others.
pub const fn shape_slopes(dimension: usize, at: &Barycentric) -> [[f64; 3]; MAX_NODES] {
    let mut slopes = [[0.0; 3]; MAX_NODES];
    let mut node = 0;
    while node < node_count(dimension) {
        let [i, j] = node_ends(dimension, node);
        let mut by = [0.0; 4];
        (by[i], by[j]) = if i == j { (0.0, 4.0 * at[i] - 1.0) } else { (4.0 * at[j], 4.0 * at[i]) };
        slopes[node] = [by[1] - by[0], by[2] - by[0], by[3] - by[0]];
        node += 1;
    }
    slopes
}

/// A quadrature point. The weights of a rule add up to one.
#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub at: Barycentric,
    pub weight: f64,
    pub shape: [f64; MAX_NODES],
    pub slopes: [[f64; 3]; MAX_NODES],
}

const fn sample(dimension: usize, at: Barycentric, weight: f64) -> Sample {
    Sample { at, weight, shape: shape(dimension, &at), slopes: shape_slopes(dimension, &at) }
}

/// The point with `a` in every coordinate but `odd`.
const fn one_apart(dimension: usize, a: f64, odd: usize, weight: f64) -> Sample {
    let mut at = [a, a, if dimension >= 2 { a } else { 0.0 }, if dimension == 3 { a } else { 0.0 }];
    at[odd] = 1.0 - dimension as f64 * a;
    sample(dimension, at, weight)
}

const ROOT_15: f64 = 3.872_983_346_207_417;

const SEGMENT: [Sample; 3] = {
    let a = 0.5 - ROOT_15 / 10.0;
    [one_apart(1, 0.5, 0, 8.0 / 18.0), one_apart(1, a, 0, 5.0 / 18.0), one_apart(1, a, 1, 5.0 / 18.0)]
};

const TRIANGLE: [Sample; 7] = {
    let mut rule = [one_apart(2, 1.0 / 3.0, 0, 9.0 / 40.0); 7];
    let mut i = 0;
    while i < 3 {
        rule[1 + i] = one_apart(2, (6.0 - ROOT_15) / 21.0, i, (155.0 - ROOT_15) / 1200.0);
        rule[4 + i] = one_apart(2, (6.0 + ROOT_15) / 21.0, i, (155.0 + ROOT_15) / 1200.0);
        i += 1;
    }
    rule
};

const TETRAHEDRON: [Sample; 14] = {
    let mut rule = [sample(3, [0.25; 4], 0.0); 14];
    let mut i = 0;
    while i < 6 {
        let mut at = [0.045_503_704_125_649_65; 4];
        (at[EDGES[i][0]], at[EDGES[i][1]]) = (0.5 - at[0], 0.5 - at[0]);
        rule[8 + i] = sample(3, at, 0.042_546_020_777_081_47);
        if i < 4 {
            rule[i] = one_apart(3, 0.310_885_919_263_300_6, i, 0.112_687_925_718_015_85);
            rule[4 + i] = one_apart(3, 0.092_735_250_310_891_23, i, 0.073_493_043_116_361_95);
        }
        i += 1;
    }
    rule
};

#[inline(always)]
pub const fn quadrature(dimension: usize) -> &'static [Sample] {
    match dimension {
        1 => &SEGMENT,
        2 => &TRIANGLE,
        _ => &TETRAHEDRON,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_integrate_every_monomial_of_degree_five() {
        let factorial = |n: usize| (1..=n).product::<usize>() as f64;
        for dimension in 1..=3 {
            for code in 0..6_usize.pow(dimension as u32 + 1) {
                let powers = [code % 6, code / 6 % 6, code / 36 % 6, code / 216];
                let degree: usize = powers.iter().sum();
                let monomial = |at: &Barycentric| (0..4).map(|i| at[i].powi(powers[i] as i32)).product::<f64>();
                let found: f64 = quadrature(dimension).iter().map(|q| q.weight * monomial(&q.at)).sum();
                let exact = powers.map(factorial).iter().product::<f64>() * factorial(dimension)
                    / factorial(dimension + degree);
                assert!(degree > 5 || (found - exact).abs() < 1e-15, "{dimension}D, {powers:?}: {found} {exact}");
            }
        }
    }
}
