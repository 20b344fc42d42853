# Counted checks. Each prints "ok: NAME" or "FAILED: NAME", and none stops the script.

# tally PASSED FAILED [SKIPPED]
tally() {
  echo "$1 $2 ${3:-0}" >>"$work/tally"
}

# The last line of a script, and its status.
sum_up() {
  awk '{ p += $1; f += $2; s += $3 }
    END { print p + 0 " passed, " f + 0 " failed" (s ? ", " s " skipped" : ""); exit (f > 0 || p == 0) }' "$work/tally"
}

# check NAME COMMAND... shows the command's output only if it fails.
check() {
  local log started=$SECONDS
  log=$(mktemp -p "$work")
  if "${@:2}" >"$log" 2>&1; then
    echo "ok: $1 ($((SECONDS - started)) s)"
    tally 1 0
  else
    printf 'FAILED: %s\n%s\n' "$1" "$(tail -n 60 "$log")"
    tally 0 1
    return 1
  fi
}

# probe NAME COMMAND... runs tests/LshIndex.Probe, and counts its checks. To crash, hang or check nothing is to fail.
probe() {
  local log status=0 passed failed started=$SECONDS
  log=$(mktemp -p "$work")
  timeout 900 "${@:2}" >"$log" 2>&1 || status=$?
  passed=$(grep -c '^ok: ' "$log" || true)
  failed=$(grep -c '^FAILED: ' "$log" || true)
  ((failed > 0 || (status == 0 && passed > 0))) || failed=1
  tally "$passed" "$failed"
  if ((failed == 0)); then
    echo "ok: $1: $passed checks ($((SECONDS - started)) s)"
  else
    printf 'FAILED: %s, with status %s\n%s\n' "$1" "$status" "$(grep -v '^ok: ' "$log" | head -n 80)"
  fi
}

# same_records A B compares what two runs of the probe stored and answered.
same_records() {
  local file status=0
  for file in "$1"/*.frames "$1"/*.answers; do
    cmp -s "$file" "$2/${file##*/}" && continue
    echo "${file##*/} differs:"
    diff "$file" "$2/${file##*/}" | cut -c 1-200 | head -n 4
    status=1
  done
  return $status
}

# exchange NAME REFERENCE COMMAND... holds a build of the probe to the records in the folder REFERENCE. It leaves its own in $work/NAME.records.
exchange() {
  local name=$1 reference=$2 run=("${@:3}")
  probe "$name builds every kind of index" "${run[@]}" record "$work/$name.records"
  check "$name has the same signatures and scores" same_records "$reference" "$work/$name.records"
  probe "$name opens the reference's indexes" "${run[@]}" open "$reference" "$work/$name.opened"
  probe "$name has every feature" "${run[@]}" features "$work/$name.features"
}

# follow NAME COMMAND... runs a compacting writer and its follower as two processes.
follow() {
  local name=$1 run=("${@:2}")
  probe "$name compacts beside a follower" "${run[@]}" lead "$work/$name.lsh" &
  probe "$name follows a compacting writer" "${run[@]}" follow "$work/$name.lsh"
  touch "$work/$name.lsh.followed"
  wait $!
}
