# A metal with every setting left to the program: mesh, smearing and mixing.
title: Cu, fcc metal
crystal:
  space_group: Fm-3m
  cell: {a: 3.615}
  atoms:
    - {element: Cu, at: [0, 0, 0]}
basis: pob-TZVP-rev2
