# Point charges on the rock-salt lattice: ewaldscf electrostatics inputs/electrostatics/nacl.yaml
title: NaCl, point charges
crystal:
  lattice: [[0, 2.82, 2.82], [2.82, 0, 2.82], [2.82, 2.82, 0]]   # rows, in Å
  atoms:
    - {label: Na, at: [0, 0, 0], charge: 1}
    - {label: Cl, at: [1/2, 1/2, 1/2], charge: -1}
