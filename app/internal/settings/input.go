package settings

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/trace"
)

// BindInput declares the flags, and returns the options that they fill.
func BindInput(flags *pflag.FlagSet) *trace.Options {
	options := &trace.Options{}
	var formats []string
	for _, format := range trace.Formats() {
		formats = append(formats, string(format.Name))
	}
	Under(flags, Input, func() {
		flags.StringVar((*string)(&options.Format), "input-format", "", "read as this `format`, whatever the content suggests; replay formats lists them")
		Offer(flags.Lookup("input-format"), formats...)
		flags.Var(Func("list", "", func(text string) error {
			if options.Columns == nil {
				options.Columns = map[string]string{}
			}
			for pair := range strings.SplitSeq(text, ",") {
				name, header, _ := strings.Cut(pair, "=")
				if header == "" {
					return fmt.Errorf("%q is not a mapping; write it like time=ts,object=url", pair)
				}
				options.Columns[strings.TrimSpace(name)] = strings.TrimSpace(header)
			}
			return nil
		}), "columns", "the file's names or numbers for a trace's or a log's columns, like time=ts,object=request.url,status=4; NAME=- leaves one out")
		flags.Var(Func("largest|version", "largest", func(text string) error {
			if options.VersionOnResize = text == "version"; !options.VersionOnResize && text != "largest" {
				return fmt.Errorf("%q is neither largest nor version", text)
			}
			return nil
		}), "on-resize", "when an object's size varies, keep the largest, or make each size a new object")
		flags.StringVar(&options.LogFormat, "log-format", "", "the format of the logs, from nginx, Apache, Varnish, Squid, HAProxy, Traffic Server or Envoy, as `text` in single quotes")
		flags.StringVar(&options.Query, "query", "", "the `rule` for how much of a URL's query is part of the object: keep (the default), drop, or a list like keep=id,v or drop=token")
		flags.StringVar(&options.VideoPattern, "video-pattern", "", "a regular `expression` with the groups title and position, for HLS and DASH pieces, or none (default: the usual names)")
		flags.BoolVar(&options.Strict, "strict", false, "refuse a log at its first unreadable line, rather than skip and count it")
		flags.Var(Choice(&options.EpochUnit, "s", "ms", "us", "ns", "spreadsheet"), "epoch-unit", "what a time that is a bare number counts (default: told from its size)")
		flags.Var(Choice(&options.DateOrder, "dmy", "mdy"), "date-order", "whether a date like 01/02/2024 starts with the day or the month")
		flags.Var(Choice(&options.Decimal, "point", "comma"), "decimal", "the decimal mark, where a number like 1.500 leaves it open")
		flags.StringVar(&options.Encoding, "encoding", "", "the `name` of the code page of text that is not Unicode, like windows-1252 or gbk")
	})
	return options
}

// Recipe writes out every option that can change what a file reads as. Stored results
// hold its digest, so the text is fixed: a new option is appended only when it is set.
func Recipe(o trace.Options) string {
	recipe := fmt.Sprintf("{Format:%s Columns:%v VersionOnResize:%t LogFormat:%s Query:%s VideoPattern:%s Strict:%t "+
		"EpochUnit:%s DateOrder:%s Decimal:%s Encoding:%s OnFile:<nil> OnSkip:<nil>}",
		o.Format, o.Columns, o.VersionOnResize, o.LogFormat, o.Query, o.VideoPattern, o.Strict, o.EpochUnit, o.DateOrder, o.Decimal, o.Encoding)
	if o.EdgesFromFiles {
		recipe += " EdgesFromFiles"
	}
	if o.Subrequests {
		recipe += " Subrequests"
	}
	return recipe
}
