//go:build unix

package main

import (
	"strings"
	"time"
)

const lasts = 40 * time.Second

// scenario is a server and its traffic. DIR, PORT and ORIGIN in its texts are filled in.
type scenario struct {
	name, arguments    string
	configName, config string
	commands           []string
	settles            time.Duration

	// hangUps is the share of the clients that leave part-way.
	hangUps float64
	// changes gives objects short lifetimes, and a new version every few of them.
	changes bool
	// warmsFor is played before the log begins. The origin counts from as long into the log.
	warmsFor time.Duration
}

const varnishFormat = `'%h %t "%r" %s %b %{usec}t %D %{Varnish:handling}x "%{Cache-Control}o" "%{ETag}o"'`

var scenarios = []scenario{
	nginx(scenario{name: "nginx-hang-ups", hangUps: 0.2}, "", ""),
	nginx(scenario{name: "nginx-changes", changes: true}, ` "$sent_http_etag"`, "proxy_cache_revalidate on;"),
	nginx(scenario{name: "nginx-changes-no-etag", changes: true}, "", "proxy_cache_revalidate on;"),
	nginx(scenario{name: "nginx-warm", warmsFor: 20 * time.Second, arguments: " --warmup 20s"}, "", ""),
	varnish(scenario{name: "varnish-hang-ups", hangUps: 0.2}),
	varnish(scenario{name: "varnish-changes", changes: true}),
	squid(scenario{name: "squid-hang-ups", hangUps: 0.2}),
}

func nginx(s scenario, logged, directives string) scenario {
	s.configName, s.arguments = "nginx.conf", "--server-config nginx.conf"+s.arguments
	s.commands = []string{"exec nginx -e DIR/error.log -c DIR/nginx.conf -g 'daemon off;'"}
	s.config = strings.NewReplacer("LOGGED", logged, "DIRECTIVES", directives).Replace(`pid DIR/nginx.pid;
events {}
http {
    log_format edge '$remote_addr "$request" $status $body_bytes_sent $msec $request_time '
                    '$upstream_cache_status $upstream_response_time "$sent_http_cache_control"LOGGED';
    access_log DIR/access.log edge;
    client_body_temp_path DIR/body; proxy_temp_path DIR/proxy; fastcgi_temp_path DIR/fastcgi;
    uwsgi_temp_path DIR/uwsgi; scgi_temp_path DIR/scgi;
    proxy_cache_path DIR/cache keys_zone=edge:1m max_size=24m;
    server {
        listen 127.0.0.1:PORT;
        location / { proxy_pass http://127.0.0.1:ORIGIN; proxy_cache edge; DIRECTIVES }
    }
}
`)
	return s
}

func varnish(s scenario) scenario {
	s.configName, s.config = "default.vcl", `vcl 4.1; backend default { .host = "127.0.0.1"; .port = "ORIGIN"; }`
	s.arguments, s.settles = "--server varnish:nuke_limit=1000 --cache-size 24MiB --log-format "+varnishFormat, 3*time.Second
	s.commands = []string{
		"exec varnishd -F -j none -T none -n DIR/state -a 127.0.0.1:PORT -f DIR/default.vcl -s malloc,24m -p nuke_limit=1000",
		"exec varnishncsa -t 30 -n DIR/state -w DIR/access.log -F " + varnishFormat,
	}
	return s
}

func squid(s scenario) scenario {
	s.configName, s.arguments, s.settles = "squid.conf", "--server squid --cache-size 24MiB", 3*time.Second
	s.commands = []string{"squid -N -n recordPORT -f DIR/squid.conf -z && exec squid -N -n recordPORT -f DIR/squid.conf"}
	s.config = `http_port 127.0.0.1:PORT accel
cache_peer 127.0.0.1 parent ORIGIN 0 no-query no-digest no-netdb-exchange originserver
never_direct allow all
http_access allow localhost
cache_mem 0 MB
cache_dir ufs DIR/cache 24 4 16
access_log stdio:DIR/access.log squid
cache_log DIR/cache.log
pid_filename DIR/squid.pid
netdb_filename none
visible_hostname edge.example.com
udp_incoming_address 127.0.0.1
dns_nameservers 127.0.0.1
pinger_enable off
shutdown_lifetime 0 seconds
`
	return s
}
