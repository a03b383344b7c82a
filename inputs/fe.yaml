# A ferromagnetic metal. The SCF finds no gap and switches on a small smearing by itself.
title: Fe, bcc ferromagnet
crystal:
  space_group: Im-3m
  cell: {a: 2.8665}
  atoms:
    - {element: Fe, at: [0, 0, 0]}
basis: pob-TZVP-rev2
spin: {polarized: true}   # the moment is free; it starts from Hund's rule
