package trace_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

// lcsFile has a write of object 7 with a TTL, then a read of it.
func lcsFile(version, headerBytes, features int) string {
	order := binary.LittleEndian
	file := make([]byte, headerBytes)
	for at, value := range map[int]uint64{0: 0x123456789abcdef0, 8: uint64(version), 24: 2, headerBytes - 8: 0x123456789abcdef0} {
		order.PutUint64(file[at:], value)
	}
	for _, r := range [][2]uint32{{3, 60}, {12, 0}} {
		file = order.AppendUint64(order.AppendUint64(order.AppendUint32(file, 5), 7), 5e9)
		file = order.AppendUint64(order.AppendUint32(order.AppendUint32(file, r[0]|9<<8), r[1]), 2)
		file = append(file, make([]byte, 4*features)...)
	}
	return string(file)
}

func TestResearchTracesCorners(t *testing.T) {
	for _, c := range []struct {
		format     trace.Format
		text, want string
	}{
		{"", "0,a,b:1,5,10,3,get,0\n1,c,1,20,3,get,0\n", "time,object,size\n0,\"a,b:1\",10\n1,c,20\n"},
		{"", "0,k,1,9,3,get,0\n1,k,1,9,3,set,60\n2,k,1,9,3,get,0\n3,k,1,9,3,set,0\n4,k,1,9,3,get,0\n", "time,object,size,max_age\n0,k,9,\n2,k,9,60\n4,k,9,\n"},
		{"", "size;op_count;op;key\n9;2;GET;k\nsize;op_count;op;key\n8;1;GET;l\n8;1;SAT;l\n", "time,object,size\n0,k,9\n1,k,9\n2,l,8\n"},
		{"", "Exported 2024-05-01\n\nkey,op,size,op_count,key_size\nk,GET,9,2,1\n", "time,object,size\n0,k,9\n1,k,9\n"},
		{"meta-kv", "# cut from a file\n5,k,1,GET,1,9,0,30,11,12\n", "time,object,size,max_age\n5,k,9,30\n"},
		{"", "1500 REST.GET.OBJECT a 90\n2000 REST.GET.OBJECT a 90 80 99\n", "time,object,size,offset,length\n1.5,a,90,0,90\n2,a,90,80,10\n"},
		{"arc", "7 2 0 0\n8 1 0 1\n", "time,object,size\n0,7,512\n1,8,512\n2,8,512\n"},
		{"", lcsFile(3, 8192, 0), "time,object,size,max_age\n5,7,5000000000,60\n"},
		{"", lcsFile(6, 8192, 4), "time,object,size,max_age\n5,7,5000000000,60\n"},
		{"", lcsFile(3, 1024, 0), "time,object,size,max_age\n5,7,5000000000,60\n"},
	} {
		opened, err := openText(t, trace.Options{Format: c.format}, c.text)
		if err != nil {
			t.Errorf("%.80q: %v", c.text, err)
		} else if got := string(saved(t, opened, trace.CSV)); got != c.want {
			t.Errorf("%.80q gave %q, want %q", c.text, got, c.want)
		}
	}
}

func TestBadResearchTracesAreRefusedWithTheirPlace(t *testing.T) {
	whole, gets := lcsFile(3, 8192, 0), strings.Repeat("0,k,1,9,3,get,0\n", 20)
	for _, c := range []struct {
		format     trace.Format
		text, want string
	}{
		{"", gets + "0,k,1,9,3,ge", "line 21: 6 values"},
		{"", gets + "0,k,1,x,3,get,0\n", "line 21: value_size"},
		{"", gets + "0,k,1,-9,3,get,0\n", "line 21: value_size"},
		{"", "0,k,1,9,3,set,0\n", "set: 1"},
		{"msr", gets, "line 1"},
		{"meta-cdn", gets, "does not have the fields of meta-cdn"},
		{"arc", "1 99999999999 0 0\n", "the limit"},
		{"ibm-cos", "1 REST.GET.OBJECT a 90 0", "cut short"},
		{"lcs", gets, "does not start as an lcs file"},
		{"", whole[:len(whole)-1], "record 2"},
		{"", whole[:len(whole)-36], "1 of the 2 records"},
		{"", whole[:4000], "cut short"},
		{"", lcsFile(9, 8192, 0), "versions 1 to 8"},
		{"", "1714557592,17,4000,r,0.5\n1714557593,18,4096,r,0.2\n1714557594,17,4000,w,0.7\n", "fits no format"},
	} {
		if _, err := openText(t, trace.Options{Format: c.format}, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestALongResearchTraceKeepsEveryRead(t *testing.T) {
	var text strings.Builder
	var reads, bytes int64
	for i := range int64(60_000) {
		op := "Write"
		if i%3 != 0 {
			op, reads, bytes = "Read", reads+1, bytes+512*(1+i%7)
		}
		fmt.Fprintf(&text, "%d,web,%d,%s,%d,%d,10\n", 133590311920000000+i*10, i%2, op, i%7*4096, 512*(1+i%7))
	}
	opened := trial.Must(openText(t, trace.Options{}, text.String()))(t)
	if s := opened.Summary(); s.Requests != reads || s.BytesRequested != bytes || s.Objects != 14 || !strings.Contains(opened.Notes()[0], "Write: 20,000") {
		t.Errorf("%+v, with notes %q", s, opened.Notes())
	}
	if _, err := openText(t, trace.Options{}, text.String()+"1335903"); err == nil || !strings.Contains(err.Error(), "line 60001") {
		t.Errorf("cut short: %v", err)
	}
}

func FuzzNamedResearchFormats(f *testing.F) {
	for _, sample := range sampleFiles(f) {
		if sample.options.Format != "" {
			f.Add(string(sample.options.Format), string(trial.Must(os.ReadFile(sample.path))(f)))
		}
	}
	f.Add("lcs", lcsFile(3, 64, 0))
	f.Fuzz(func(t *testing.T, format, content string) {
		checkRows(t, trace.Options{Format: trace.Format(format)}, content)
	})
}

func TestTheFilesOfAResearchTraceAreOne(t *testing.T) {
	opened := trial.Must(openText(t, trace.Options{}, "0,k,1,9,3,set,60\n1,l,1,9,3,get,0\n", "2,k,1,9,3,get,0\n3,l,1,9,3,set,5\n"))(t)
	got, notes := string(saved(t, opened, trace.CSV)), opened.Notes()
	if got != "time,object,size,max_age\n1,l,9,\n2,k,9,60\n" || len(notes) != 1 || !strings.Contains(notes[0], "kept 2 of 4 rows and skipped 2 (set: 2)") {
		t.Errorf("got %q, with notes %q", got, notes)
	}
}
