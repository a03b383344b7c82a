# The library brings silver's effective core potential with its basis; chlorine keeps all its electrons.
title: AgCl, rock salt
crystal:
  space_group: Fm-3m
  cell: {a: 5.549}
  atoms:
    - {element: Ag, at: [0, 0, 0]}
    - {element: Cl, at: [0.5, 0.5, 0.5]}
basis: pob-TZVP-rev2
