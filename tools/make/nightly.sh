#!/bin/sh
# The nightly job; docs/guides/nightly.md describes it, and nightly.mk sets its variables.
# It exits as replay does: 1 on a regression, 2 on an error.
set -eu

runs=$NIGHTLY_DIR/runs
summary=$NIGHTLY_DIR/summary.md
trend_length=60

fail() {
	echo "nightly: $*" >&2
	exit 2
}

# point NAME RUN makes the file NAME name a run, whole or not at all.
point() {
	echo "$2" >"$NIGHTLY_DIR/$1.new"
	mv "$NIGHTLY_DIR/$1.new" "$NIGHTLY_DIR/$1"
}

new_name() { echo "$(date -u +%Y-%m-%dT%H%M%SZ)-$(printf %.7s "${COMMIT:-unknown}")"; }

wants_new_baseline() {
	case ${NIGHTLY_NEW_BASELINE:-} in 1 | true | yes) ;; *) return 1 ;; esac
}

draw_trend() {
	set --
	for folder in "$runs"/*; do
		if [ -f "$folder/manifest.json" ]; then set -- "$@" "$folder"; fi
		if [ $# -gt $trend_length ]; then shift; fi
	done
	if [ $# -gt 1 ]; then "$REPLAY" report "$@" --out "$NIGHTLY_DIR/trend" >/dev/null; fi
}

run() {
	mkdir -p "$runs"
	# A folder of its own, or stored cells would stand in for tonight's timings.
	name=$(new_name)
	while [ -e "$runs/$name" ]; do sleep 1 && name=$(new_name); done
	printf '# FAIL: the run %s did not finish\n' "$name" >"$summary"
	rm -f "$NIGHTLY_DIR/latest"

	status=0
	"$REPLAY" run "$NIGHTLY_SUITE" --repeat "$NIGHTLY_REPEAT" --out "$runs/$name" >/dev/null || status=2
	[ -f "$runs/$name/manifest.json" ] || fail "the suite gave no results"
	if [ $status = 0 ]; then point latest "$name"; fi

	if wants_new_baseline; then
		if [ $status = 0 ]; then printf '# Nothing was compared: %s becomes the baseline, as asked\n' "$name" >"$summary"; fi
	elif [ -s "$NIGHTLY_DIR/last-good" ]; then
		good=$(cat "$NIGHTLY_DIR/last-good")
		verdict=0
		# shellcheck disable=SC2086 # a list of flags
		comparison=$("$REPLAY" compare "$runs/$good" "$runs/$name" --format markdown $NIGHTLY_COMPARE) || verdict=$?
		if [ $verdict -gt 1 ]; then
			printf '# FAIL: %s could not be compared with %s\n' "$name" "$good" >"$summary"
			fail "cannot compare with $good; if that run is gone, make nightly-accept starts again from this one"
		fi
		printf '%s\n' "$comparison" >"$runs/$name/comparison.md"
		if [ $status = 0 ] || [ $verdict = 1 ]; then cp "$runs/$name/comparison.md" "$summary"; fi
		if [ $status = 0 ]; then status=$verdict; fi
	elif [ $status = 0 ]; then
		# A history that was lost looks just like a first night.
		printf '# FAIL: there is no baseline to compare %s with\n' "$name" | tee "$summary"
		fail "$NIGHTLY_DIR has no baseline; restore it, or start from this run with make nightly-accept"
	fi
	if [ $status = 0 ]; then point last-good "$name"; fi

	cat "$summary"
	if [ $status = 1 ]; then echo "nightly: if the change is intended, run make nightly-accept" >&2; fi
	draw_trend
	exit $status
}

accept() {
	[ $# -gt 0 ] || [ -f "$NIGHTLY_DIR/latest" ] || fail "the latest run did not finish, or there is none; run make nightly"
	name=$(basename "${1:-$(cat "$NIGHTLY_DIR/latest")}")
	[ -f "$runs/$name/results.arrow" ] || fail "$runs has no run $name"
	point last-good "$name"
	echo "$name is now the last good run"
}

case ${1:-} in
run) run ;;
accept) shift && accept "$@" ;;
*) fail "use make nightly or make nightly-accept" ;;
esac
