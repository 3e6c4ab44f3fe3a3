// Package research reads the public traces that cache papers are judged by.
package research

import (
	"math"

	"github.com/streamreplay/replay/trace/internal/field"
)

// Format is one publisher's traces.
type Format struct {
	Name, Summary string
	// Example is an invented line.
	Example string
	// layouts are the orders that the fields come in: the publisher's names, each perhaps with a role after a colon.
	layouts []string
	unit    field.Unit
	// reads and others are the operations, in lower case. One that ends in a dot stands for all that start so.
	reads, others string
	// onlyReads is for a field whose words are no operations, but tell the format as well as they do.
	onlyReads bool
	// signature is nil where rows with no header could as well be another format's. Else it must hold of the first rows.
	signature func([]record) bool
	// blockBytes, if not 0, makes a row's count a run of blocks of that size.
	blockBytes int64
	// commasInKeys is for a second field that is not quoted, and ragged for rows that leave out their last fields.
	commasInKeys, ragged bool
	// checkpoint is a line that is no request.
	checkpoint string
}

// The units that no flag names.
const (
	windowsTicks field.Unit = "100 ns since 1601"
	calendar     field.Unit = "YYYYMMDDhhmmss"
)

// Formats lists those that are text.
var Formats = []*Format{
	{
		Name: "twitter", Summary: "Twitter's in-memory caches",
		Example: "0,q:5e1f,6,4096,3,get,0",
		layouts: []string{"timestamp:time key:object key_size value_size:size client_id operation:op ttl:ttl"},
		reads:   "get gets", others: "set add replace cas append prepend delete incr decr",
		signature: always, commasInKeys: true,
	},
	{
		Name: "meta-kv", Summary: "Meta's key-value caches",
		Example: "1600000001,GET,4096,3,40",
		layouts: []string{
			"op_time:time key:object key_size op:op op_count:count size:size cache_hits ttl:ttl",
			"key:object op:op size:size op_count:count key_size ttl:ttl",
			"key:object op:op size:size op_count:count key_size",
		},
		reads: "get get_lease", others: "set set_lease delete",
	},
	{
		Name: "meta-cdn", Summary: "Meta's CDN edges",
		Example: "1714557590250,7b1c,1,48000,48310,310,-1,-1,86400,100,0,0,2,7,1",
		layouts: []string{"timestamp:time cacheKey:object OpType objectSize:whole responseSize:length responseHeaderSize:headers " +
			"rangeStart:offset rangeEnd TTL:ttl SamplingRate:text cache_hit:hit"},
		unit: field.Milliseconds,
	},
	{
		Name: "meta-storage", Summary: "Meta's block storage",
		Example: "1714557592,7b1c-40de,40,4096,131072,21,22,getChunkData.Permanent,3,23,0",
		layouts: []string{"op_time:time block_id:object block_id_size io_size:length io_offset:offset user_name:text user_namespace:text op_name:op op_count:count"},
		reads:   "getchunkdata getchunkdata.", others: "putchunk putchunk.", signature: always,
	},
	{
		Name: "wiki-cdn", Summary: "Wikipedia's upload and text caches",
		Example: "2\t-8106\tjpeg\t4096\t2.1E-4",
		layouts: []string{
			"relative_unix:time hashed_host_path_query:object response_size:size time_firstbyte:text",
			"relative_unix:time hashed_path_query:object image_type:text response_size:size time_firstbyte:text",
		},
	},
	{
		Name: "tencent-photo", Summary: "Tencent's photo caches",
		Example: "20240501095952 7b1c 0 l 4096 1 PHONE 1",
		layouts: []string{"timestamp:time photo_id:object image_format:object size_category:object return_size:size cache_hit:hit terminal_type:op response_time"},
		unit:    calendar, reads: "phone pc", onlyReads: true, signature: always,
	},
	{
		Name: "ibm-cos", Summary: "IBM's Cloud Object Storage",
		Example: "2500 REST.GET.OBJECT 7b1c 9000 0 8999",
		layouts: []string{"timestamp:time request_type:op object_id:object object_size:size first_byte:offset last_byte:last"},
		unit:    field.Milliseconds, reads: "rest.get.object", others: "rest.", signature: always, ragged: true,
	},
	{
		Name: "msr", Summary: "Microsoft Research Cambridge's disks",
		Example: "133590311920000000,web,1,Read,1048576,4096,1201",
		layouts: []string{"Timestamp:time Hostname:object DiskNumber:block Type:op Offset:block Size:size ResponseTime"},
		unit:    windowsTicks, reads: "read", others: "write", signature: dated,
	},
	{
		Name: "spc", Summary: "The Storage Performance Council's disks, as UMass publishes them",
		Example: "1,2048,4096,R,2.000000",
		layouts: []string{"ASU:block LBA:block Size:size Opcode:op Timestamp:time"},
		reads:   "r", others: "w", signature: sectorsInOrder,
	},
	{
		Name: "alibaba-block", Summary: "Alibaba's cloud disks",
		Example: "1,R,1048576,4096,1714557592000000",
		layouts: []string{"device_id:block opcode:op offset:block length:size timestamp:time"},
		unit:    field.Microseconds, reads: "r", others: "w", signature: dated,
	},
	{
		Name: "cloudphysics", Summary: "CloudPhysics's virtual disks, as CSV",
		Example: "1,5600002,28,4096,2048",
		layouts: []string{"version time:time op:op size:size lbn:block"},
		reads:   "8 08 28 a8 88", others: "a 0a 2a aa 8a",
	},
	{
		Name: "arc", Summary: "The ARC paper's runs of blocks",
		Example:    "5000 8 0 0",
		layouts:    []string{"starting_block:block number_of_blocks:count ignore request_number"},
		blockBytes: 512,
	},
	{
		Name: "lirs", Summary: "The LIRS paper's blocks",
		layouts:    []string{"block:block"},
		checkpoint: "*",
	},
	{
		Name: "umass-youtube", Summary: "YouTube requests on the UMass campus",
		Example: "1714557592.125000 192.0.2.200 192.0.2.11 GETVIDEO 7b1c40de9aa 192.0.2.201",
		layouts: []string{"timestamp:time server:text client:text request:op video_id:object content_server:text"},
		reads:   "getvideo", signature: always,
	},
}

func always([]record) bool { return true }

// dated holds of times from 1990 to 2100.
func dated(records []record) bool {
	for _, r := range records {
		if r.time < 631e12 || r.time > 4102e12 {
			return false
		}
	}
	return true
}

// sectorsInOrder holds of whole sectors whose times go up.
func sectorsInOrder(records []record) bool {
	latest, late := int64(math.MinInt64), 0
	for _, r := range records {
		if r.size%512 != 0 {
			return false
		} else if r.time < latest {
			late++
		}
		latest = r.time
	}
	return len(records) > 2 && latest > records[0].time && late <= len(records)/20
}
