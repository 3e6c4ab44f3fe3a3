package nginxconf

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/text/encoding/unicode"
)

// folder writes nginx.conf, and the files that follow it under `-- name --` lines, and returns the first's path.
func folder(t *testing.T, content string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "copy [1]")
	if err := txtar.Write(txtar.Parse([]byte("-- nginx.conf --\n"+content)), dir); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "nginx.conf")
}

func load(t *testing.T, content, zone string) *Config {
	t.Helper()
	c, err := Load(folder(t, content), zone)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

const zoneLine = "proxy_cache_path /c keys_zone=z:1m;\n"

// site is a configuration with one cached location.
func site(inHTTP, inLocation string) string {
	return "http { " + zoneLine + inHTTP + "\nserver { location / { proxy_pass http://o; proxy_cache z;\n" + inLocation + "\n} } }\n"
}

func (c *Config) summary() string {
	return fmt.Sprint(c.Zone, c.MaxSize, c.Parameters, c.Locations, c.LogFormat, c.Query)
}

const estate = `events {}
stream { server { listen 53; proxy_pass dns; } }
http {
    include mime.types;
    log_format short '$remote_addr "$request"';
    log_format edge escape=json '$msec "$request" '   # a comment between the parts
                    "$status \"$http_range\"";
    access_log /var/log/nginx/short.log short;
    proxy_cache_lock ON;
    log_subrequest on;
    proxy_cache_valid 404 1m;
    proxy_cache_valid any 5m;
    proxy_set_header Host $host;
    include /etc/nginx/conf.d/*.conf;
    include /etc/nginx/sites-enabled/*;
}
-- conf.d/caches.conf --
proxy_cache_path /var/cache/video levels=1:2 keys_zone=video:64m max_size=2G inactive=1h30m manager_files=500;
proxy_cache_path /var/cache/api keys_zone=api:1m;
proxy_cache_path /var/cache/spare keys_zone=spare:1m;
-- conf.d/.hidden.conf --
not { a configuration
-- snippets/pass.conf --
proxy_pass http://origin;
-- sites-enabled/cdn --
server {
    server_name cdn.example.com;
    access_log /var/log/nginx/cdn.log edge buffer=32k;
    access_log /var/log/nginx/cdn.log.brief short;
    proxy_cache video;
    location ~* "\.m3u8{1}$" {
        include snippets/pass.conf;
        proxy_cache_valid 2s;
        proxy_cache_lock off;
        proxy_cache_use_stale error updating;
        proxy_ignore_headers set-cookie X-Accel-Expires Cache-Control;
    }
    location / { include snippets/pass.conf; proxy_cache_min_uses 2; }
    location /api/ { include snippets/pass.conf; proxy_cache api; }
}
`

func TestInheritanceAcrossACopiedFolder(t *testing.T) {
	c := load(t, estate, "video")
	want := Config{
		Zone: "video", MaxSize: 2 << 30, Parameters: []string{"keys_zone=64m", "inactive=1h30m", "manager_files=500"},
		Locations: []Location{
			{"location /", []string{"proxy_cache_valid=5m", "proxy_cache_valid_206=5m", "proxy_cache_lock=on", "proxy_cache_min_uses=2"}},
			{`location ~* \.m3u8{1}$`, []string{"proxy_cache_valid=2s", "proxy_cache_lock=off", "proxy_cache_use_stale=updating", "proxy_ignore_headers=Cache-Control+Set-Cookie"}},
			{"not cached in video", []string{"proxy_cache=off"}},
		},
		LogFormat: `$msec "$request" $status "$http_range"`, Query: "keep",
	}
	if c.summary() != want.summary() || c.Warnings != nil || !c.LogsSubrequests {
		t.Errorf("got  %s\nwant %s\n%q", c.summary(), want.summary(), c.Warnings)
	}
	if got := c.LogFormatOf([]string{"old/cdn.log.brief.2.gz"}); got != `$remote_addr "$request"` {
		t.Errorf("the second log's format is %q", got)
	}
}

func TestSavedAnotherWayReadsTheSame(t *testing.T) {
	plain := site("# a comment\nlog_format f '$msec';\naccess_log a f;", "proxy_cache_valid 1h;")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	want := load(t, plain, "").summary()
	for name, content := range map[string]string{
		"CRLF": strings.ReplaceAll(plain, "\n", "\r\n"), "CR": strings.ReplaceAll(plain, "\n", "\r"), "BOM": "\ufeff" + plain, "UTF-16": wide,
		"Latin-1":     "# caf\xe9\n" + plain,
		"inside http": strings.TrimSuffix(strings.TrimPrefix(plain, "http {"), "}\n"),
		"nginx -T": "nginx: configuration file /srv/nginx.conf test is successful\n# configuration file /srv/nginx.conf:\ninclude d/*.conf;\n\n" +
			"# configuration file /srv/d/a.conf:\n" + plain,
	} {
		path := filepath.Join(t.TempDir(), "nginx.conf")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if c, err := Load(path, ""); err != nil || c.summary() != want {
			t.Errorf("%s: %v, %+v", name, err, c)
		}
	}
}

func TestACopiedLinkFollowsTheCopy(t *testing.T) {
	path := folder(t, "include /etc/nginx/sites-enabled/*;\n-- sites-enabled/.keep --\n-- sites-available/default --\n"+site("", ""))
	if err := os.Symlink("/etc/nginx/sites-available/default", filepath.Join(filepath.Dir(path), "sites-enabled", "default")); err != nil {
		t.Skip(err)
	}
	if _, err := Load(path, ""); err != nil {
		t.Error(err)
	}
}

func TestErrorsNameThePlace(t *testing.T) {
	for content, want := range map[string]string{
		estate: "uses 2 caches (video, api); choose one with --zone",
		"include a;\n-- a --\n\ninclude ./nginx.conf;": "a:2: include loop",
		"\ninclude gone.conf;":                         "nginx.conf:2: cannot include",
		"include d;\n-- d/a --\n":                      "not an ordinary file",
		"http {\n server {\n}":                         "nginx.conf:1: the file ends before",
		"a;\n}":                                        `nginx.conf:2: this "}" closes nothing`,
		"a 'b;\n":                                      "nginx.conf:1: the ' that opens here",
		"http {}":                                      "no proxy_cache_path",
		zoneLine:                                       "nginx.conf:1: no location is cached in z",
		strings.Repeat("a {", 200):                     "nested more than",
		site("", "proxy_cache_lock yes;"):              `nginx.conf:4: proxy_cache_lock is "yes"; give on or off`,
		site("", "proxy_cache_valid 1h 200;"):          "nginx.conf:4: proxy_cache_valid has",
		site("", "slice 1mb;"):                         "nginx.conf:4: slice is",
		site("", "gzip on\nproxy_cache_lock on;"):      `nginx.conf:4: "gzip" runs on into proxy_cache_lock`,
		site("", "\u00a0proxy_cache_lock on;"):         "is not a directive",
		site("", "access_log a missing;"):              "nginx.conf:4: no log_format",
		site(zoneLine, ""):                             "nginx.conf:2: the zone z is already declared",
		strings.Replace(site("", ""), ":1m", ":1m max_size=${SIZE}", 1): "nginx.conf:1: max_size is",
		strings.Replace(site("", ""), ":1m", ":1m maxsize=1g", 1):       `did you mean "max_size"`,
		strings.Replace(site("", ""), "cache z", "cache y", 1):          "nginx.conf:3: no proxy_cache_path declares the zone y",
	} {
		if _, err := Load(folder(t, content), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", content, err, want)
		}
	}
}

func TestIncludesThatMultiplyAreRefused(t *testing.T) {
	content := "# configuration file /n/0:\n"
	for level := 1; level < 40; level++ {
		content += fmt.Sprintf("include %d; include %[1]d;\n#%s\n# configuration file /n/%[1]d:\n", level, strings.Repeat("-", 1<<15))
	}
	if _, err := Load(folder(t, content), ""); err == nil || !strings.Contains(err.Error(), "passes the limit") {
		t.Errorf("got %v", err)
	}
}

func TestQueryFollowsTheKey(t *testing.T) {
	for _, test := range []struct{ http, location, query, warning string }{
		{"", "proxy_cache_key $host$uri;", "drop", ""},
		{"", "proxy_cache_key ${uri}$is_args$args;", "keep", ""},
		{"", `proxy_cache_key "$uri|$arg_v|$arg_Id";`, "keep=Id,v", ""},
		{"", "set $k $request_uri; set $k $uri$arg_v; proxy_cache_key $k;", "keep=v", ""},
		{"", `set $args ""; proxy_cache_key $uri$is_args$args;`, "drop", ""},
		{`map $request_uri $p { "~^(?<path>[^?]*)" $path; }`, "proxy_cache_key $p;", "drop", ""},
		{`map $args $a { ~(.*)utm=.* $1; default $args; }`, "proxy_cache_key $uri$a;", "keep", "through a map"},
		{"", "set $k $uri; if ($arg_x) { set $k $request_uri; } proxy_cache_key $k;", "keep", "through a map or an if"},
		{"map $http_accept $webp { ~webp 1; }", "proxy_cache_key $uri$webp;", "drop", "$http_accept"},
		{"", "proxy_cache_key $from_lua;", "keep", "$from_lua"},
	} {
		c := load(t, site(test.http, test.location), "")
		if warnings := strings.Join(c.Warnings, "\n"); c.Query != test.query || !strings.Contains(warnings, test.warning) || test.warning == "" && warnings != "" {
			t.Errorf("%s: %s, with %q", test.location, c.Query, warnings)
		}
	}
}

const lua = `access_by_lua_block {
  local a, b = "}\"", { '{' } -- it's }
  --[==[ ]] } ]==] local c = #[[ } ]]
}
`

func TestWhatIsNotModelledIsNamed(t *testing.T) {
	for location, want := range map[string]string{
		lua:                                   "nginx.conf:4: access_by_lua_block runs Lua",
		lua + "proxy_no_cache $cookie_user;":  "nginx.conf:8: proxy_no_cache $cookie_user",
		"slice 1m;":                           "slice does nothing",
		"proxy_set_header Range $http_range;": "passing Range upstream",
		"proxy_cache_lok on;":                 "proxy_cache_lok",
		"location /s/ { root /www; }":         "serves files of its own",
		"include extra/*.conf;":               "the folder of extra/*.conf is not here",
		"access_log off;":                     "not logged",
		"location ~ ^/(?!a) { }":              "needs PCRE",
	} {
		if c := load(t, site("", location), ""); !slices.ContainsFunc(c.Warnings, func(w string) bool { return strings.Contains(w, want) }) {
			t.Errorf("%s: got %q, want %q", location, c.Warnings, want)
		}
	}
}

func TestLocate(t *testing.T) {
	c := load(t, strings.ReplaceAll(zoneLine+`proxy_cache z;
	server { server_name a.example; return 301 https://a.example; }
	server {
		server_name a.example;
		location /v/ { PASS location ~ \.ts$ { PASS } location /v/deep/ { PASS } }
		location / { PASS }
		location = /v/one.ts { PASS }
		location ^~ /static/ { PASS }
		location ~* \.(ts|jpg)$ { PASS }
		location /live/ { PASS proxy_buffering off; }
		location /me/ { PASS proxy_no_cache 1; }
		location /files/ { try_files $uri @rest; }
		location @rest { PASS }
	}
	server { server_name *.b.example; location /b/ { PASS } }`, "PASS", "proxy_pass http://o;"), "")
	for object, want := range map[string]string{
		"/x?y.ts": "location /", "17": "location /", "/v/a": "location /v/", "//%76/./a": "location /v/", "/v": "location /",
		"/v/a.ts": `location ~ \.ts$`, "/v/deep/a.ts": `location ~ \.ts$`, "/v/deep/a": "location /v/deep/", "/v/one.ts": "location = /v/one.ts",
		"/v/a.JPG": `location ~* \.(ts|jpg)$`, "/static/a.jpg": "location ^~ /static/", "/files/a": "location @rest",
		"/live/a": "not cached in z", "/me/a": "not cached in z", "https://A.example:443/v/a": "location /v/",
		"x.b.example/b/a": "location /b/", "x.b.example/v/a": "not cached in z", "other.example/v/a": "location /v/",
	} {
		if got := c.Locations[c.Locate(object)].Name; got != want {
			t.Errorf("%s is in %s, want %s", object, got, want)
		}
	}
}

func TestValues(t *testing.T) {
	for written, want := range map[string]time.Duration{"90": 90 * time.Second, "1h 30m": 90 * time.Minute, "1M": 30 * day, "1m500ms": 60500 * time.Millisecond} {
		if got, ok := ParseTime(written); !ok || got != want {
			t.Errorf("%s is %v", written, got)
		}
	}
	for _, bad := range []string{"", "1.5h", "1m1h", "-1", "1kb", "99999999999g"} {
		if timeKind.accepts(bad) || sizeKind.accepts(bad) {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestAnEditedCopyStandsAloneAndChangesOnlyItsCache(t *testing.T) {
	edited, err := load(t, estate, "video").Edit(Setting{"inactive", "7d"}, Setting{"proxy_cache_lock", "on"}, Setting{"slice", "1m"})
	if err != nil {
		t.Fatal(err)
	}
	c := load(t, edited.Text, "video")
	want := `[keys_zone=64m inactive=7d manager_files=500] ` +
		`[proxy_cache_valid=5m proxy_cache_valid_206=5m proxy_cache_lock=on proxy_cache_min_uses=2 slice=1m] ` +
		`[proxy_cache_valid=2s proxy_cache_valid_206=2s proxy_cache_lock=on proxy_cache_use_stale=updating slice=1m proxy_ignore_headers=Cache-Control+Set-Cookie]`
	if got := fmt.Sprint(c.Parameters, c.Locations[0].Parameters, c.Locations[1].Parameters); got != want || c.Warnings != nil {
		t.Errorf("got  %s\nwant %s\n%q", got, want, c.Warnings)
	}
	if headers := c.cached[0].words("proxy_set_header"); !slices.Equal(headers, []string{"Range", "$slice_range", "Host", "$host"}) {
		t.Errorf("the inherited header must be repeated, but the location has %q", headers)
	}
	if before, after := load(t, estate, "api").summary(), load(t, edited.Text, "api").summary(); before != after {
		t.Errorf("the other cache went from %s to %s", before, after)
	}
}

func TestSliceIsNotHandedDownToAnotherCache(t *testing.T) {
	c := load(t, site("", "location /a { proxy_pass http://o; proxy_cache off; }"), "")
	if _, err := c.Edit(Setting{"slice", "1m"}); err == nil {
		t.Error("the nested location would have been sliced")
	}
}

// FuzzLoad holds that whatever is read can be located in, and edited into something that reads back.
func FuzzLoad(f *testing.F) {
	f.Add(site("map $args $a { default $a; }", lua+"proxy_cache_key '$uri$a'; location ~ a { try_files a @b; }"), "/a")
	f.Add(site("log_format f escape=json a; access_log a f;", "if ($a) { set $b 1; } slice 1m; proxy_cache_valid any 1h;"), "h/a?b")
	read := func(content string) (*Config, error) {
		// As a dump, it includes nothing from the disk.
		top, err := parse(&source{path: "f", text: "# configuration file /f:\n" + content}, "/")
		if err != nil {
			return nil, err
		}
		return interpret(top, "")
	}
	f.Fuzz(func(t *testing.T, content, object string) {
		c, err := read(content)
		if err != nil {
			return
		}
		_ = c.Locations[c.Locate(object)]
		if edited, err := c.Edit(Setting{"max_size", "3m"}, Setting{"slice", "1m"}); err == nil {
			if again, err := read(edited.Text); err != nil || again.MaxSize != 3<<20 {
				t.Errorf("%v:\n%s", err, edited.Text)
			}
		}
	})
}
