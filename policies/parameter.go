package policies

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/streamreplay/replay/internal/base/units"
	"github.com/streamreplay/replay/policies/internal/python"
)

// Parameter is a setting that a policy declares. Int, Float, Duration, Bytes
// and Choice make one.
type Parameter interface {
	// Info describes the parameter, for help and documentation.
	Info() ParameterInfo
	check(text string) error
}

// ParameterInfo describes a Parameter.
type ParameterInfo struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	// Takes says which values are allowed.
	Takes string `json:"takes"`
	Help  string `json:"help"`
}

// Setting is a Parameter whose value has type T.
type Setting[T any] struct {
	info  ParameterInfo
	parse func(string) (value T, ok bool)
}

// Args holds the checked parameter values of one use of a policy.
type Args struct {
	values map[string]string
	// A policy in Python has a script once it is allowed to run.
	inPython bool
	script   *python.Script
}

// Info describes the parameter.
func (s Setting[T]) Info() ParameterInfo { return s.info }

// Of returns the value given for the parameter, or its default.
func (s Setting[T]) Of(args Args) T {
	text, given := args.values[s.info.Name]
	if !given {
		text = s.info.Default
	}
	value, _ := s.parse(text)
	return value
}

func (s Setting[T]) check(text string) error {
	if _, ok := s.parse(text); !ok {
		return fmt.Errorf("%s is %q, but it takes %s", s.info.Name, text, s.info.Takes)
	}
	return nil
}

// Int declares a whole number from low to high.
func Int(name string, fallback, low, high int, help string) Setting[int] {
	info := ParameterInfo{name, strconv.Itoa(fallback), fmt.Sprintf("a whole number from %d to %d", low, high), help}
	return Setting[int]{info, func(text string) (int, bool) {
		value, err := strconv.Atoi(text)
		return value, err == nil && value >= low && value <= high
	}}
}

// Float declares a number from low to high.
func Float(name string, fallback, low, high float64, help string) Setting[float64] {
	info := ParameterInfo{name, fmt.Sprint(fallback), fmt.Sprintf("a number from %v to %v", low, high), help}
	return Setting[float64]{info, func(text string) (float64, bool) {
		value, err := strconv.ParseFloat(text, 64)
		return value, err == nil && value >= low && value <= high
	}}
}

// Duration declares a time above zero.
func Duration(name string, fallback time.Duration, help string) Setting[time.Duration] {
	info := ParameterInfo{name, units.FormatDuration(fallback), "a duration above zero, like 30s or 5m", help}
	return Setting[time.Duration]{info, func(text string) (time.Duration, bool) {
		value, err := units.ParseDuration(text)
		return value, err == nil && value > 0
	}}
}

// Bytes declares a size. The fallback is written as a user would, like "1MiB".
func Bytes(name, fallback, help string) Setting[int64] {
	return Setting[int64]{ParameterInfo{name, fallback, "a size, like 512KiB", help}, func(text string) (int64, bool) {
		value, err := units.ParseBytes(text)
		return value, err == nil
	}}
}

// Choice declares one of some words. The first is the default.
func Choice[Word ~string](name, help string, words ...Word) Setting[Word] {
	listed := make([]string, len(words))
	for i, word := range words {
		listed[i] = string(word)
	}
	info := ParameterInfo{name, listed[0], "one of " + strings.Join(listed, ", "), help}
	return Setting[Word]{info, func(text string) (Word, bool) { return Word(text), slices.Contains(listed, text) }}
}
