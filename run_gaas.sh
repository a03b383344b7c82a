#!/usr/bin/env bash
# Builds ewaldscf if needed and computes the band gap of GaAs. Results go to ./gaas.out.
#
#   run_gaas.sh [OPTION...]            one SCF; the options are those of 'ewaldscf run'
#   run_gaas.sh --table [OPTION...]    the gap over 8 tolerances and L = 2 to 6; those of 'ewaldscf sweep'
set -euo pipefail
root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}" 2>/dev/null || echo "${BASH_SOURCE[0]}")")" && pwd)

command=run
options=()
for word in "$@"; do
  if [[ $word == --table ]]; then command=sweep; else options+=("$word"); fi
done

if [[ $command == sweep ]]; then
  [[ " $*" == *" --tolerance"* ]] || options+=(--tolerance 1e-6,1e-12,1e-20,1e-24,1e-30,1e-36,1e-42,1e-48)
  [[ " $*" == *" --order"* ]] || options+=(--order 2..6)
fi

program=$(bash "$root/scripts/build.sh")
exec "$program" "$command" "$root/inputs/gaas.yaml" ${options[@]+"${options[@]}"}
