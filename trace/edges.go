package trace

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	// rotationEnding is what logrotate and its kin put after a log's name.
	rotationEnding = regexp.MustCompile(`(?:\.\d{1,10}|\.old|\.(?:gz|zst|zstd|bz2|xz))+$`)
	// rotationDate is a date, perhaps with a clock, anywhere in a path. CloudFront follows it with a hash,
	// Traffic Server has a span of two, and IIS a year of two digits.
	rotationDate = regexp.MustCompile(`[-_.]?(?:19|20)\d\d[-_./]?[01]\d[-_./]?[0-3]\d(?:[-_.T]?\d\dh\d\dm\d\ds|(?:[-_T:]?\d\d){1,3}Z?\b|\b)(?:\.[0-9a-f]{8}\b)?|[-_.]1\d{9}\b|\bu_ex\d{6,8}`)
	// rotationNumber stands before the extension, as in access.1.log.
	rotationNumber = regexp.MustCompile(`^([^.]*[^.\d])\.\d{1,3}(\.log)$`)
	isAddress      = regexp.MustCompile(`(?:^|\D)\d{1,3}(?:\.\d{1,3}){3}$`)
)

// edgeNames names each file's edge: its path, less what all the paths start with and what rotation adds.
func edgeNames(paths []string) []string {
	parts := make([][]string, len(paths))
	for i, path := range paths {
		if whole, err := filepath.Abs(path); err == nil {
			path = whole
		}
		parts[i] = strings.Split(filepath.ToSlash(path), "/")
	}
	shared := 0
	for !slices.ContainsFunc(parts, func(p []string) bool { return shared == len(p)-1 || p[shared] != parts[0][shared] }) {
		shared++
	}
	names := make([]string, len(paths))
	for i, p := range parts {
		names[i] = cmp.Or(unrotated(strings.Join(p[shared:], "/")), "edge")
	}
	return names
}

func unrotated(path string) string {
	path = rotationDate.ReplaceAllString(path, "")
	for ending := rotationEnding.FindStringIndex(path); ending != nil && !isAddress.MatchString(path); ending = rotationEnding.FindStringIndex(path) {
		path = path[:strings.LastIndexByte(path, '.')]
	}
	return strings.TrimLeft(rotationNumber.ReplaceAllString(path, "$1$2"), "/")
}
