package settings

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/streamreplay/replay/internal/base/units"
)

type flagValue struct {
	kind, text string
	set        func(string) error
}

func (v *flagValue) Type() string   { return v.kind }
func (v *flagValue) String() string { return v.text }

func (v *flagValue) Set(text string) error {
	v.text = text
	return v.set(text)
}

// Func returns a flag that calls set. Help shows kind as its argument, and
// initial as its default.
func Func(kind, initial string, set func(string) error) pflag.Value {
	return &flagValue{kind, initial, set}
}

// ValueOf returns a flag that parses into target.
func ValueOf[T any](kind string, target *T, parse func(string) (T, error), format func(T) string) pflag.Value {
	return Func(kind, format(*target), func(text string) (err error) {
		*target, err = parse(text)
		return err
	})
}

// List returns a flag of comma-separated items. Repeating the flag adds to them.
func List[T any](target *[]T, parse func(...string) ([]T, error), format func(T) string) pflag.Value {
	var defaults, given []string
	for _, item := range *target {
		defaults = append(defaults, format(item))
	}
	list := &flagValue{kind: "list", text: strings.Join(defaults, ",")}
	list.set = func(text string) (err error) {
		if err := units.CheckCommas(text); err != nil {
			return err
		}
		for item := range strings.SplitSeq(text, ",") {
			given = append(given, strings.TrimSpace(item))
		}
		list.text = strings.Join(given, ",")
		*target, err = parse(given...)
		return err
	}
	return list
}

// Each makes a parser of one item into a parser for List.
func Each[T any](parse func(string) (T, error)) func(...string) ([]T, error) {
	return func(texts ...string) (items []T, err error) {
		items = make([]T, len(texts))
		for i, text := range texts {
			if items[i], err = parse(text); err != nil {
				return nil, err
			}
		}
		return items, nil
	}
}

// Choice returns a flag that takes one of some words.
func Choice[Word ~string](target *Word, words ...Word) pflag.Value {
	var listed []string
	for _, word := range words {
		listed = append(listed, string(word))
	}
	return Func(strings.Join(listed, "|"), string(*target), func(text string) error {
		if *target = Word(text); !slices.Contains(words, *target) {
			return fmt.Errorf("choose one of %s", strings.Join(listed, ", "))
		}
		return nil
	})
}

// rangeValue returns a flag that takes "low-high", or one value for both.
func rangeValue[T any](kind string, low, high *T, parse func(string) (T, error), initial string) pflag.Value {
	return Func(kind, initial, func(text string) (err error) {
		first, second, isRange := strings.Cut(text, "-")
		if *low, err = parse(first); err == nil && isRange {
			*high, err = parse(second)
		} else {
			*high = *low
		}
		return err
	})
}

// Count returns a flag for a whole number, such as 20M.
func Count(target *int64) pflag.Value {
	return ValueOf("count", target, units.ParseCount, func(count int64) string { return strconv.FormatInt(count, 10) })
}

// Bytes returns a flag for a size.
func Bytes(target *int64) pflag.Value {
	return ValueOf("size", target, units.ParseBytes, func(bytes int64) string {
		if bytes == 0 {
			return ""
		}
		return strings.ReplaceAll(units.FormatBytes(bytes), " ", "")
	})
}

// rateValue returns a flag for bit/s.
func rateValue(target *int64) pflag.Value {
	return ValueOf("rate", target, units.ParseRate, FormatRate)
}

// FormatRate writes a rate as a flag takes it.
func FormatRate(rate int64) string {
	return strings.ReplaceAll(units.FormatRate(float64(rate)), " ", "")
}

// durationValue returns a flag for a time.
func durationValue(target *time.Duration) pflag.Value {
	return ValueOf("duration", target, units.ParseDuration, func(duration time.Duration) string {
		if duration == 0 {
			return ""
		}
		return units.FormatDuration(duration)
	})
}
