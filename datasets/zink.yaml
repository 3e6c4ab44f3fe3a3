# To change a setting, edit this file, and then:
#   replay run THIS-FILE.yaml --out results
version: 1
title: "Zink, Heckmann, Schmitt and Steinmetz: polishing"
summary:
  claim: >
    Playing fewer layers where they change often cuts a video's spectrum from 193 to 28. Dropping the top layers does
    nearly as well on a plain walk, but not across quality regions. As replacement, polishing takes most from the least popular videos.
  reason: >
    The text gives neither the examples' length nor the range of p. A spectrum grows with the length, and the claims about
    every p fail at the ends of our range, where the optimum hardly polishes or keeps little.
  topics:
    - {topic: the examples' spectra, match: ["3: Spectrum", "Table 1:"]}
    - {topic: that less is kept as p rises and u falls, match: Fewer}
    - {topic: that across regions the optimum always has the lower spectrum, match: "12:"}
    - {topic: how much it keeps across regions, match: "13:"}
    - {topic: that it beats Heu(1) on the example, match: "3: Optimal"}
    - {topic: how Heu(2) compares on walks and on TFRC, match: Heu(2)}
    - {topic: the spectra after replacement, match: spectrum after}
    - {topic: that no video is removed whole, match: removed whole}
about:
  - >
    A video cached over a congested link has a varying number of its five layers. Polishing plays fewer of them
    where that gives more utility, u, less a penalty, p, for each change. Heu(k) drops the top k layers instead.
    The spectrum measures unsteadiness, and lower is better. A segment here is one layer of one slot. Only the
    numbers in the paper's text and tables are compared, as we did not have its plots.
  - >
    No cache is replayed. Generated videos go straight to the code behind the polish playout, the spectrum metric
    and polish-replace. Where the paper gives one example's number, we give the mean of many such examples.

# The paper's 100 videos a point are 5 for each seed, and its 20 runs of table 2 are one for each seed.
seeds: 20
compute:
  kind: polishing
  # From the paper.
  videos: 5
  walk-slots: 1200
  tfrc-slots: 400
  freed: 0.25
  # Our choices.
  walk: upward
  stable-period: 1.5 # the stated rate, at which a slot stays with the chance 1/3
  penalties: [1, 2, 3, 4, 6, 8, 10, 15, 20, 30, 40, 50, 75, 100]
  example-slots: 400
  regions: [2-5, 0-3]
  tfrc-queue: red
  tfrc-layer-rate: peak
  cached-slots: 35
  weights: [1.6, 1.6, 1.6, 1.3, 1.3, 1.3, 1, 1, 1, 1]
  replacement-utility: "1"
  replacement-penalty: 8
  repeats: false

notes:
  - >
    A walk's spectrum grows in proportion to its length, and the paper gives no length for its examples. So the
    levels in figure 3 and table 1 say little, and the share that polishing takes away says more.
  - >
    A walk with equal births and deaths spends as long below 2.5 layers as above, and Heu(2) keeps 84% of it at any
    rate of change. To keep two thirds, a video must have 4 or 5 layers most of the time, as the upward walk does.
    That reading fits the paper's rate and its two thirds, but reproduces no more of the other claims than an even walk.
  - >
    At the smallest penalties the optimum hardly polishes, so it cannot beat a heuristic's spectrum there, and at the
    largest it keeps little. Claims about every p therefore depend on the range of p, which the paper's text does not give.
  - >
    The shares in table 2 follow from the popularity weights, which the paper does not give.
    A short, unpopular and unsteady video
    can cost more in changes than it gives in utility, and is then removed whole.

choices:
  - {omitted: "How often a walk changes: its rate, 1 - 1/√3, does not give its mean stable period of 3 slots",
     chosen: "A slot has a birth at that rate, and failing that a death at that rate, so it stays with the chance 1/3. The walk leans upward",
     fitted-to: "8: Heu(2) keeps about two thirds of the segments (per cent)"}
  - {omitted: The penalties, chosen: "1 to 100"}
  - {omitted: The length of the examples in figures 3 and 11, chosen: "400 slots, the shorter of the paper's two lengths"}
  - {omitted: The two quality regions, chosen: "2 to 5 layers, then 0 to 3: Heu(2) leaves a little variation in the first, and all of it in the second",
     fitted-to: ["Table 1: Heu(2): spectrum of region 1", "Table 1: Heu(2): spectrum of region 2"]}
  - {omitted: The network of the TFRC traces, chosen: "The defaults of replay generate tfrc: 5 Mbit/s shared with 4 TCP flows, 82 ms, RED, one slot a second"}
  - {omitted: The rate of a layer over TFRC, chosen: "A fifth of the flow's peak, as the paper says that all layers may occur only once"}
  - {omitted: "What \"close to optimal\" means", chosen: "Within a tenth of the cached spectrum, against the least polishing at u = 1 that keeps no more segments"}
  - {omitted: The length of the videos in table 2, chosen: "35 slots", fitted-to: "Table 2: Mean spectrum before"}
  - {omitted: The popularity weights, chosen: "1.6, 1.3 and 1: of six evenly spaced sets, the nearest by least squares",
     fitted-to: ["Table 2: The most popular group: segments removed (per cent)", "Table 2: The middle group: segments removed (per cent)",
                 "Table 2: The least popular group: segments removed (per cent)",
                 "15: A most popular video's segments removed (per cent)", "15: A least popular video's segments removed (per cent)"]}
  - {omitted: "u and p in figures 11 and 15 and the tables", chosen: "1 and 8, as in figure 3"}

variations:
  - {name: "An even walk with stable periods of 3 slots, and cached videos of 60", compute: {walk: even, stable-period: 3, cached-slots: 60}}
  - {name: An even walk at the stated rate each way, compute: {walk: even, stable-period: 1.183}}
  - {name: Penalties from 10, compute: {parts: sweeps, penalties: [10, 15, 20, 30, 40, 50, 75, 100]}}
  - {name: "Examples of 1,200 slots", compute: {parts: examples, example-slots: 1200}}
  - {name: Regions of 3-5 and 0-2 layers, compute: {parts: [examples, sweeps], regions: [3-5, 0-2]}}
  - {name: TFRC through a drop-tail queue, compute: {parts: sweeps, tfrc-queue: droptail}}
  - {name: TFRC layers of 250 kbit/s, compute: {parts: sweeps, tfrc-layer-rate: 250kbit}}
  - {name: Cached videos of 400 slots, compute: {parts: replacement, cached-slots: 400}}
  - {name: "Weights of 3, 2 and 1", compute: {parts: replacement, weights: [3, 3, 3, 2, 2, 2, 1, 1, 1, 1]}}
  - {name: "Weights of 10, 5 and 1", compute: {parts: replacement, weights: [10, 10, 10, 5, 5, 5, 1, 1, 1, 1]}}
  - {name: Replacement with u = 1/l, compute: {parts: replacement, replacement-utility: 1/l}}
  - {name: Replacement with p = 2, compute: {parts: replacement, replacement-penalty: 2}}
