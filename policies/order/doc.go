// Package order holds the containers that policies rank segments in. The built-in
// policies use them, and one of your own that does is as fast.
//
//   - [Ring] is first in, first out, as FIFO and Clock need.
//   - [List] is a queue that any segment can leave or rejoin, as LRU needs.
//   - [Heap] gives the segment of least [Rank], as LFU and GDSF need.
//   - [Ghosts] remembers evicted segments, as ARC and S3-FIFO need.
//
// They are flat, allocate nothing for an access, and start loading the state of
// the next victims early. They only keep order: the policy still calls Store and
// Evict. Keep them by value in the policy, and do not copy one that is in use.
package order
