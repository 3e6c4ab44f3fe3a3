package weblog

import (
	"bytes"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/trace/internal/field"
)

// clientOf hashes the address, and that with the user agent. Both are 0 if there is no address.
func clientOf(r *record) (who int64, from uint64) {
	address, userAgent := addressOf(r), r.values[agent]
	if len(address) == 0 {
		return 0, 0
	} else if number, ok := field.PlainInteger(address); ok && number > 0 && len(userAgent) == 0 {
		return number, uint64(number) // as in a stored trace, whose signals have it so
	}
	from = xxh3.Hash(address)
	return int64(xxh3.HashSeed(userAgent, from) | 1), from
}

// addressOf returns the first of a list, without the port, which changes with each connection.
func addressOf(r *record) []byte {
	address := r.values[client]
	if comma := bytes.IndexByte(address, ','); comma > 0 {
		address = address[:comma]
	} else if len(address) == 0 {
		address = r.values[peer]
		if colon := bytes.LastIndexByte(address, ':'); colon > 0 {
			address = address[:colon]
		}
	}
	if colon := bytes.LastIndexByte(address, ':'); colon > 0 {
		if bare := address[:colon]; bare[colon-1] == ']' || bytes.Count(bare, []byte(".")) == 3 && bytes.IndexByte(bare, ':') < 0 {
			return bare
		}
	}
	return address
}

// firstAddresses counts the rows of the first few addresses, which behind load balancers are all that there are.
type firstAddresses [8]struct {
	hash uint64
	rows int64
}

func (f *firstAddresses) count(hash uint64, rows int64) {
	for i := 0; i < len(f) && hash != 0; i++ {
		if f[i].hash == hash || f[i].hash == 0 {
			f[i].hash, f[i].rows = hash, f[i].rows+rows
			return
		}
	}
}

// notes speaks up if they have nine in ten of so many rows that they are unlikely to be a few viewers.
func (f *firstAddresses) notes(kept int64) []string {
	const fewestRows = 1000
	var addresses, rows int64
	for _, address := range f {
		addresses, rows = addresses+min(address.rows, 1), rows+address.rows
	}
	if kept < fewestRows || rows < kept-kept/10 {
		return nil
	}
	from := "one address"
	if addresses > 1 {
		from = fmt.Sprint(addresses, " addresses")
	}
	return []string{fmt.Sprintf("%s of %s requests come from %s, as behind a load balancer; viewers then merge, and viewings, delayed starts and startup "+
		"delays mean little. Log the real client, and name it with --columns client=NAME (with --log-format, as in client=http_x_forwarded_for)",
		units.FormatCount(rows), units.FormatCount(kept), from)}
}
