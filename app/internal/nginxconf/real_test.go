//go:build unix

package nginxconf

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// randomLocations nests them as nginx allows. Each answers with its own proxy_cache_min_uses, which numbers it.
func randomLocations(random *rand.Rand, prefix string, depth int, count *int) (block string) {
	headings := []string{`~ \.ts$`, `~* /B/`, `~ a/a`}
	for _, path := range []string{"", "a", "a/", "a/b/", "b/"} {
		if path != "" || depth == 0 {
			headings = append(headings, []string{"", "", "^~ "}[random.IntN(3)]+prefix+path)
		}
		headings = append(headings, "= "+prefix+path+"x.ts")
	}
	for _, i := range random.Perm(len(headings))[:5] {
		*count++
		block += fmt.Sprintf("location %s { proxy_pass http://127.0.0.1; proxy_cache_min_uses %d; return 200 %[2]d;\n", headings[i], *count)
		if path := strings.TrimPrefix(headings[i], "^~ "); depth < 2 && path[0] == '/' {
			block += randomLocations(random, path, depth+1, count)
		}
		block += "}\n"
	}
	return block
}

func TestRealNginxRunsAnEditedCopyAndChoosesTheSameLocations(t *testing.T) {
	if os.Getenv("REPLAY_SERVERS") == "" {
		t.Skip("`make test-servers` runs this")
	}
	const sites = 20
	dir, random, count := t.TempDir(), rand.New(rand.NewPCG(1, 1)), 0
	socket := filepath.Join(os.TempDir(), fmt.Sprintf("replay-%d.sock", os.Getpid())) // its length is limited
	content := "pid DIR/pid; events {}\nhttp { access_log off; log_not_found off; proxy_cache_path DIR/cache keys_zone=z:1m; proxy_cache z; proxy_cache_valid 1m;\n"
	for _, module := range append(modules, "client_body") {
		content += module + "_temp_path DIR/" + module + ";\n"
	}
	content += "proxy_set_header X-Quoted 'a \"b\" \\\\ ;';\ninclude /etc/nginx/sites/*; }\n"
	for site := range sites {
		content += fmt.Sprintf("-- sites/%02d --\nserver { listen unix:%s; server_name h%[1]d;\n%[3]s}\n", site, socket, randomLocations(random, "/", 0, &count))
	}
	c := load(t, strings.ReplaceAll(content, "DIR", dir), "")
	edited, err := c.Edit(Setting{"slice", "1m"}, Setting{"proxy_cache_lock", "on"}, Setting{"inactive", "1d"})
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "edited.conf"), []byte(edited.Text), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	program, err := exec.LookPath("nginx")
	if err != nil {
		program = "/usr/sbin/nginx"
	}
	nginx := exec.Command(program, "-e", "stderr", "-c", filepath.Join(dir, "edited.conf"), "-g", "daemon off; master_process off;")
	nginx.Stderr = t.Output()
	if err := nginx.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = nginx.Process.Signal(syscall.SIGTERM), nginx.Wait() }()
	transport := &http.Transport{DialContext: func(context.Context, string, string) (connection net.Conn, err error) {
		for range 300 {
			if connection, err = net.Dial("unix", socket); err == nil {
				break
			}
			time.Sleep(100 * time.Millisecond)
		}
		return connection, err
	}}
	for range 1500 {
		url := fmt.Sprintf("http://h%d/", random.IntN(sites))
		for range random.IntN(5) {
			url += []string{"a/", "a/", "b/", "%61/", "a", "/"}[random.IntN(6)]
		}
		url += []string{"x.ts", "y"}[random.IntN(2)]
		request, _ := http.NewRequest(http.MethodGet, url, nil)
		response, err := transport.RoundTrip(request)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		want := "proxy_cache_min_uses=" + string(body)
		if _ = response.Body.Close(); response.StatusCode != http.StatusOK {
			want = "proxy_cache=off"
		}
		if got := c.Locations[c.Locate(url)]; got.Parameters[len(got.Parameters)-1] != want {
			t.Fatalf("%s: got %v, but nginx took %s", url, got, want)
		}
	}
}
