package nginxconf

import (
	"path/filepath"
	"slices"
	"strings"
)

type accessLog struct{ path, format string }

func (c *Config) readLogs() error {
	formats := map[string]string{"combined": ""}
	for _, d := range c.http.own["log_format"] {
		parts := d.args[1:]
		if strings.HasPrefix(parts[0], "escape=") {
			parts = parts[1:]
		}
		formats[d.args[0]] = strings.Join(parts, "")
	}
	for _, s := range c.cached {
		logs := s.inherited("access_log")
		c.LogsSubrequests = c.LogsSubrequests || strings.EqualFold(s.value("log_subrequest"), "on")
		if off := slices.IndexFunc(logs, func(d *directive) bool { return d.args[0] == "off" }); off >= 0 {
			c.warn(logs[off], "%s is cached but not logged, so the model lacks its requests and the space that they take", s.title())
			continue
		}
		for _, d := range logs {
			name := "combined"
			if len(d.args) > 1 && !strings.Contains(d.args[1], "=") {
				name = d.args[1]
			}
			format, isDefined := formats[name]
			if !isDefined {
				return d.errorf("no log_format is named %s; give the main nginx.conf, with the files that it includes", excerpt(name))
			}
			if condition := option(d, "if"); condition != "" {
				c.warn(d, "only requests with %s are logged here, so the model lacks the others", condition)
			}
			if c.logs = append(c.logs, accessLog{d.args[0], format}); format != c.logs[0].format && filepath.Base(d.args[0]) == filepath.Base(c.logs[0].path) {
				c.warn(d, "this log has two formats, and is read in the first; --log-format chooses another")
			}
		}
	}
	c.LogFormat = c.LogFormatOf(nil)
	return nil
}

// LogFormatOf returns the format of the access log that the first known of these files is, or is a rotation of.
// Failing that it is the first that goes to a file.
func (c *Config) LogFormatOf(paths []string) string {
	for _, path := range paths {
		format, longest := "", 0
		for _, log := range c.logs {
			if name := filepath.Base(log.path); len(name) > longest && strings.HasPrefix(filepath.Base(path), name) {
				format, longest = log.format, len(name)
			}
		}
		if longest > 0 {
			return format
		}
	}
	if len(c.logs) == 0 {
		return ""
	}
	return c.logs[max(0, slices.IndexFunc(c.logs, func(log accessLog) bool { return !strings.HasPrefix(log.path, "syslog:") }))].format
}
