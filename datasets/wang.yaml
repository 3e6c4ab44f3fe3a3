# To draw your own policy on figures 4 to 9, put its name in add-policy, and then:
#   replay run THIS-FILE.yaml --out results
version: 1
title: "Wang, Du, Cheng and Yang: a layout for the quality hit ratio"
summary:
  claim: >
    Choosing each segment's cached rate for the viewers' access rates gains up to 33.8 points of quality hit ratio on
    caching at the full rate (LCQ), up to 8.1 on caching layers (LLQ), and holds more segments than either.
  reason: >
    The paper does not say how LLQ chooses its rates, and most misses involve it. Ours takes the layers asked for most
    often, which is near the optimum and fills the cache steadily; the paper's was probably cruder.
  topics:
    - {topic: that LQHR leads at every cache size, match: ahead of both}
    - {topic: its gain in quality over LLQ, match: quality hit ratio over LLQ}
    - {topic: the segments that it holds beyond LCQ, match: beyond LCQ}
    - {topic: the segments that it holds beyond LLQ, match: beyond LLQ}
    - {topic: the number of rates in a layout, match: distinct rates}
    - {topic: that faster viewers push more segments out, match: left out}
    - {topic: the kink in LLQ's curve, match: do not fall}
about:
  - >
    Viewers have five access rates, from 64 to 1,024 kbit/s, in three mixes. LQHR chooses a rate for each segment
    so that they get as much as they can take from the cache. LCQ keeps the most popular segments at the full
    rate, and LLQ picks among four doubling rates. Only the numbers in the paper's text are compared, as we did
    not have its plots.
  - >
    Each class of viewers watches each segment in exact proportion to its popularity, so a replay's quality hit
    ratio is the paper's equation 5. The layouts know the popularities, as they do in the paper, and so count as
    offline. Claims are judged on the paper's dynamic program with its step of 0.005. The exact optimum is drawn
    beside it.

add-policy: []

generator:
  kind: scenes
  # From the paper.
  films: 10
  scenes: 1
  segments: 10
  segment-length: 300s
  bitrate: 512kbit
  # Our choices. Popularities are rounded to whole groups of 20 viewers, of which a segment of the first film has this many on average.
  film-skew: 0.729 # 1 - θ, with θ = 0.271
  groups: 25
segment: 300s
cache-size: [10%, 20%, 30%, 40%, 50%]
seeds: 10
vary:
  classes:
    - {label: S-Narrow, value: "64kbit:10,128kbit:4,256kbit:3,512kbit:2,1024kbit:1"}
    - {label: Uniform, value: "64kbit:4,128kbit:4,256kbit:4,512kbit:4,1024kbit:4"}
    - {label: S-Wide, value: "64kbit:1,128kbit:2,256kbit:3,512kbit:4,1024kbit:10"}

sweeps:
  - name: one-film
    generator: {name: one-film, films: 1, scenes: 10, segment-length: 30s, bitrate: 256kbit, groups: 10}
    segment: 30s
    cache-size: 50%
    policy: &layouts
      - {policy: "lqhr:step=0.005", label: LQHR}
      - {policy: lqhr, label: Exact LQHR}
      - {policy: llq, label: LLQ}
      - {policy: lcq, label: LCQ}
  - name: ten-films
    policy: *layouts

figures:
  - {name: 3 quality, sweep: one-film, x: classes, y: quality_hit_ratio, x-label: Viewers,
     title: Quality hit ratio on the film of figures 1 to 3 (not drawn in the paper)}
  - {name: 4, sweep: ten-films, y: quality_hit_ratio, where: {classes: S-Narrow}, title: "Quality hit ratio, S-Narrow"}
  - {name: 5, sweep: ten-films, y: quality_hit_ratio, where: {classes: Uniform}, title: "Quality hit ratio, Uniform"}
  - {name: 6, sweep: ten-films, y: quality_hit_ratio, where: {classes: S-Wide}, title: "Quality hit ratio, S-Wide"}

# Figures 1 to 3 and 7 to 9, and their claims, are read from the layouts of those above.
compute: {kind: layouts}

claims:
  - {figure: 4, claim: "S-Narrow: largest gain in quality hit ratio over LCQ",
     paper: 33.8, line: LQHR, against: LCQ, take: max, short: S-Narrow over LCQ}
  - {figure: 4, claim: "S-Narrow: largest gain in quality hit ratio over LLQ",
     paper: 8.0, line: LQHR, against: LLQ, take: max, short: S-Narrow over LLQ}
  - {figure: 4, claim: "S-Narrow: LQHR is ahead of both at every cache size",
     paper: above 0, line: LQHR, against: [LLQ, LCQ], take: min}
  - {figure: 5, claim: "Uniform: largest gain in quality hit ratio over LCQ",
     paper: 15.0, line: LQHR, against: LCQ, take: max}
  - {figure: 5, claim: "Uniform: largest gain in quality hit ratio over LLQ",
     paper: 8.1, line: LQHR, against: LLQ, take: max}
  - {figure: 5, claim: "Uniform: LQHR is ahead of both at every cache size",
     paper: above 0, line: LQHR, against: [LLQ, LCQ], take: min}
  - {figure: 6, claim: "S-Wide: largest gain in quality hit ratio over LCQ",
     paper: 2.6, line: LQHR, against: LCQ, take: max, short: S-Wide over LCQ}
  - {figure: 6, claim: "S-Wide: largest gain in quality hit ratio over LLQ",
     paper: 3.7, line: LQHR, against: LLQ, take: max, short: S-Wide over LLQ}
  - {figure: 6, claim: "S-Wide: LQHR is ahead of both at every cache size",
     paper: above 0, line: LQHR, against: [LLQ, LCQ], take: min}

ablations:
  - {part: The step, figure: 4, line: LQHR, without: lqhr}
  - {part: The step, figure: 5, line: LQHR, without: lqhr}
  - {part: The step, figure: 6, line: LQHR, without: lqhr}
  - {part: Knowing the viewers' rates, figure: 4, line: LQHR, without: "lqhr:step=0.005:viewers=ignored"}
  - {part: Knowing the viewers' rates, figure: 5, line: LQHR, without: "lqhr:step=0.005:viewers=ignored"}
  - {part: Knowing the viewers' rates, figure: 6, line: LQHR, without: "lqhr:step=0.005:viewers=ignored"}

notes:
  - >
    The paper's dynamic program hands out the cache in 200 equal steps. At a cache of 50% a step is a quarter of a
    segment, so it cannot give a segment the eighth that a class of viewers wants, and LLQ can. That
    is why LQHR can fall behind LLQ at large caches. The exact optimum has no steps, and is never behind.
  - >
    LLQ's four rates are exactly the rates that the viewers want, so a sensible LLQ is close to the optimum, and
    LQHR gains less over it than in the paper. Our LLQ fills the cache in one fixed order of layers, so a larger cache
    holds no fewer segments but for the last few that fit; the paper's must choose in some other way.

choices:
  - {omitted: The cache sizes, chosen: "10% to 50% of the films, in steps of 10"}
  - {omitted: How popular the films are against each other, chosen: "Zipf with θ = 0.271. The cache sizes were fitted with it",
     fitted-to: ["4: S-Narrow: largest gain in quality hit ratio over LCQ", "5: Uniform: largest gain in quality hit ratio over LCQ",
                 "6: S-Wide: largest gain in quality hit ratio over LCQ"]}
  - {omitted: "LLQ's four rates", chosen: "1/8, 1/4, 1/2 and all of the full rate"}
  - {omitted: How LLQ picks among them, chosen: It ranks layers by how often they are asked for}
  - {omitted: "What a segment gets when its full size is no whole number of steps", chosen: "It may take a last step that it cannot fill. The paper's equations allow the full rate, but its pseudocode stops a step short"}
  - {omitted: Which layouts the distinct rates are counted in, chosen: "Those of figures 4 to 6, at every cache size, without the rate 0"}
  - {omitted: How many random draws a figure has, chosen: "Ten; figures 1 to 3 show the first"}

variations:
  - {name: "Caches of 10% to 90%", <<: &ten-films {figures: [4, 5, 6], compute: {}}, cache-size: &wide [10%, 20%, 30%, 40%, 50%, 60%, 70%, 80%, 90%]}
  - {name: Films are equally popular, <<: *ten-films, generator: &equal {film-skew: 0, groups: 10}}
  - {name: "Equally popular, and caches of 10% to 90%", <<: *ten-films, generator: *equal, cache-size: *wide}
  - {name: Every curve starts equally high, <<: *ten-films, generator: {equal-peaks: true, groups: 40}}
  - {name: Popularity rounded twice as finely, <<: *ten-films, generator: {groups: 50}}
  - {name: LLQ ranks by requests for each byte, llq.rank: density, compute: {}}
  - {name: LQHR stops a step short, lqhr.round: down, compute: {}}
  - name: LQHR is the exact optimum
    policy: [{policy: lqhr, label: LQHR}, {policy: llq, label: LLQ}, {policy: lcq, label: LCQ}]
    compute: {}
