# A crystal given by its space group and asymmetric unit.
title: TiO2, rutile
crystal:
  space_group: P4_2/mnm
  cell: {a: 4.594, c: 2.959}
  atoms:
    - {element: Ti, at: [0, 0, 0]}
    - {element: O, at: [0.305, 0.305, 0]}
basis: pob-TZVP-rev2
