//! Changes to a configuration, as a coupling study makes them. Each leaves a configuration that preCICE takes.

mod acceleration;
mod checks;
mod limits;
mod mapping;
mod scheme;

pub use acceleration::AccelerationParameter;
