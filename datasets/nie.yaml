# To draw your own policy on every figure, put its name in add-policy, and then:
#   replay run THIS-FILE.yaml --out results
version: 1
title: "Nie, Zhang, Guo and Yang (2015): Diff-Attribute"
summary:
  claim: >
    Ranking segments by popularity, and fetching a file's prefix early, gains 6 points of hits and 8 of byte hits on LRU,
    delays 13 to 18 points fewer starts than four classic policies, and costs 7 points less.
  reason: >
    The paper gives neither its cache sizes nor the prefix area's share, and the sizes of the gains swing with both. No
    least gain over all four holds because LFU, which suits a fixed popularity, draws level from a cache of 20%.
  topics:
    - {topic: the values of Φ, match: Φ at one moment}
    - {topic: that Φ = min leads with set close behind and evicting less, match: [min leads, close to min, best overall]}
    - {topic: that Φ = max is far behind, match: far behind}
    - {topic: the mean gain in hits over LRU, match: mean gain over LRU}
    - {topic: the abstract's least gains over all four baselines, match: least gain}
    - {topic: that it always delays fewer starts, match: always fewer}
    - {topic: the size of the fall in delayed starts, match: largest fall}
about:
  - >
    Diff-Attribute ranks segments by a popularity that counts rewinds and skips, and fetches a file's prefix
    early if the entropy of its segments' popularities reaches a threshold, Φ. The workload is the paper's
    table 2, whose viewers only ask for files, so here they neither stop nor seek. Only the numbers in the paper's
    text are compared, as we did not have its plots.
  - >
    The paper says that its baselines handle whole files, so the claims are judged against those. Figures 2s to 5s
    show the same policies on Diff-Attribute's segments. Belady, on segments, is drawn for scale.
notes:
  - >
    The paper's transfer cost is read as (5 x (1 - B) + 1) / 6, for a byte-hit ratio B, which turns its gain of 8 into
    its 7. That charges nothing for a prefetch. Under figures 1d and 5 is Replay's own transfer cost, which does.
  - >
    With Φ = min, any miss fetches its file's prefix if the prefix area lacks it. In a small cache the prefixes
    displace one another, and the origin pays for each again. So min leads on the paper's cost, and trails on ours.
    The least entropy is 0 whenever some file has only one segment with a log.
  - >
    With α near 0, one skip over a segment divides its popularity by about 100. The viewers of figure 6 skip at random,
    so there the seek factor is noise. Belady aims at hits wherever they fall in a file, so a policy that favours
    openings can delay fewer starts.

add-policy: []

generator:
  kind: vod
  # From the paper.
  titles: 100
  title-size: 600MB-1000MB
  skew: 0.729 # 1 - θ, with θ = 0.271
  arrival-rate: 0.1
  viewings: 2000
  # Our choices.
  length: 80m
  stop-share: 0
  seek-interval: 0s
segment: 5m
cost-ratio: 5
cache-size: [5%, 10%, 20%, 30%, 40%]
seeds: 6

sweeps:
  - name: thresholds
    policy:
      - {policy: diff-attribute, label: Φ = set}
      - {policy: "diff-attribute:threshold=min", label: Φ = min}
      - {policy: "diff-attribute:threshold=max", label: Φ = max}
      - {policy: belady, label: Belady}
  - name: files
    policy: &on-files
      - {policy: diff-attribute, label: Diff-Attribute}
      - {policy: lru, segment: whole, label: LRU on files}
      - {policy: lfu, segment: whole, label: LFU on files}
      - {policy: mru, segment: whole, label: MRU on files}
      - {policy: fifo, segment: whole, label: FIFO on files}
      - {policy: belady, label: Belady}
  - name: segments
    policy:
      - {policy: diff-attribute, label: Diff-Attribute}
      - {policy: lru, label: LRU on segments}
      - {policy: lfu, label: LFU on segments}
      - {policy: mru, label: MRU on segments}
      - {policy: fifo, label: FIFO on segments}
      - {policy: belady, label: Belady}
  - name: seeks
    generator: &seeking {stop-share: 0.5, seek-interval: 30m, seek-distance: 5m, rewind-share: 0.3}
    policy: *on-files
  # Runs only with `replay reproduce --trace FILE`, or with a `trace:` here.
  - name: given
    needs-trace: true
    segment: auto
    cache-size: [1%, 2%, 5%, 10%, 20%]
    seeds: 1
    policy:
      - {policy: diff-attribute, label: Diff-Attribute}
      - {policy: lru, segment: whole, label: LRU on files}
      - {policy: lfu, segment: whole, label: LFU on files}
      - {policy: mru, segment: whole, label: MRU on files}
      - {policy: fifo, segment: whole, label: FIFO on files}
      - {policy: lru, label: LRU on segments}

figures:
  - {name: 1a, sweep: thresholds, y: hit_ratio, title: Hit ratio for each threshold}
  - {name: 1b, sweep: thresholds, y: byte_hit_ratio, title: Byte-hit ratio for each threshold}
  - {name: 1c, sweep: thresholds, y: delayed_start_ratio, title: Delayed starts for each threshold}
  - {name: 1d, sweep: thresholds, y: miss_cost, beside: transfer_cost, title: Transfer cost for each threshold}
  - {name: 1e, sweep: thresholds, y: evictions, title: Evictions for each threshold (not in the paper)}
  - {name: 2, sweep: files, y: hit_ratio, title: Hit ratio against baselines on whole files}
  - {name: 2s, sweep: segments, y: hit_ratio, title: Hit ratio against baselines on segments}
  - {name: 3, sweep: files, y: byte_hit_ratio, title: Byte-hit ratio against baselines on whole files}
  - {name: 3s, sweep: segments, y: byte_hit_ratio, title: Byte-hit ratio against baselines on segments}
  - {name: 4, sweep: files, y: delayed_start_ratio, title: Delayed starts against baselines on whole files}
  - {name: 4s, sweep: segments, y: delayed_start_ratio, title: Delayed starts against baselines on segments}
  - {name: 5, sweep: files, y: miss_cost, beside: transfer_cost, title: Transfer cost against baselines on whole files}
  - {name: 5s, sweep: segments, y: miss_cost, beside: transfer_cost, title: Transfer cost against baselines on segments}
  - {name: 6, sweep: seeks, y: byte_hit_ratio, beside: transfer_cost, title: Byte-hit ratio when viewers stop and seek (not in the paper)}
  - {name: trace, sweep: given, y: byte_hit_ratio, beside: [origin_bytes, delayed_start_ratio], title: Byte-hit ratio out of the laboratory}

claims:
  - {figure: 1a, claim: "Hit ratio: min leads set",
     paper: above 0, line: Φ = min, against: Φ = set}
  - {figure: 1a, claim: "Hit ratio: set is close to min",
     paper: within 2, line: Φ = set, against: Φ = min}
  - {figure: 1a, claim: "Hit ratio: max is far behind set",
     paper: at least 2, line: Φ = set, against: Φ = max}
  - {figure: 1b, claim: "Byte-hit ratio: min leads set",
     paper: above 0, line: Φ = min, against: Φ = set}
  - {figure: 1b, claim: "Byte-hit ratio: set is close to min",
     paper: within 2, line: Φ = set, against: Φ = min}
  - {figure: 1b, claim: "Byte-hit ratio: max is far behind set",
     paper: at least 2, line: Φ = set, against: Φ = max}
  - {figure: 1c, claim: "Delayed starts: min leads set",
     paper: above 0, line: Φ = min, against: Φ = set}
  - {figure: 1c, claim: "Delayed starts: set is close to min",
     paper: within 2, line: Φ = set, against: Φ = min}
  - {figure: 1c, claim: "Delayed starts: max is far behind set",
     paper: at least 2, line: Φ = set, against: Φ = max}
  - {figure: 1d, claim: "Transfer cost: min leads set",
     paper: above 0, line: Φ = min, against: Φ = set, as: points}
  - {figure: 1d, claim: "Transfer cost: set is close to min",
     paper: within 2, line: Φ = set, against: Φ = min, as: points}
  - {figure: 1d, claim: "Transfer cost: max is far behind set",
     paper: at least 2, line: Φ = set, against: Φ = max, as: points}
  - {figure: 1e, claim: "Set is best overall, as it evicts less than min (per cent)",
     paper: above 0, line: Φ = set, against: Φ = min, as: percent}
  - {figure: 2, claim: "Hit ratio: mean gain over LRU",
     paper: 6, line: Diff-Attribute, against: LRU on files, short: Hits over LRU}
  - {figure: 2, claim: "Hit ratio: least gain over all four",
     paper: at least 6, line: Diff-Attribute, against: &all-four [LRU on files, LFU on files, MRU on files, FIFO on files], take: min}
  - {figure: 3, claim: "Byte-hit ratio: mean gain over LRU",
     paper: 8, line: Diff-Attribute, against: LRU on files, short: Byte hits over LRU}
  - {figure: 3, claim: "Byte-hit ratio: least gain over all four",
     paper: at least 8, line: Diff-Attribute, against: *all-four, take: min}
  - {figure: 4, claim: "Delayed starts: largest fall from MRU",
     paper: 18, line: Diff-Attribute, against: MRU on files, take: max}
  - {figure: 4, claim: "Delayed starts: largest fall from FIFO",
     paper: 15, line: Diff-Attribute, against: FIFO on files, take: max}
  - {figure: 4, claim: "Delayed starts: largest fall from LRU",
     paper: 14, line: Diff-Attribute, against: LRU on files, take: max, short: Delayed starts under LRU}
  - {figure: 4, claim: "Delayed starts: largest fall from LFU",
     paper: 13, line: Diff-Attribute, against: LFU on files, take: max}
  - {figure: 4, claim: "Delayed starts: always fewer than all four",
     paper: above 0, line: Diff-Attribute, against: *all-four, take: min}
  - {figure: 5, claim: "Transfer cost: mean fall from LRU",
     paper: 7, line: Diff-Attribute, against: LRU on files, as: points, short: Cost under LRU}

ablations:
  - {part: The prefix prefetch, figure: 3, line: Diff-Attribute, without: "diff-attribute:prefix-share=0",
     y: &measures [byte_hit_ratio, delayed_start_ratio, transfer_cost]}
  # Without seeks the factor is 1, so it is weighed where viewers have some.
  - {part: The seek factor, figure: 6, line: Diff-Attribute, without: "diff-attribute:seek-limit=0", y: *measures}
  - {part: The threshold, figure: 3, line: Diff-Attribute, without: "diff-attribute:threshold=min", y: *measures}

# Adds the claims on Φ's three values, which are read from inside the policy.
compute: {kind: entropy-thresholds, figure: 1a, line: Φ = set, cache-size: 20%, viewing: 1000}

choices:
  - {omitted: The cache sizes, chosen: "5% to 40% of the files that are asked for"}
  - {omitted: The length of a file and of a segment, chosen: "80 and 5 minutes: the paper's largest entropy, 1.2, is log10(16), and its prefix is 5 minutes",
     fitted-to: "1: Φ at one moment: max"}
  - {omitted: "How viewers stop, rewind and skip", chosen: "They do not. In figure 6 half stop early, and all seek every 30 minutes",
     fitted-to: "3: Byte-hit ratio: mean gain over LRU"}
  - {omitted: What the transfer cost charges for, chosen: "Missed bytes, and no prefetch",
     fitted-to: "5: Transfer cost: mean fall from LRU"}
  - {omitted: A warm-up, chosen: None}
  - {omitted: "α, which is only said to be near 0", chosen: "0.01"}
  - {omitted: The prefix area's share of the cache, chosen: "0.2"}
  - {omitted: The unit of time in the popularity, chosen: Seconds}
  - {omitted: "The mean interval at a first access, which is 0", chosen: The time since the replay began}
  - {omitted: Whether popularities sum to 1 in an entropy, chosen: They are scaled so that they do}
  - {omitted: Which segments a rewind counts for, chosen: The one that it lands in}
  - {omitted: The moment at which Φ was read, chosen: "The start of the 1,000th viewing, with a cache of 20%"}
  - {omitted: "What \"close\" and \"far behind\" mean", chosen: "Within 2 points, and at least 2 points, on average over the cache sizes"}

variations:
  - {name: Viewers stop and seek, generator: *seeking, figures: [1a, 1b, 1c, 1d, 1e, 2, 3, 4, 5], compute: {}}
  - name: Baselines on segments
    figures: &baselines [2, 3, 4, 5]
    policy: # the claims know the lines by these labels
      - {policy: diff-attribute, label: Diff-Attribute}
      - {policy: lru, label: LRU on files}
      - {policy: lfu, label: LFU on files}
      - {policy: mru, label: MRU on files}
      - {policy: fifo, label: FIFO on files}
  - {name: The transfer cost charges for prefetches, figures: [1d, 5], y: transfer_cost}
  - {name: Viewers skip the same dull scenes, figures: *baselines, generator: {unevenness: 0.8}}
  - {name: Segments of 10 minutes, figures: *baselines, segment: 10m}
  - {name: Entropy of unscaled popularities, figures: [1a, 1b, 1c, 1d, 1e], diff-attribute.entropy: raw, compute: {}}
  - {name: Prefix area 0.4, diff-attribute.prefix-share: 0.4}
  - {name: Prefix area 0.1, figures: *baselines, diff-attribute.prefix-share: 0.1}
  - {name: "Caches of 1% to 5%", figures: *baselines, cache-size: [1%, 2%, 5%]}
  - {name: "Caches of 40% to 80%", figures: *baselines, cache-size: [40%, 60%, 80%]}
  - {name: Files of 40 minutes, figures: *baselines, generator: {length: 40m}}
  - {name: "A warm-up of 25%", figures: *baselines, warmup: 25%}
  - {name: Time in minutes, figures: *baselines, diff-attribute.time-unit: 1m}
  - {name: First interval of one second, figures: *baselines, diff-attribute.first-interval: unit}
