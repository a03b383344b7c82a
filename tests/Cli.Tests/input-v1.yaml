# Version 1 of the input, kept as it is to test that later releases read it. result-v1.json is its 'run --forces'.
schema_version: 1
title: LiH
crystal:
  space_group: Fm-3m
  cell: {a: 4.08}
  atoms: [{element: Li, at: [0, 0, 0]}, {element: H, at: [1/2, 1/2, 1/2], moment: 0.5}]
basis:
  default: pob-DZVP-rev2
  H: {shells: [{l: s, exponents: [1.3, 0.25], coefficients: [0.43, 0.68]}]}
functional: pbesol
kmesh: [2, 2, 2]
kshift: [0.5, 0.5, 0.5]
tolerance: 1e-9
hartree: {model: gaussian}
grid: coarse
smearing: {kind: cold, width: 0.1 eV}
charge: 0
spin: {polarized: true}
symmetry: true
scf: {convergence: 1e-8, max_iterations: 50}
