//! A quarter of a tube along z, whose boundaries are `inner`, `outside`, `bottom`, `left`, `near` and `far`.

/// `radii` bound the regions `names`, from the inside out. A `length` makes the mesh 3D.
pub fn quarter_tube(radii: &[f64], names: &[&str], size: f64, length: Option<f64>) -> String {
    let mut text = String::new();
    for (name, span) in names.iter().zip(radii.windows(2)) {
        let middle = (span[0] + span[1]) / 8_f64.sqrt();
        text += &format!("[[region]]\nname = '{name}'\ninside = [{middle}, {middle}]\n");
    }
    let mut add_curve =
        |name: &str, shape: String| text += &format!("[[curve]]\nname = '{name}'\n{shape}\nsize = {size}\n");
    for (index, radius) in radii.iter().enumerate().filter(|(_, radius)| **radius > 0.0) {
        let name = match index {
            _ if index == names.len() => "outside",
            0 => "inner",
            _ => "between",
        };
        add_curve(name, format!("centre = [0, 0]\npoints = [[{radius}, 0], [0, {radius}]]"));
    }
    add_curve("bottom", format!("points = {:?}", radii.iter().map(|&radius| [radius, 0.0]).collect::<Vec<_>>()));
    add_curve("left", format!("points = {:?}", radii.iter().map(|&radius| [0.0, radius]).collect::<Vec<_>>()));
    if let Some(length) = length {
        text += &format!("[extrude]\nlayers = [{{ to = {length}, cells = 1 }}]\n");
        names.iter().for_each(|name| text += &format!("first.{name} = 'near'\nlast.{name} = 'far'\n"));
    }
    text
}

pub const SYMMETRIC: &str = "boundary.bottom.symmetry = true\nboundary.left.symmetry = true\n";
