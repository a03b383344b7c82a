# A semimetal: its bands overlap only near K, which a mesh meets if its first two sizes are multiples of 3.
title: Graphite, AB stacking
crystal:
  space_group: P6_3/mmc
  cell: {a: 2.464, c: 6.711}
  atoms:
    - {element: C, at: [0, 0, 1/4]}
    - {element: C, at: [1/3, 2/3, 1/4]}
basis: pob-TZVP-rev2
