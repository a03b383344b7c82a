#!/usr/bin/env bash
# Times whole ewaldscf processes, beside CP2K where it has the same case, and prints Markdown tables.
#
#   benchmarks/run.sh [PART...]
#
#   cases     GaAs and MgO, beside CP2K          threads   two threads against one
#   backends  the managed and the native one     scaling   64 and 216 atoms
#   forces    forces and stress against the SCF  table     the 40 GaAs gaps
#   kernels   the BenchmarkDotNet suite
#
# Without arguments it runs them all. Needs GNU time and jq, and for the comparison Debian's cp2k, cp2k-data and libopenblas0.
# CORES (default 2) is the number of threads for ewaldscf and of MPI ranks for CP2K.
set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=${CORES:-2}
parts=("$@")
[[ $# -gt 0 ]] || parts=(cases backends threads scaling forces table kernels)
for tool in /usr/bin/time jq; do
  command -v "$tool" >/dev/null || { echo "error: $tool is missing; on Debian: apt-get install time jq" >&2 && exit 1; }
done

program=$(bash "$root/scripts/build.sh")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

calculate() { awk "BEGIN { printf \"$1\", $2 }"; }
result() { jq -r "$1" out/result.json; }

# measure COMMAND CASE [OPTION...] sets seconds and megabytes. A short job takes the median of three runs.
measure() {
  local input=$root/inputs/$2.yaml
  [[ -f $input ]] || input=$root/benchmarks/cases/$2.yaml
  rm -f ours.time
  for _ in 1 2 3; do
    rm -rf out
    /usr/bin/time -a -o ours.time -f '%e %M' "$program" "$1" "$input" --output out --quiet --threads "${threads:-$cores}" "${@:3}" >ours.log 2>&1 || { cat ours.log >&2 && exit 1; }
    [[ $(cut -d. -f1 ours.time | head -1) -lt 10 ]] || break
  done
  read -r seconds megabytes < <(sort -n ours.time | awk '{ line[NR] = $1 " " int($2 / 1024) } END { print line[int((NR + 1) / 2)] }')
}

# CP2K is fastest as single-threaded MPI ranks, and gets OpenBLAS's own choice of kernels. Its memory is the sum over the ranks.
measure_cp2k() {
  rm -f peer.memory
  env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OMP_NUM_THREADS=1 CP2K_DATA_DIR="${CP2K_DATA_DIR:-/usr/share/cp2k}" OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
    /usr/bin/time -o peer.time -f %e mpirun --mca btl self,vader -np "$cores" /usr/bin/time -a -o peer.memory -f %M cp2k.psmp -i "$root/benchmarks/cases/$1.cp2k" >peer.log 2>&1 ||
    { tail peer.log >&2 && exit 1; }
  peer_seconds=$(<peer.time)
  peer_megabytes=$(awk '{ sum += $1 } END { print int(sum / 1024) }' peer.memory)
  peer_energy=$(awk '/ENERGY\| Total/ { print $NF }' peer.log)
}

heading() { printf '\n%s\n%s\n' "$1" "$(sed 's/[^|][^|]*/---/g' <<<"$1")"; }

part_cases() {
  heading "| Case | Time (s) | Memory (MB) | Iterations | Energy (Ha) | CP2K time (s) | CP2K memory (MB) | Ratio | Energy less CP2K's (Ha) |"
  for name in gaas gaas-k4 mgo mgo-8 mgo-64; do
    measure run "$name"
    local energy peer="| | | |"
    energy=$(result .energy_hartree.total)
    if [[ -f $root/benchmarks/cases/$name.cp2k ]] && command -v cp2k.psmp >/dev/null; then
      measure_cp2k "$name"
      peer="$peer_seconds | $peer_megabytes | $(calculate %.1f "$peer_seconds / $seconds") | $(calculate %.1e "$energy - ($peer_energy)") |"
    fi
    echo "| $name | $seconds | $megabytes | $(result .iterations) | $(calculate %.6f "$energy") | $peer"
    result '.timings_seconds | to_entries | map("\(.key) \(.value * 100 | round / 100)") | join(", ")' | sed "s/^/$name: /" >>stages
  done
  printf '\nSeconds by stage:\n%s\n' "$(<stages)"
}

part_backends() {
  heading "| Case | Managed (s) | Native (s) | Ratio |"
  for name in gaas gaas-k4 mgo mgo-8 mgo-64; do
    EWALDSCF_BLAS=managed measure run "$name"
    local managed=$seconds
    EWALDSCF_BLAS=${NATIVE_BLAS:-libopenblas.so.0} measure run "$name"
    echo "| $name | $managed | $seconds | $(calculate %.2f "$managed / $seconds") |"
  done
}

part_threads() {
  heading "| Case | One thread (s) | $cores threads (s) | Speed-up |"
  for name in gaas mgo-64; do
    threads=1 measure run "$name"
    local one=$seconds
    measure run "$name"
    echo "| $name | $one | $seconds | $(calculate %.2f "$one / $seconds") |"
  done
}

part_scaling() {
  heading "| Case | Time (s) | Iterations | Fock build (s per iteration) | Diagonalisation (s per iteration) | Memory (MB) |"
  local build=() memory=()
  for name in mgo-64 mgo-216; do
    measure run "$name"
    build+=("$(result '(.timings_seconds | .coulomb + .xc) / .iterations')") memory+=("$megabytes")
    echo "| $name | $seconds | $(result .iterations) | $(calculate %.2f "${build[-1]}") | $(calculate %.2f "$(result '.timings_seconds.diagonalisation / .iterations')") | $megabytes |"
  done
  echo "| Power of N | | | $(calculate %.2f "log(${build[1]} / ${build[0]}) / log(216 / 64)") | | $(calculate %.2f "log(${memory[1]} / ${memory[0]}) / log(216 / 64)") |"
}

part_forces() {
  heading "| Case | SCF (s) | Forces and stress (s) | Ratio |"
  for name in gaas-k4 lih-triclinic beo mgo-8 mgo-64; do
    measure run "$name" --forces
    local forces scf
    forces=$(result .timings_seconds.forces) scf=$(result '.timings_seconds | .total - .forces')
    echo "| $name | $(calculate %.2f "$scf") | $(calculate %.2f "$forces") | $(calculate %.2f "$forces / $scf") |"
  done
}

part_table() {
  heading "| Case | Time (s) | Memory (MB) |"
  measure sweep gaas --tolerance 1e-6,1e-12,1e-20,1e-24,1e-30,1e-36,1e-42,1e-48 --order 2..6
  echo "| The GaAs table | $seconds | $megabytes |"
}

part_kernels() { (cd "$root" && dotnet run --project benchmarks/Kernels); }

echo "$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -1), $cores cores; $(<"$(dirname "$program")/kind") build"
for part in "${parts[@]}"; do
  declare -F "part_$part" >/dev/null || { echo "error: no part is called '$part'; see the top of $0." >&2 && exit 2; }
  "part_$part"
done
