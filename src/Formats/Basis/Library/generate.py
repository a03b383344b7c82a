#!/usr/bin/env python3
"""Writes the *.basis files beside this script from the parameters in Debian's cp2k-data and nwchem-data.

    python3 generate.py [/usr/share]

The format, version 1, is one record a line:

    ewaldscf-basis 1
    about TEXT
    cite FIRST LAST TEXT          the source for atomic numbers FIRST to LAST
    element SYMBOL
    shell L EXPONENT COEFFICIENT ...        coefficients multiply normalised primitives
    core ELECTRONS
    ecp CHANNEL POWER EXPONENT COEFFICIENT ...   CHANNEL is local or a letter; POWER is the true power of r
"""
import pathlib
import sys

SHARE = pathlib.Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share")
LETTERS = "spdfg"


def rows(path):
    lines = (line.split("#")[0].split() for line in (SHARE / path).read_text(errors="replace").splitlines())
    return [line for line in lines if line]


def number(text):
    return float(text.lower().replace("d", "e"))


def contractions(momenta, table):
    assert all(len(row) == len(momenta) + 1 for row in table), table
    return [(l, [(row[0], row[column]) for row in table if row[column] != 0]) for column, l in enumerate(momenta, 1)]


def cp2k_shells(path, name):
    """Also returns the valence charges that names such as NAME-q19 declare."""
    found, charges, lines = {}, {}, rows(path)
    for start, header in enumerate(lines):
        if name not in header[1:]:
            continue
        shells, at = [], start + 2
        for _ in range(int(lines[start + 1][0])):
            _, lowest, highest, count, *widths = map(int, lines[at])
            momenta = [l for l, width in zip(range(lowest, highest + 1), widths, strict=True) for _ in range(width)]
            shells += contractions(momenta, [list(map(number, row)) for row in lines[at + 1:at + 1 + count]])
            at += 1 + count
        assert at == len(lines) or lines[at][0][0].isalpha(), f"{name} {header[0]}: more sets than declared"
        assert header[0] not in found
        found[header[0]] = shells
        charges.update({header[0]: int(alias.split("-q")[1]) for alias in header[1:] if "-q" in alias})
    return found, charges


def nwchem_shells(path, name):
    tables, wanted = {}, False
    for line in rows(path):
        if line[0] == "basis":
            wanted = line[1].strip('"').split("_")[1].lower() == name.lower()
        elif wanted and line[0][0].isalpha() and len(line) == 2 and line[0] != "ASSOCIATED_ECP":
            table = []
            tables.setdefault(line[0], []).append((line[1].lower(), table))
        elif wanted and not line[0][0].isalpha():
            table.append(list(map(number, line)))
    return {
        symbol: [shell for kind, table in blocks for shell in contractions([0, 1] if kind == "sp" else [LETTERS.index(kind)] * (len(table[0]) - 1), table)]
        for symbol, blocks in tables.items()
    }


def potentials(path, power_offset):
    found = {}
    for line in rows(path):
        if line[1:2] == ["nelec"]:
            found[line[0]] = (int(line[2]), {})
        elif line[0] in found:
            channel = "local" if line[1] == "ul" else line[1].lower()
            assert channel not in found[line[0]][1], line
            terms = found[line[0]][1][channel] = []
        elif line[0].isdigit() and number(line[2]) != 0:
            terms.append((int(line[0]) - power_offset, number(line[1]), number(line[2])))
    return found


def write(name, about, citations, shells, ecps):
    out = ["ewaldscf-basis 1", f"about {about}", *(f"cite {first} {last} {text}" for first, last, text in citations)]
    for symbol, contracted in shells.items():
        out.append(f"element {symbol}")
        out += [f"shell {LETTERS[l]} " + " ".join(f"{a!r} {c!r}" for a, c in primitives) for l, primitives in contracted]
        if symbol in ecps:
            core, channels = ecps[symbol]
            out.append(f"core {core}")
            out += [f"ecp {channel} " + " ".join(f"{n} {a!r} {c!r}" for n, a, c in terms) for channel, terms in channels.items() if terms]
    (pathlib.Path(__file__).parent / f"{name}.basis").write_text("\n".join(out) + "\n")


POB = (1, 35, "D. Vilela Oliveira, J. Laun, M. F. Peintinger and T. Bredow, J. Comput. Chem. 40, 2364 (2019)")
write("pob-DZVP-rev2", "Double zeta with polarisation, made for solids; all-electron", [POB], cp2k_shells("cp2k/BASIS_pob", "pob-DZVP-rev2")[0], {})

# This file departs from the NWChem layout that it follows: it holds the true power of r (0), not that power plus two.
pob_ecps = potentials("cp2k/ECP_POTENTIALS_pob-TZVP-rev2", power_offset=0)
pob_shells, pob_charges = cp2k_shells("cp2k/BASIS_pob", "pob-TZVP-rev2")
assert pob_charges.keys() == pob_ecps.keys()
write("pob-TZVP-rev2", "Triple zeta with polarisation, made for solids; ECPs from Rb on",
      [POB, (37, 53, "J. Laun and T. Bredow, J. Comput. Chem. 43, 839 (2022)"), (55, 84, "J. Laun and T. Bredow, J. Comput. Chem. 42, 1064 (2021)")],
      pob_shells, pob_ecps)

write("STO-3G", "Minimal, for quick trials; all-electron",
      [(1, 10, "W. J. Hehre, R. F. Stewart and J. A. Pople, J. Chem. Phys. 51, 2657 (1969)"),
       (11, 18, "W. J. Hehre, R. Ditchfield, R. F. Stewart and J. A. Pople, J. Chem. Phys. 52, 2769 (1970)"),
       *((first, last, "W. J. Pietro, B. A. Levi, W. J. Hehre and R. F. Stewart, Inorg. Chem. 19, 2225 (1980)") for first, last in [(19, 20), (31, 36)]),
       *((first, last, "W. J. Pietro and W. J. Hehre, J. Comput. Chem. 4, 241 (1983)") for first, last in [(21, 30), (39, 48)]),
       *((first, last, "W. J. Pietro, E. S. Blurock, R. F. Hout, W. J. Hehre, D. J. DeFrees and R. F. Stewart, Inorg. Chem. 20, 3650 (1981)") for first, last in [(37, 38), (49, 53)])],
      nwchem_shells("nwchem/libraries/sto-3g", "STO-3G"), {})

DEF2 = [(1, 86, "F. Weigend and R. Ahlrichs, Phys. Chem. Chem. Phys. 7, 3297 (2005)")] + [
    (first, last, f"ECP: {text}") for spans, text in [
        ([(37, 37), (55, 55)], "T. Leininger, A. Nicklass, W. Küchle, H. Stoll, M. Dolg and A. Bergner, Chem. Phys. Lett. 255, 274 (1996)"),
        ([(38, 38), (56, 56)], "M. Kaupp, P. v. R. Schleyer, H. Stoll and H. Preuss, J. Chem. Phys. 94, 1360 (1991)"),
        ([(39, 48), (72, 80)], "D. Andrae, U. Häussermann, M. Dolg, H. Stoll and H. Preuss, Theor. Chim. Acta 77, 123 (1990)"),
        ([(49, 51), (81, 83)], "B. Metz, H. Stoll and M. Dolg, J. Chem. Phys. 113, 2563 (2000)"),
        ([(52, 54), (84, 86)], "K. A. Peterson, D. Figgen, E. Goll, H. Stoll and M. Dolg, J. Chem. Phys. 119, 11113 (2003)"),
    ] for first, last in spans]
def2_ecps = potentials("nwchem/libraries/def2-ecp", power_offset=2)
for name, about in [("def2-SVP", "Split valence"), ("def2-TZVP", "Triple zeta")]:
    write(name, f"{about} with polarisation, made for molecules; ECPs from Rb on", DEF2, nwchem_shells(f"nwchem/libraries/{name.lower()}", name), def2_ecps)
