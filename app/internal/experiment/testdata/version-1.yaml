# Every later release must read this file as this one does. Do not edit it.
version: 1
title: Version 1
about: [First paragraph., Second paragraph.]
notes: A note.
generator: {kind: zipf, requests: 500, objects: 50}
policy:
  - lru
  - lru-k
  - {policy: fifo, segment: 4KiB, label: FIFO in pieces}
add-policy: sieve
lru-k.k: 3
cache-size: [10%, 20%]
seeds: 2
sweeps:
  - name: skew
    vary:
      skew: [0.5, {value: 1, label: steep}]
  - name: file
    trace: requests.csv
    columns: {object: item}
    policy: lru
    add-policy: []
    cache-size: 2
    warmup: 1
figures:
  - {name: a, sweep: skew, x: skew, y: hit_ratio, where: {cache-size: 10%}, title: Hits, x-label: Skew}
claims:
  - {figure: a, claim: LRU-3 leads, paper: above 0, line: lru-k, against: [lru], at: steep, take: min, as: percent, short: Lead}
choices:
  - {omitted: K, chosen: "3"}
variations:
  - {name: K of 2, figures: a, lru-k.k: 2, cache-size: 10%}
