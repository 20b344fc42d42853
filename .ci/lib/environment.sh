# Sourced first by each script, with $root set: output that it can read, a scratch folder, and no build server that outlives it.
export DOTNET_CLI_UI_LANGUAGE=en DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDTERMINALLOGGER=off
export DOTNET_CLI_USE_MSBUILD_SERVER=0 MSBUILDDISABLENODEREUSE=1 UseRazorBuildServer=false
# The SDK's processes are short, and profiling them costs more than it gains.
export DOTNET_TieredPGO=0
# What is tested is what is packed, so nothing is built twice.
export Configuration=Release

work=$(mktemp -d)

# One compiler of our own serves all builds, those of the scripts that this one calls too.
[[ -v SharedCompilationId ]] || { export SharedCompilationId=lshindex-$$; owns_compiler=true; }

tidy_up() {
  if [[ -v owns_compiler ]]; then
    dotnet "$(property RoslynTargetsPath)/bincore/VBCSCompiler.dll" -shutdown "-pipename:$SharedCompilationId" >/dev/null || true
  fi
  rm -rf "$work"
}
trap tidy_up EXIT

property() {
  dotnet msbuild "$root/src/LshIndex" "-getProperty:$1"
}

# Installs those of the named Debian packages that are missing.
install_programs() {
  local name as_root=() missing=()
  for name; do
    [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$name" 2>/dev/null) == installed ]] || missing+=("$name")
  done
  ((${#missing[@]} > 0)) || return 0
  [[ $(id -u) == 0 ]] || as_root=(sudo -n)
  timeout 120 "${as_root[@]}" apt-get update -qq &&
    timeout 900 "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -qq -y -o DPkg::Lock::Timeout=300 --no-install-recommends "${missing[@]}" >/dev/null
}

# What Native AOT links with.
linker_programs=(gcc libc6-dev zlib1g-dev)

# Sums one figure over the summaries of `dotnet test` in a log: "Passed!  - Failed: 0, Passed: 12, Skipped: 1, Total: 13".
count_tests() {
  grep -oE 'Failed: +[0-9]+, Passed: +[0-9]+, Skipped: +[0-9]+, Total' "$2" | grep -oE "$1: +[0-9]+" |
    awk '{ sum += $2 } END { print sum + 0 }'
}
