<?xml version="1.0"?>
<dolfin xmlns:dolfin="http://fenicsproject.org">
  <mesh celltype="triangle" dim="2">
    <vertices size="9">
      <vertex index="0" x="0.000000000000000e+00" y="0.000000000000000e+00" />
      <vertex index="1" x="5.000000000000000e-01" y="0.000000000000000e+00" />
      <vertex index="2" x="1.000000000000000e+00" y="0.000000000000000e+00" />
      <vertex index="3" x="0.000000000000000e+00" y="5.000000000000000e-01" />
      <vertex index="4" x="5.000000000000000e-01" y="5.000000000000000e-01" />
      <vertex index="5" x="1.000000000000000e+00" y="5.000000000000000e-01" />
      <vertex index="6" x="0.000000000000000e+00" y="1.000000000000000e+00" />
      <vertex index="7" x="5.000000000000000e-01" y="1.000000000000000e+00" />
      <vertex index="8" x="1.000000000000000e+00" y="1.000000000000000e+00" />
    </vertices>
    <cells size="8">
      <triangle index="0" v0="0" v1="1" v2="4" />
      <triangle index="1" v0="0" v1="3" v2="4" />
      <triangle index="2" v0="1" v1="2" v2="5" />
      <triangle index="3" v0="1" v1="4" v2="5" />
      <triangle index="4" v0="3" v1="4" v2="7" />
      <triangle index="5" v0="3" v1="6" v2="7" />
      <triangle index="6" v0="4" v1="5" v2="8" />
      <triangle index="7" v0="4" v1="7" v2="8" />
    </cells>
    <data />
  </mesh>
</dolfin>
