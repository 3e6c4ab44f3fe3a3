package trace_test

import (
	"strings"
	"testing"

	"github.com/streamreplay/replay/tools/trial"
	"github.com/streamreplay/replay/trace"
)

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const want = "0 a 0+1500/1500; 0.5 b 0+2000/2000"
	for _, c := range []logCase{
		{log: "time,object,size\r1715947200,a,1500\r1715947200.5,b,2000\r"},
		{log: "Requests by time\nExported,today\n\n Time , Object ID , Size (bytes) \n1715947200,a,1500\n,,\n1715947200.5,b,2000\n", note: "above the table, skipped: 2"},
		{log: "sep=;\ntime;object;size\n1715947200;a;1.500\n1715947200,5;b;2.000\n"},
		{log: "time\tobject\tsize\n1 715 947 200\ta\t1\u00a0500\n1 715 947 200,5\tb\t2\u202f000,0\n"},
		{log: "time,object,size,\n1715947200,a,\"1,500\"\n1.7159472005E+09,b,2000.0,\n"},
		{log: "time,object,size\n1715947200,a,1500\n\ufefftime,object,size\n1715947200.5,b,2000\n"},
		{log: "# time id size\n1715947200 a 1500\n1715947200.5 b 2000\n"},
		{log: "# made by a tool\n1715947200 a 1500\n1715947200.5 b 2000\n", note: "above the table"},
		{log: "A report\t\t\n\t\t\n1715947200\ta\t1500\n1715947200.5\tb\t2000\n", note: "above the table"},
		{log: "1715947200;a;1500\n1715947200,5;b;2000\n"},
		{log: "ts,key,bytes\n1715947200000,a,1500\n1715947200500,b,2000\n"},
		{log: "ts,key,size\n1715947200000000000,a,1500\n1715947200500000001,b,2000\n"},
		{log: "time,object,size\n5/17/2024 12:00 PM,a,1500\n5/17/24 12:00:00.5 pm,b,2000\n"},
		{log: "time,object,size\n17 May 2024 12:00:00 GMT,a,1500\n\"May 17, 2024 @ 17:30:00.500 +05:30\",b,2000\n"},
		{log: "time,object,size\n45429.5,a,1500\n45429.500005787,b,2000\n", options: trace.Options{EpochUnit: "spreadsheet"}},
		{log: "date,time,object,size\n2024/05/17,12:00:00,a,1500\n2024/05/17,12:00:00.5,b,2000\n"},
	} {
		opened, err := openText(t, c.options, c.log)
		if err != nil {
			t.Errorf("%q: %v", c.log, err)
		} else if got := brief(t, opened); got != want || !strings.Contains(strings.Join(opened.Notes(), "\n"), c.note) {
			t.Errorf("%q gave %s with notes %q", c.log, got, opened.Notes())
		}
	}
}

func TestAmbiguityNamesTheFlagThatSettlesIt(t *testing.T) {
	for _, c := range []logCase{
		{log: "time,object\n01/02/1970,a\n", note: "--date-order", options: trace.Options{DateOrder: "mdy"}, want: "86400,a,1"},
		{log: "time,object\n02/01/1970,a\n", note: "--date-order", options: trace.Options{DateOrder: "dmy"}, want: "86400,a,1"},
		{log: "object;size\na;2.000\n", note: "--decimal", options: trace.Options{Decimal: "comma"}, want: "0,a,2000"},
		{log: "time,object,size\n0.5,a,1.500\n", note: "--decimal", options: trace.Options{Decimal: "comma"}, want: "0.5,a,1500"},
		{log: "time,object\n0,a\n1715947200000,b\n", note: "--epoch-unit", options: trace.Options{EpochUnit: "ms"}, want: "1715947200,b,1"},
		{log: "time,object\n1715947200000,b\n1715947201,a\n", note: "--epoch-unit", options: trace.Options{EpochUnit: "ms"}, want: "1715947.201,a,1"},
		{log: "time,object,size\n45429.5,a,1\n", note: "--epoch-unit", options: trace.Options{EpochUnit: "spreadsheet"}, want: "1715947200,a,1"},
		{log: "object,size\ncaf\xe9,1\n", note: "--encoding", options: trace.Options{Encoding: "windows-1252"}, want: "0,café,1"},
		{log: "Some notes on caching\nfirst\n", note: "--input-format keys", options: trace.Options{Format: trace.Keys}, want: "1,first,1"},
	} {
		if opened, err := openText(t, trace.Options{}, c.log); err == nil && !strings.Contains(strings.Join(opened.Notes(), ""), c.note) || err != nil && !strings.Contains(err.Error(), c.note) {
			t.Errorf("%q: neither a note nor the error %v names %s", c.log, err, c.note)
		}
		if got := saved(t, trial.Must(openText(t, c.options, c.log))(t), trace.CSV); !strings.Contains(string(got), "\n"+c.want+"\n") {
			t.Errorf("%q gave %q, want %s", c.log, got, c.want)
		}
	}
}

func TestWhatIsNotATraceIsNotTakenForKeys(t *testing.T) {
	for _, text := range []string{"{}\n", `{"a":1}`, "[1]\n", "<html>\n<body>\n", "title\nsome prose follows\n", "PAR1", "PAR1\x15\x04", "PK\x03\x04ab", "t,o,s\n1,2,3\n"} {
		if opened, err := openText(t, trace.Options{}, text); err == nil {
			t.Errorf("%q gave %s", text, brief(t, opened))
		}
	}
	record := saved(t, trial.Text(t, "time,object,size\n1715947200,4702394921427289928,1094861636\n"), trace.OracleGeneral)
	for kept := 1; kept < len(record); kept++ {
		if opened, err := openText(t, trace.Options{}, string(record[:kept])); err == nil {
			t.Errorf("%d bytes of an oracleGeneral record gave %s", kept, brief(t, opened))
		}
	}
}

func TestMergingFiles(t *testing.T) {
	const timed, timeless = "time,object,size\n5,a,1\n", "object,size\nb,1\n"
	for _, files := range [][]string{{timed, timeless}, {timeless, timed}} {
		if _, err := openText(t, trace.Options{}, files...); err == nil || !strings.Contains(err.Error(), "rows without") {
			t.Errorf("%q: got %v", files, err)
		}
	}
	merged := trial.Must(openText(t, trace.Options{}, timed, "", string(compressed(t, []byte(timed), gzipped))))(t)
	if notes := merged.Notes(); merged.Summary().Requests != 2 || len(notes) != 1 || !strings.Contains(notes[0], "a copy") {
		t.Errorf("%d requests, with notes %q", merged.Summary().Requests, notes)
	}
}
