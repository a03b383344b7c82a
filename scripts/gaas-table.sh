#!/usr/bin/env bash
# Recomputes the 40 gaps of the GaAs table from nothing.
#
#   scripts/gaas-table.sh check     fails if one has drifted by more than 0.05 meV from tests/reference/gaas-table.csv
#   scripts/gaas-table.sh update    rewrites that file, its quick twin, and the table and the plot in docs/gaas-table.md
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export LC_ALL=C
[[ ${1:-} == check || ${1:-} == update ]] || { echo "usage: scripts/gaas-table.sh check|update" >&2 && exit 2; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

gaps() {
  awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; print "tolerance,order,lattice_vectors,gap_ev"; next }
    { printf "%s,%s,%s,%.7f\n", $at["tolerance"], $at["order"], $at["lattice_vectors"], $at["gap_ev"] }' "$1/sweep.csv"
}

./run_gaas.sh --table --output "$work/table"
gaps "$work/table" >"$work/gaps.csv"

if [[ $1 == check ]]; then
  awk -F, 'FNR == 1 { next }
    NR == FNR { vectors[$1, $2] = $3; gap[$1, $2] = $4; expected++; next }
    { drift = 1000 * ($4 - gap[$1, $2]); drift = drift < 0 ? -drift : drift; worst = drift > worst ? drift : worst; found++ }
    !(drift <= 0.05) || $3 != vectors[$1, $2] { printf "DRIFT at %s, L=%s: %s eV and N_g = %s, not %s and %s\n", $1, $2, $4, $3, gap[$1, $2], vectors[$1, $2]; bad++ }
    END { printf "%d of %d gaps compared; the largest drift is %.4f meV.\n", found, expected, worst; exit (bad || found != 40 || expected != 40) }' \
    tests/reference/gaas-table.csv "$work/gaps.csv"
  exit
fi

./run_gaas.sh --table --tolerance 1e-6 --set kmesh=4 --output "$work/quick" --quiet >/dev/null
./run_gaas.sh --table --tolerance 1e-12 --order gaussian --output "$work/limit" --quiet >/dev/null
gaps "$work/quick" >tests/reference/gaas-table-k4.csv
cp "$work/gaps.csv" tests/reference/gaas-table.csv
cp "$work/table/sweep.svg" docs/gaas-table.svg

awk -F, -v limit="$(gaps "$work/limit" | awk -F, 'NR == 2 { print $4 }')" 'NR == 1 { print "| Tolerance | N_g | L=2 | L=3 | L=4 | L=5 | L=6 |\n|---|--:|--:|--:|--:|--:|--:|"; next }
  $2 == 2 { printf "| %s | %s |", $1, $3 } { printf " %.5f |%s", $4, $2 == 6 ? "\n" : "" }
  END { printf "\nThe limit, from the `gaussian` model at 1e-12, is %.5f eV.\n", limit }' "$work/gaps.csv" >"$work/table.md"
awk -v table="$work/table.md" '/^<!-- end of the computed table/ { inside = 0 } !inside { print }
  /^<!-- computed table/ { inside = 1; while ((getline line <table) > 0) print line }' docs/gaas-table.md >"$work/page.md"
cp "$work/page.md" docs/gaas-table.md
