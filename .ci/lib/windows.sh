# Windows x64, under Wine.

# These never reach the operating system, since their disk is simulated, and take most of the tests' time.
simulated_tests=(PosixFaultSweepTests WindowsFaultSweepTests PowerCutTests ThreadStartTests)

# Wine stops watching a folder once it has moved.
beyond_wine=LshIndex.Hosting.Tests.Samples.FolderSyncTests.A_change_in_a_folder_that_has_moved_is_seen

# Git for Windows turns line ends into CRLF unless told not to, and Windows refuses some names and ignores their case.
check_out_as_windows_does() {
  git -c core.autocrlf=false checkout-index --all "--prefix=$work/as-linux/" &&
    git -c core.autocrlf=true -c core.eol=crlf checkout-index --all "--prefix=$work/as-windows/" &&
    diff -rq "$work/as-linux" "$work/as-windows" &&
    ! git -c core.quotePath=false ls-files | grep -iE '[<>:"\\|?*]|[. ](/|$)|(^|/)(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|/|$)|.{160}' &&
    ! git ls-files | sort -f | uniq -di | grep .
}

# No shell expands the pattern there.
expand_wildcards() (
  cd tests/LshIndex.Tool.Tests/Cases/files &&
    "$@" dedup 'word\*.DOCX' 'p?f\road*.pdf' --format csv | tee /dev/stderr | grep -c 'docx.*docx\|pdf.*pdf' | grep -x '[23]'
)

# test_under_wine PROJECT [OPTION...] runs it through xunit's own runner, since the SDK's is precompiled for Linux.
# The tests look for the checkout above their folder.
test_under_wine() {
  local folder=$copies/$1 log=$work/$1.log runner status=0 total errors failed skipped
  runner=$(download xunit.runner.console 2.9.3) || return
  cp -r "tests/$1/$built" "$folder" && cp -n "$runner"/tools/net6.0/*.dll "$folder" &&
    cp "$folder/$1.deps.json" "$folder/xunit.console.deps.json" || return
  (cd "$folder" && timeout 1200 "${dotnet[@]}" exec --runtimeconfig "$1.runtimeconfig.json" \
    xunit.console.dll "$1.dll" -nologo -nocolor "${@:2}") >"$log" 2>&1 || status=1
  read -r total errors failed skipped < <(grep -oE 'Total: [0-9]+, Errors: .*Skipped: [0-9]+' "$log" | tr -cs '0-9' ' ')
  tally $((total - failed - skipped)) $((errors + failed)) $((skipped))
  grep -A 4 -E '\[FAIL\]|FATAL|Unhandled|Stack overflow' "$log" || tail -n 20 "$log"
  ((status == 0 && total > skipped))
}

enter_wine() {
  dotnet=(wine "$work/win-x64/dotnet.exe")
  copies=$root/artifacts/wine-$$
  mkdir -p "$copies"
  export WINEPREFIX=$work/wine WINEDEBUG=fixme-all WINEDLLOVERRIDES='mshtml=;winedbg.exe=' LC_ALL=C.UTF-8
  # Without this, compiled vector code crashes under Wine.
  export DOTNET_EnableWriteXorExecute=0
  export DOTNET_HOST_PATH=Z:$work/win-x64/dotnet.exe
  trap 'wineserver --kill; wineserver --wait; rm -rf "$copies"' EXIT
  WINEDLLOVERRIDES='mscoree=;mshtml=' wineboot --init && wine winecfg -v win10 && wineserver --wait && wineserver --persistent
}

windows() (
  local project name left_out=(-nomethod "$beyond_wine")
  check "a Windows checkout has the same files" check_out_as_windows_does
  check ".NET for Windows" lay_out_runtime win-x64 x86_64-w64-mingw32-gcc -municode || return
  check "Wine starts" enter_wine || return
  platform windows "${dotnet[@]}" "$probe_dll"
  check "windows' tool reads documents, Parquet and tables alike" same_tool_output windows "${dotnet[@]}" "$tool_dll"
  check "windows' tool expands wildcards" expand_wildcards "${dotnet[@]}" "$tool_dll"

  for name in "${simulated_tests[@]}"; do
    left_out+=(-noclass "LshIndex.Tests.Faults.$name")
  done
  for project in tests/*.Tests; do
    check "${project#tests/} under Wine" test_under_wine "${project#tests/}" "${left_out[@]}"
  done
)
