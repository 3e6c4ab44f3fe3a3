.PHONY: test-servers bench-live

# The tests mostly wait on the clock, so all of them run at once.
test-servers:
	REPLAY_SERVERS=1 go test ./tools/servertest ./app/internal/nginxconf -run "Predicted|Promise|RealNginx" -count 1 -parallel 8 -v -timeout 4m

bench-live:
	go test ./tools/servertest -run '^$$' -bench Live -benchtime 1x
