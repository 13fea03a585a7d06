name: Pressure wave
path: pressure-wave

participants:
  - Fluid
  - Solid

cases:
  fluid-robin:
    participant: Fluid
    directory: ./fluid-robin
    run: ./run.sh
    component: robin-fsi

  solid-robin:
    participant: Solid
    directory: ./solid-robin
    run: ./run.sh
    component: robin-fsi

  solid-calculix:
    participant: Solid
    directory: ./solid-calculix
    run: ./run.sh
    component: calculix-adapter

  solid-fenics:
    participant: Solid
    directory: ./solid-fenics
    run: ./run.sh
    component: python-bindings
