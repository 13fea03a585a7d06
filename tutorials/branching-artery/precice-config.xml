<?xml version="1.0" encoding="UTF-8" ?>
<precice-configuration>
  <log>
    <sink filter="%Severity% > info" format="---[precice] %Severity%: %Message%" enabled="true" />
  </log>

  <data:vector name="Velocity-Fluid" />
  <data:vector name="Traction-Fluid" />
  <data:scalar name="Robin-Parameter" />
  <data:scalar name="Convergence-Indicator" />
  <data:vector name="Velocity-Solid" />
  <data:vector name="Traction-Solid" />
  <data:vector name="Displacement" />

  <mesh name="Fluid-Mesh" dimensions="3">
    <use-data name="Velocity-Fluid" />
    <use-data name="Traction-Fluid" />
    <use-data name="Robin-Parameter" />
    <use-data name="Convergence-Indicator" />
    <use-data name="Velocity-Solid" />
    <use-data name="Traction-Solid" />
    <use-data name="Displacement" />
  </mesh>

  <mesh name="Solid-Mesh" dimensions="3">
    <use-data name="Velocity-Fluid" />
    <use-data name="Traction-Fluid" />
    <use-data name="Robin-Parameter" />
    <use-data name="Convergence-Indicator" />
    <use-data name="Velocity-Solid" />
    <use-data name="Traction-Solid" />
    <use-data name="Displacement" />
  </mesh>

  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" />
    <receive-mesh name="Solid-Mesh" from="Solid" />
    <write-data name="Velocity-Fluid" mesh="Fluid-Mesh" />
    <write-data name="Traction-Fluid" mesh="Fluid-Mesh" />
    <write-data name="Robin-Parameter" mesh="Fluid-Mesh" />
    <write-data name="Convergence-Indicator" mesh="Fluid-Mesh" />
    <read-data name="Velocity-Solid" mesh="Fluid-Mesh" />
    <read-data name="Traction-Solid" mesh="Fluid-Mesh" />
    <read-data name="Displacement" mesh="Fluid-Mesh" />
    <mapping:nearest-projection
      direction="read"
      from="Solid-Mesh"
      to="Fluid-Mesh"
      constraint="consistent" />
  </participant>

  <participant name="Solid">
    <provide-mesh name="Solid-Mesh" />
    <receive-mesh name="Fluid-Mesh" from="Fluid" />
    <write-data name="Velocity-Solid" mesh="Solid-Mesh" />
    <write-data name="Traction-Solid" mesh="Solid-Mesh" />
    <write-data name="Displacement" mesh="Solid-Mesh" />
    <read-data name="Velocity-Fluid" mesh="Solid-Mesh" />
    <read-data name="Traction-Fluid" mesh="Solid-Mesh" />
    <read-data name="Robin-Parameter" mesh="Solid-Mesh" />
    <read-data name="Convergence-Indicator" mesh="Solid-Mesh" />
    <mapping:nearest-projection
      direction="read"
      from="Fluid-Mesh"
      to="Solid-Mesh"
      constraint="consistent" />
  </participant>

  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />

  <coupling-scheme:serial-implicit>
    <time-window-size value="0.008" />
    <max-time value="8" />
    <participants first="Solid" second="Fluid" />
    <exchange data="Velocity-Fluid" mesh="Fluid-Mesh" from="Fluid" to="Solid" initialize="true" />
    <exchange data="Traction-Fluid" mesh="Fluid-Mesh" from="Fluid" to="Solid" initialize="true" />
    <exchange data="Robin-Parameter" mesh="Fluid-Mesh" from="Fluid" to="Solid" initialize="true" />
    <exchange
      data="Convergence-Indicator"
      mesh="Fluid-Mesh"
      from="Fluid"
      to="Solid"
      initialize="true" />
    <exchange data="Velocity-Solid" mesh="Solid-Mesh" from="Solid" to="Fluid" initialize="true" />
    <exchange data="Traction-Solid" mesh="Solid-Mesh" from="Solid" to="Fluid" initialize="true" />
    <exchange data="Displacement" mesh="Solid-Mesh" from="Solid" to="Fluid" initialize="true" />
    <max-iterations value="100" />
    <relative-convergence-measure limit="1e-3" data="Convergence-Indicator" mesh="Fluid-Mesh" />
  </coupling-scheme:serial-implicit>
</precice-configuration>
