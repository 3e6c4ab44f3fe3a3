.PHONY: pgo

# Regenerates the profile that `go build` and `go install` optimise cmd/replay by. A stale one costs only speed.
pgo:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	go build -pgo=off -o "$$scratch/replay" ./cmd/replay; \
	( cd "$$scratch"; \
	  ./replay generate zipf --requests 2M --objects 200k --skew 0.9 -o zipf.parquet; \
	  ./replay generate vod --titles 2000 --viewings 25k --arrival-rate 1 -o vod.parquet; \
	  ./replay export zipf.parquet -o zipf.csv; \
	  export GODEBUG=asyncpreemptoff=1; \
	  REPLAY_CPU_PROFILE=1.prof ./replay run zipf.parquet; \
	  REPLAY_CPU_PROFILE=2.prof ./replay run vod.parquet; \
	  REPLAY_CPU_PROFILE=3.prof ./replay run zipf.csv --policy lru,fifo,s3fifo,sieve,arc,lfu --cache-size 0.1%,0.3%,1%,3%,10%,20%,40%,80%; \
	  REPLAY_CPU_PROFILE=4.prof ./replay run zipf.csv --policy lru --cache-size 10%; \
	  for server in nginx varnish squid trafficserver 'http --policy lru'; do \
	    REPLAY_CPU_PROFILE="$$server.prof" ./replay run vod.parquet zipf.parquet --segment 30s --cache-size 2%,10%,40% --server $$server; \
	  done ) >/dev/null; \
	go tool pprof -proto "$$scratch"/*.prof >"$$scratch/merged"; mv "$$scratch/merged" cmd/replay/default.pgo
