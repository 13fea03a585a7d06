name: Branching artery
path: branching-artery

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
