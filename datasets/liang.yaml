# To draw your own policy on every figure, put its name in add-policy, and then:
#   replay run THIS-FILE.yaml --out results
version: 1
title: "Liang, Wang and Yu (2011): a two-layer segment cache"
summary:
  claim: >
    A cache that keeps what is being watched in one layer, and the rest under LRU-2 behind admission control, has 11 to
    26% more byte hits than LRU, and 3 to 11% more than the two-tiered cache.
  reason: >
    Our two-tiered cache, written from an outline, is probably stronger than the paper's: it is level with two-layer, and
    every claim that is not reproduced involves it. The gain over LRU is real, but plain LRU-2 has most of it.
  topics:
    - {topic: the gain over LRU, match: Gain over LRU}
    - {topic: the gain over two-tiered, match: Gain over two-tiered}
    - {topic: that it leads at every cache size, match: Ahead of all three}
    - {topic: that all converge in a large cache, match: converge}
    - {topic: that two-tiered wins when popularity is even, match: Two-tiered wins}
about:
  - >
    The first layer holds what viewers are about to play, and the second holds the rest under LRU-2, behind
    admission control. Our copy of the paper lacks its parameter table and its plots, so the whole workload
    is our choice, and only the numbers in the text are compared. A range in the text is one claim, on the mean
    gain over the points that it speaks of.
  - >
    Gains are per cent of the baseline's byte-hit ratio, not points: the axis of the paper's figure for stops spans 16 points, which
    cannot hold its gain of 17. Two-tiered is the cache of Wu, Yu and Wolf, written from an outline, as we had only
    the abstract of their paper. Belady is drawn for scale.
notes:
  - >
    Two-tiered, as we wrote it, is a strong baseline: it stores no more than the opening of a video that has been
    asked for once, and evicts no later segment of one that is playing. The paper's may have been weaker.
    Both LRUs do converge with two-layer as the cache grows; that claim fails on two-tiered alone.
  - >
    LRU on videos sees each viewing as one request, so what follows a forward seek is no hit on the video that the same
    viewing has just fetched. It still fetches the whole video, as the transfer cost in figure 18b shows.

add-policy: []

generator:
  kind: vod
  titles: 2000
  length: 30m-90m
  bitrates: 4Mbit
  skew: 0.8 # 1 - θ, with θ = 0.2
  arrival-rate: 0.1 # 6 a minute
  viewings: 8000
  interrupt-share: 0.1
  seek-distance: 5m
  stop-share: 0 # viewers have no other stops or seeks
  seek-interval: 0s
segment: 1m
warmup: 30%
cache-size: 20%
seeds: 4
policy:
  - {policy: two-layer, label: Two-layer}
  - {policy: exponential, label: Two-tiered}
  - {policy: lru, label: LRU on segments}
  - {policy: lru, segment: whole, generator.join-seeks: true, label: LRU on videos}
  - {policy: belady, label: Belady}

sweeps:
  - name: cache
    cache-size: [10%, 20%, 30%, 40%, 50%]
  - name: skew
    vary:
      skew:
        - {value: 0.8, label: 0.2}
        - {value: 0.6, label: 0.4}
        - {value: 0.4, label: 0.6}
        - {value: 0.2, label: 0.8}
  - name: arrivals
    vary:
      arrival-rate:
        - {value: 0.05, label: 3}
        - {value: 0.1, label: 6}
        - {value: 0.15, label: 9}
        - {value: 0.2, label: 12}
  - name: interruptions
    vary:
      interrupt-share: [0.1, 0.2, 0.5, 0.9]
  # Runs only with `replay reproduce --trace FILE`, or with a `trace:` here.
  - name: given
    needs-trace: true
    segment: auto
    cache-size: [1%, 2%, 5%, 10%, 20%]
    seeds: 1
    policy: &plain
      - {policy: two-layer, label: Two-layer}
      - {policy: exponential, label: Two-tiered}
      - {policy: lru, label: LRU on segments}
      - {policy: lru, segment: whole, label: LRU on videos}

figures:
  - {name: 15, sweep: cache, y: byte_hit_ratio}
  - {name: 16, sweep: skew, y: byte_hit_ratio, x: skew, x-label: Skew factor θ (larger is more even)}
  - {name: 17, sweep: arrivals, y: byte_hit_ratio, x: arrival-rate, x-label: Arrivals a minute, title: Byte-hit ratio by arrival rate}
  - {name: 18, sweep: interruptions, y: byte_hit_ratio, x: interrupt-share, x-label: Share of viewings with a stop or a forward seek,
     title: Byte-hit ratio by stop or forward rate}
  - {name: 18b, sweep: interruptions, y: transfer_cost, x: interrupt-share, x-label: Share of viewings with a stop or a forward seek,
     title: Transfer cost by stop or forward rate (not in the paper)}
  - {name: trace, sweep: given, y: byte_hit_ratio, beside: origin_bytes, title: Byte-hit ratio out of the laboratory}

claims:
  - {figure: 15, claim: "Gain over two-tiered at caches of 10% and 20% (per cent)",
     paper: 8 to 11, line: Two-layer, against: Two-tiered, as: percent, at: [10%, 20%], short: Over two-tiered}
  - {figure: 15, claim: "Gain over LRU on segments at caches of 10% and 20% (per cent)",
     paper: 17 to 26, line: Two-layer, against: LRU on segments, as: percent, at: [10%, 20%], short: Over LRU on segments}
  - {figure: 15, claim: "Gain over LRU on videos at caches of 10% and 20% (per cent)",
     paper: 17 to 26, line: Two-layer, against: LRU on videos, as: percent, at: [10%, 20%], short: Over LRU on videos}
  - {figure: 15, claim: "Ahead of all three at every size from 10% to 50% (per cent)",
     paper: above 0, line: Two-layer, against: &all-three [Two-tiered, LRU on segments, LRU on videos], as: percent, take: min,
     at: [10%, 20%, 30%, 40%, 50%]}
  - {figure: 15, claim: "All converge: the gain at 10% less that at 50% (per cent)",
     paper: above 0, line: Two-layer, against: *all-three, as: percent, take: fall, at: [10%, 50%]}
  - {figure: 16, claim: "Gain over two-tiered at θ = 0.2 and 0.4 (per cent)",
     paper: 7 to 8, line: Two-layer, against: Two-tiered, as: percent, at: [0.2, 0.4]}
  - {figure: 16, claim: "Gain over LRU on segments at θ = 0.2 and 0.4 (per cent)",
     paper: 17 to 25, line: Two-layer, against: LRU on segments, as: percent, at: [0.2, 0.4]}
  - {figure: 16, claim: "Gain over LRU on videos at θ = 0.2 and 0.4 (per cent)",
     paper: 17 to 25, line: Two-layer, against: LRU on videos, as: percent, at: [0.2, 0.4]}
  - {figure: 16, claim: "Two-tiered wins at θ = 0.8 (per cent)",
     paper: above 0, line: Two-tiered, against: Two-layer, as: percent, at: 0.8}
  - {figure: 17, claim: "Gain over two-tiered by arrival rate (per cent)",
     paper: 3 to 11, line: Two-layer, against: Two-tiered, as: percent}
  - {figure: 17, claim: "Gain over LRU on segments by arrival rate (per cent)",
     paper: 11 to 13, line: Two-layer, against: LRU on segments, as: percent}
  - {figure: 17, claim: "Gain over LRU on videos by arrival rate (per cent)",
     paper: 11 to 13, line: Two-layer, against: LRU on videos, as: percent}
  - {figure: 18, claim: "Gain over two-tiered by stop or forward rate (per cent)",
     paper: 8 to 9, line: Two-layer, against: Two-tiered, as: percent}
  - {figure: 18, claim: "Gain over LRU on segments by stop or forward rate (per cent)",
     paper: 13 to 17, line: Two-layer, against: LRU on segments, as: percent}
  - {figure: 18, claim: "Gain over LRU on videos by stop or forward rate (per cent)",
     paper: 13 to 17, line: Two-layer, against: LRU on videos, as: percent}

ablations:
  - {part: The first layer, figure: 15, line: Two-layer, without: "two-layer:cap=0"}
  - {part: The resizing, figure: 15, line: Two-layer, without: "two-layer:resizing=off"}
  - {part: Admission control, figure: 15, line: Two-layer, without: "two-layer:admission=off"}
  - {part: Admission control, figure: 15, at: 10%, line: Two-layer, without: "two-layer:admission=off"}
  - {part: Admission control, figure: 15, at: 50%, line: Two-layer, without: "two-layer:admission=off"}
  - {part: The stop rule, figure: 18, line: Two-layer, without: "two-layer:abandoned=ignore"}
  - {part: "All four, against plain LRU-2", figure: 15, line: Two-layer, without: "lru-k:k=2"}

choices:
  - {omitted: The videos, chosen: "2,000 of 30 to 90 minutes at one bitrate, in segments of 1 minute",
     fitted-to: ["15: Gain over LRU on segments at caches of 10% and 20% (per cent)", "15: Gain over LRU on videos at caches of 10% and 20% (per cent)"]}
  - {omitted: The settings that a figure does not vary, chosen: "A cache of 20%, θ = 0.2, 6 arrivals a minute, and a stop or forward rate of 0.1"}
  - {omitted: What a cache size is a share of, chosen: The videos that are asked for}
  - {omitted: The length of a run, chosen: "8,000 viewings, of which about the first 30% are a warm-up"}
  - {omitted: Where viewers stop or seek, chosen: "At a uniform point; half of these stop, and half skip 5 minutes on average"}
  - {omitted: "The cap on the first layer, and the time between resizings", chosen: 0.8 and 5 minutes}
  - {omitted: Which segments are being watched, chosen: The held ones at or ahead of a viewer}
  - {omitted: "Admission control, but for its tie rule", chosen: "The later second-last access wins, and histories outlive eviction. The miss itself does not count, as in the paper's example"}
  - {omitted: "What a stop does to a segment in the second layer, where the flowchart and the prose differ", chosen: "It goes to the bottom, as in the flowchart"}
  - {omitted: The two-tiered cache's settings, chosen: Each video's first 2 minutes in a tenth of the cache}

variations:
  - {name: Gains are points, as: points}
  - {name: LRU on videos hits after a seek on what its viewing fetched, figures: 18, policy: *plain}
  # To save time, these judge only the gains at the two smallest caches.
  - {name: Videos of 50 to 70 minutes, <<: &small {figures: 15, cache-size: [10%, 20%]}, generator: {length: 50m-70m}}
  - {name: Segments of 5 minutes, <<: *small, segment: 5m}
  - {name: 500 videos, <<: *small, generator: {titles: 500}}
  - {name: No warm-up, <<: *small, warmup: none}
  - {name: "24,000 viewings, in segments of 5 minutes", <<: *small, generator: {viewings: 24000}, segment: 5m}
  - {name: Cap 0.2 and resizing every hour, <<: *small, two-layer.cap: 0.2, two-layer.period: 1h}
  - {name: Only the segments being played are being watched, <<: *small, two-layer.watched: current}
  - {name: Admission counts the miss itself, <<: *small, two-layer.admission: with-miss}
  - {name: Histories are erased on eviction, <<: *small, two-layer.histories: erased}
  - {name: Two-tiered reserves a fifth, <<: *small, exponential.prefix-share: 0.2}
  - {name: A stop evicts, figures: 18, two-layer.abandoned: evict}
