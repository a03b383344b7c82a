# An antiferromagnet: the rock-salt cell (a = 4.17 Å) doubled along [111], with opposite starting moments.
# The moments switch spin on, and lower the symmetry to match.
title: NiO, type-II antiferromagnet
crystal:
  lattice:
    - [4.17, 2.085, 2.085]
    - [2.085, 4.17, 2.085]
    - [2.085, 2.085, 4.17]
  atoms:
    - {element: Ni, at: [0, 0, 0], moment: 2}
    - {element: Ni, at: [0.5, 0.5, 0.5], moment: -2}
    - {element: O, at: [0.25, 0.25, 0.25]}
    - {element: O, at: [0.75, 0.75, 0.75]}
basis: pob-TZVP-rev2
