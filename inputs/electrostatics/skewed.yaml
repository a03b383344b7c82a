# All three kinds of distribution in a skewed cell with a dipole. Compare the converged sums with --order 6 --cells 100.
title: A skewed cell with a dipole
crystal:
  lattice: [[3.1, 0.2, -0.3], [0.9, 2.8, 0.4], [-0.5, 0.7, 3.4]]   # rows, in Å
  atoms:
    - {label: point, at: [0.05, 0.1, 0], charge: 1.5}
    - {label: cloud, at: [0.4, 0.3, 0.2], charge: -2, gaussian: 0.8}   # density ∝ exp(−0.8 r²), in atomic units
    - {label: shell, at: [0.2, 0.55, 0.45], charge: 0.5, slater: 1.4}  # density ∝ exp(−2·1.4 r)
