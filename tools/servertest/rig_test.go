//go:build unix

package servertest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/streamreplay/replay"
)

const asReplay = "SERVERTEST_AS_REPLAY"

// TestMain makes the test binary double as replay.
func TestMain(m *testing.M) {
	if os.Getenv(asReplay) != "" {
		replay.Main()
	}
	os.Exit(m.Run())
}

// rig is a folder, and the addresses of a proxy and its origin.
type rig struct {
	testing.TB
	dir, proxy, origin string
}

func newRig(tb testing.TB) *rig {
	tb.Helper()
	if t, isTest := tb.(*testing.T); isTest {
		if os.Getenv("REPLAY_SERVERS") == "" {
			t.Skip("`make test-servers` runs this")
		}
		t.Parallel()
	}
	r := &rig{TB: tb, dir: tb.TempDir()}
	r.proxy, r.origin = r.freeAddress(), r.freeAddress()
	return r
}

func (r *rig) check(err error) {
	if r.Helper(); err != nil {
		r.Fatal(err)
	}
}

var portsTried atomic.Int64

// freeAddress stays below the ports that the system gives to clients, which could take one before its server does.
func (r *rig) freeAddress() string {
	for range 1000 {
		address := fmt.Sprint("127.0.0.1:", 20_000+(int64(os.Getpid())*64+portsTried.Add(1))%10_000)
		if listener, err := net.Listen("tcp", address); err == nil {
			r.check(listener.Close())
			return address
		}
	}
	r.Fatal("no port is free")
	return ""
}

// write saves a file, with the rig's own values in place of DIR, PROXY and ORIGIN.
func (r *rig) write(name, content string) {
	content = strings.NewReplacer("DIR", r.dir, "PROXY", r.proxy, "ORIGIN", r.origin).Replace(content)
	r.check(os.WriteFile(filepath.Join(r.dir, name), []byte(content), 0o644))
}

// program also looks where Debian keeps servers.
func program(name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	return exec.LookPath("/usr/sbin/" + name)
}

// start runs a server until the returned function is called, or the test ends.
func (r *rig) start(name string, args ...string) (stop func()) {
	path, err := program(name)
	r.check(err)
	ctx, cancel := context.WithCancel(context.Background())
	command, output, ended := exec.CommandContext(ctx, path, args...), new(bytes.Buffer), make(chan struct{})
	command.Stdout, command.Stderr, command.WaitDelay = output, output, 10*time.Second
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	stop = func() { cancel(); <-ended }
	r.Cleanup(stop)
	go func() { err = command.Run(); close(ended) }()
	for deadline := time.After(time.Minute); ; {
		if connection, err := net.Dial("tcp", r.proxy); err == nil {
			r.check(connection.Close())
			return stop
		}
		select {
		case <-ended:
			r.Fatalf("%s: %v\n%s", name, err, output)
		case <-deadline:
			cancel()
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// configureNginx keeps the cached location in an included file, as Debian does.
func (r *rig) configureNginx(cache, location string) {
	r.write("nginx.conf", `pid DIR/nginx.pid;
error_log stderr error;
events { worker_connections 1000; }
http {
    log_format edge '$remote_addr [$time_local] "$request" $status $body_bytes_sent $msec $request_time "$http_range" '
                    '"$sent_http_content_range" $upstream_cache_status $upstream_response_time "$sent_http_cache_control"';
    access_log DIR/access.log edge;
    client_body_temp_path DIR/body;
    proxy_temp_path DIR/proxy;
    fastcgi_temp_path DIR/fastcgi;
    uwsgi_temp_path DIR/uwsgi;
    scgi_temp_path DIR/scgi;
    proxy_cache_path DIR/cache keys_zone=content:10m use_temp_path=off `+cache+`;
    proxy_http_version 1.1;
    proxy_set_header Connection "";
    upstream backend { server ORIGIN; keepalive 32; }
    include *.site;
}
`)
	r.write("cdn.site", `server {
    listen PROXY;
    location / {
        proxy_pass http://backend;
        proxy_cache content;
        `+location+`
    }
}
`)
}

// startNginx starts it with an empty cache.
func (r *rig) startNginx(configuration string) (stop func()) {
	r.check(os.RemoveAll(filepath.Join(r.dir, "cache")))
	global := "daemon off;"
	if os.Geteuid() == 0 {
		global += " user root;" // or the workers could not enter the folder
	}
	return r.start("nginx", "-e", "stderr", "-c", filepath.Join(r.dir, configuration), "-g", global)
}

func (r *rig) startVarnish(settings ...string) {
	host, port, _ := net.SplitHostPort(r.origin)
	r.write("default.vcl", fmt.Sprintf("vcl 4.1;\nbackend default { .host = %q; .port = %q; }\n", host, port))
	r.start("varnishd", append([]string{"-F", "-j", "none", "-T", "none", "-n", filepath.Join(r.dir, "varnish"),
		"-a", r.proxy, "-f", filepath.Join(r.dir, "default.vcl"), "-p", "thread_pool_min=20"}, settings...)...)
}

// run returns the rows that a command prints as JSON.
func run[Row any](r *rig, line string) (rows []Row, _ *os.ProcessState, warnings string) {
	r.Helper()
	binary, err := os.Executable()
	r.check(err)
	command, stderr := exec.CommandContext(r.Context(), binary, append(strings.Fields(line), "--format", "json")...), new(strings.Builder)
	command.Dir, command.Env, command.Stderr = r.dir, append(os.Environ(), asReplay+"=1"), stderr
	output, err := command.Output()
	if err != nil || json.Unmarshal(output, &rows) != nil || len(rows) == 0 {
		r.Fatalf("replay %s: %v\n%s%s", line, err, output, stderr)
	}
	if strings.Contains(stderr.String(), "pace") {
		r.Log(stderr)
	}
	return rows, command.ProcessState, stderr.String()
}

type counts struct {
	Requests       float64 `json:"requests"`
	OriginBytes    float64 `json:"origin_bytes"`
	OriginRequests float64 `json:"origin_requests"`
	Elapsed        float64 `json:"elapsed_s"`
}

func (r *rig) liveCommand() string {
	return "live trace.csv --proxy http://" + r.proxy + " --origin " + r.origin
}

func (r *rig) counts(line string) counts {
	r.Helper()
	rows, _, _ := run[counts](r, line)
	return rows[0]
}
