//! Changes the method of all mappings. Their directions, meshes and constraints stay.

use super::checks::check_choice;
use crate::vocabulary::{attributes_of, children_of, remove_unknown};
use crate::xml::Element;
use crate::{Config, Error};

const BASIS_FUNCTION: &str = "basis-function:";

impl Config {
    /// The methods that [`Config::set_mapping`] takes.
    pub const MAPPINGS: [&str; 6] = [
        "nearest-neighbor",
        "nearest-projection",
        "rbf",
        "rbf-pum-direct",
        "rbf-global-direct",
        "rbf-global-iterative",
    ];

    /// Makes every mapping use this `method`. One that needs a basis function keeps its own, or else gets thin-plate
    /// splines, which have no parameter.
    pub fn set_mapping(&mut self, method: &str) -> Result<(), Error> {
        check_choice(&self.root, "mapping", method, &Self::MAPPINGS)?;
        for mapping in self.mappings_mut("mapping:")? {
            let old_name = std::mem::replace(&mut mapping.name, format!("mapping:{method}"));
            // These two have other choices from one method to the next.
            if old_name != mapping.name {
                mapping.attributes.retain(|(name, value)| name != "polynomial" || value != "on");
                mapping.children.retain(|child| !child.name.starts_with("executor:"));
            }
            remove_unknown("participant", mapping);
            if method.starts_with("rbf") && mapping.all(BASIS_FUNCTION).next().is_none() {
                mapping.add("basis-function:thin-plate-splines", &[]);
            }
        }
        Ok(())
    }

    /// Gives every mapping by radial basis functions the function `name`. Its support radius or shape parameter stays, if
    /// the new function has one. Otherwise, [`Config::validate`] tells which is missing.
    pub fn set_basis_function(&mut self, name: &str) -> Result<(), Error> {
        let tags = children_of("mapping:rbf").unwrap_or_default();
        let names: Vec<&str> = tags.iter().filter_map(|tag| tag.strip_prefix(BASIS_FUNCTION)).collect();
        check_choice(&self.root, "basis function", name, &names)?;
        for function in self.basis_functions_mut()? {
            function.name = format!("{BASIS_FUNCTION}{name}");
            remove_unknown("", function);
        }
        Ok(())
    }

    /// Sets the `attribute` of every basis function, which is `support-radius` or `shape-parameter`.
    pub fn set_basis_parameter(&mut self, attribute: &str, value: f64) -> Result<(), Error> {
        for function in self.basis_functions_mut()? {
            if !attributes_of("", &function.name).unwrap_or_default().iter().any(|known| known.name == attribute) {
                let message = format!("<{}> has no {attribute}", function.name);
                return Err(function.error(message, "choose a basis function that has one, such as gaussian"));
            }
            // A Gaussian takes either of the two, but not both.
            function.attributes.clear();
            function.set(attribute, format!("{value:?}"));
        }
        Ok(())
    }

    /// The mappings whose tags begin with `prefix`. There must be one.
    fn mappings_mut(&mut self, prefix: &str) -> Result<Vec<&mut Element>, Error> {
        let none = self.root.error(format!("there is no <{prefix}...>"), "choose such a mapping first");
        let parts = self.root.children.iter_mut().flat_map(|participant| &mut participant.children);
        let mappings: Vec<&mut Element> = parts.filter(|part| part.name.starts_with(prefix)).collect();
        if mappings.is_empty() { Err(none) } else { Ok(mappings) }
    }

    fn basis_functions_mut(&mut self) -> Result<impl Iterator<Item = &mut Element>, Error> {
        let parts = self.mappings_mut("mapping:rbf")?.into_iter().flat_map(|mapping| &mut mapping.children);
        Ok(parts.filter(|part| part.name.starts_with(BASIS_FUNCTION)))
    }
}
