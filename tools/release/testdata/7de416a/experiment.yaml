version: 1
trace: trace.parquet
bandwidth: link.parquet
layers: 3
policy: [lru, sieve]
cache-size: [20%, 50%]
window: 1h
