version: 1
generator: {kind: vod, titles: 3, viewings: 9}
policy: lru
cache-size: 50%
