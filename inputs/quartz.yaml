# Nine atoms and a screw axis.
title: SiO2, alpha quartz
crystal:
  space_group: 154
  cell: {a: 4.916, c: 5.405}
  atoms:
    - {element: Si, at: [0.4697, 0, 2/3]}
    - {element: O, at: [0.4135, 0.2669, 0.7858]}
basis: pob-TZVP-rev2
