# Release 1.0.0, built from the repository's history, beside this checkout.

first_release=311fe46

pack_first_release() {
  mkdir "$work/first" && git archive "$first_release" | tar -x -C "$work/first" &&
    dotnet pack "$work/first/src/LshIndex" --output "$work/feed" &&
    dotnet pack "$work/first/src/LshIndex.Hosting" --output "$work/feed" &&
    dotnet build "$work/first/tools/LshIndex.Tool" --output "$work/first-tool"
}

# The SDK compares each package's API with the release's, the names of parameters too.
pack_with_validation() {
  dotnet pack "src/$1" --no-build --output "$work/feed" -p:EnablePackageValidation=true \
    "-p:PackageValidationBaselinePath=$work/feed/$1.1.0.0.nupkg" -p:ApiCompatEnableRuleCannotChangeParameterName=true \
    "-p:_ApiCompatValidatePackageSemaphoreFile=$work/$1.validated"
}

# upgrade A B copies a program, and puts the new packages' assemblies in place of the release's.
upgrade() {
  cp -r "$work/$1" "$work/$2" && cp "$work"/recompiled/LshIndex{,.Hosting}.dll "$work/$2"
}

# answers INDEX QUERIES COMMAND...
answers() {
  "${@:3}" query "$1" "$2" && "${@:3}" pairs "$1" && "${@:3}" clusters "$1"
}

# written_by_first_tool NAME INPUT OPTION...
written_by_first_tool() {
  local index=$work/first-$1.lsh input=$2 first=(dotnet "$work/first-tool/LshIndex.Tool.dll") new=(dotnet "$tool_dll")
  "${first[@]}" create "$index" "${@:3}" && "${first[@]}" add "$index" "$input" &&
    answers "$index" "$input" "${first[@]}" >"$index.expected" && grep -q '"keep"' "$index.expected" &&
    answers "$index" "$input" "${new[@]}" | diff "$index.expected" - &&
    "${new[@]}" add "$index" "$input" --key-prefix again- && "${new[@]}" compact "$index" &&
    "${first[@]}" verify "$index" && "${first[@]}" pairs "$index" >"$index.pairs" && grep -q again- "$index.pairs" &&
    "${new[@]}" pairs "$index" | diff "$index.pairs" -
}

# exported CASE OPTION... takes its items from one of the probe's indexes.
exported() {
  dotnet "$tool_dll" export "$work/first.records/$1" >"$work/$1.jsonl" && written_by_first_tool "$1" "$work/$1.jsonl" "${@:2}"
}

same_duplicates() {
  dotnet "$work/first-tool/LshIndex.Tool.dll" dedup docs/samples/news.jsonl >"$work/first.groups" && [[ -s $work/first.groups ]] &&
    dotnet "$work/upgraded-tool/LshIndex.Tool.dll" dedup docs/samples/news.jsonl | diff "$work/first.groups" -
}

release() {
  local version cases=tests/LshIndex.Tool.Tests/Cases kind
  version=$(property Version)
  check "release 1.0.0 builds from $first_release" pack_first_release || return
  check "LshIndex keeps the release's API" pack_with_validation LshIndex
  check "LshIndex.Hosting keeps the release's API" pack_with_validation LshIndex.Hosting
  isolate
  check "a program compiles against the release" probe_on_packages build 1.0.0 first-probe -p:FirstReleaseOnly=true || return
  check "it compiles against $version" probe_on_packages build "$version" recompiled -p:FirstReleaseOnly=true || return
  probe "the release builds every kind of index" dotnet "$work/first-probe/LshIndex.Probe.dll" record "$work/first.records"

  upgrade first-probe unchanged
  exchange unchanged-program "$work/first.records" dotnet "$work/unchanged/LshIndex.Probe.dll"
  exchange recompiled-program "$work/first.records" dotnet "$work/recompiled/LshIndex.Probe.dll"
  upgrade first-tool upgraded-tool
  check "the release's tool runs on the new library" same_duplicates

  # The first two hold what revision 2 folds or scores differently.
  kind="an index of the release's tool gives the same answers and takes writes:"
  check "$kind text" written_by_first_tool text "$cases/text/spellings.jsonl" --threshold 0.3
  check "$kind records" written_by_first_tool records "$cases/records/placeholders.csv" --space records \
    --fields "$(head -n 1 "$cases/records/placeholders.csv" | tr -d '\r' | cut -d , -f 2-)"
  check "$kind set" exported set-of-strings --space set
  check "$kind bag" exported bag-of-strings --space bag --threshold 0.7
  check "$kind cosine" exported cosine --space cosine --dimensions 75
  check "$kind euclidean" exported euclidean --space euclidean --dimensions 75 --threshold 1.5
  check "$kind manhattan" exported manhattan --space manhattan --dimensions 75 --threshold 10.5
  check "$kind hamming" exported hamming --space hamming --dimensions 256 --threshold 16
  check "$kind edit" exported edit --space edit
}
