name: Perpendicular flap
path: perpendicular-flap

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
