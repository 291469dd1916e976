#!/usr/bin/env bash
# Packs and installs the tool under artifacts/benchmarks, runs the benchmarks, and prints Markdown. For Debian and Ubuntu.
# Usage: scripts/benchmark.sh [NAME [ARGUMENTS]]. With no name, all of them run.
# PUPL_PEER_RSCRIPT may name an Rscript that has didimputation, to pair with it.
set -euo pipefail
cd "$(dirname "$0")/.."
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
folder=$PWD/artifacts/benchmarks

install_baselines() {
  local missing=() package as_root=()
  for package in time r-base-core python3-pandas python3-numpy python3-threadpoolctl libopenblas0-pthread; do
    [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
}

# With a package cache of its own, so that an older package of the same version cannot stand in.
install_tool() {
  rm -rf "${folder:?}"/{packages,cache,bin}
  dotnet pack runtime/Pupl.Cli --output "$folder/packages" --verbosity quiet --disable-build-servers
  NUGET_PACKAGES=$folder/cache dotnet tool install Pupl --tool-path "$folder/bin" --source "$folder/packages"
}

{
  install_baselines
  install_tool
  dotnet build tests/Pupl.Benchmarks --configuration Release --verbosity quiet --disable-build-servers
} >&2

PUPL_TOOL=$folder/bin/pupl dotnet run --project tests/Pupl.Benchmarks --configuration Release --no-build -- "${@:-all}"
