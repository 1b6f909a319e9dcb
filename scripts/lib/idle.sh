# shellcheck shell=bash
# Runs one command in the background, on what the processor has to spare.

idle_job='' idle_log=''

# when_idle LOG COMMAND...
when_idle() {
  idle_log=$1
  shift
  if [ -w /proc/self/autogroup ] && command -v setsid >/dev/null; then
    # Linux shares the processor between sessions first, and only then by niceness. Chromium is a session of its own.
    setsid bash -c 'echo 19 2>/dev/null >/proc/self/autogroup; exec nice -n 19 "$@"' idle "$@" >"$idle_log" 2>&1 &
  else
    # Job control gives it a process group of its own, so that its children end with it.
    set -m
    nice -n 19 "$@" </dev/null >"$idle_log" 2>&1 &
    set +m
  fi
  idle_job=$!
}

# Prints what it printed, and fails if it did.
wait_for_idle_work() {
  local status=0
  wait "$idle_job" || status=$?
  idle_job=''
  cat "$idle_log"
  return $status
}

stop_idle_work() {
  [ -z "$idle_job" ] || kill -- "-$idle_job" 2>/dev/null || kill "$idle_job" 2>/dev/null || true
}
