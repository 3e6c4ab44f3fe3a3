package live

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// Endpoints are the two addresses of a run. Only CheckEndpoints makes them.
type Endpoints struct {
	proxy *url.URL
	// dialled are the only addresses that a run connects to, in the order of trying.
	dialled []string
	origin  string
}

// CheckEndpoints reads --proxy and --origin. It looks no name up and opens no socket.
func CheckEndpoints(proxy, origin string, allowRemote bool) (Endpoints, error) {
	written := proxy
	if !strings.Contains(written, "://") {
		written = "http://" + written
	}
	address, err := url.Parse(written)
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "" ||
		address.User != nil || strings.Trim(address.Path, "/") != "" || address.RawQuery != "" {
		return Endpoints{}, fmt.Errorf("--proxy is %q; give a scheme, host and port, and no more, like http://127.0.0.1:8080", proxy)
	}
	port := cmp.Or(address.Port(), map[string]string{"http": "80", "https": "443"}[address.Scheme])
	dialled, err := permitted("--proxy", net.JoinHostPort(address.Hostname(), port), allowRemote)
	if err != nil {
		return Endpoints{}, err
	}
	listened, err := permitted("--origin", strings.TrimSuffix(strings.TrimPrefix(origin, "http://"), "/"), allowRemote)
	if err != nil {
		return Endpoints{}, err
	}
	return Endpoints{proxy: &url.URL{Scheme: address.Scheme, Host: address.Host}, dialled: dialled, origin: listened[0]}, nil
}

// permitted returns what to dial or listen on. It spells localhost out, so that no resolver can point it elsewhere.
func permitted(flag, address string, allowRemote bool) ([]string, error) {
	host, port, err := net.SplitHostPort(address)
	if number, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || number == 0 {
		return nil, fmt.Errorf("%s is %q; give a host, and a port from 1 to 65535, like 127.0.0.1:9000", flag, address)
	}
	if strings.EqualFold(host, "localhost") {
		return []string{net.JoinHostPort("127.0.0.1", port), net.JoinHostPort("::1", port)}, nil
	}
	if ip, err := netip.ParseAddr(host); !allowRemote && (err != nil || !ip.IsLoopback()) {
		return nil, fmt.Errorf("%s %s is not a loopback address; use 127.0.0.1, or give --allow-remote if the proxy is yours to load", flag, address)
	}
	return []string{address}, nil
}

// dial ignores the address that it is asked for.
func (e Endpoints) dial(ctx context.Context, _, _ string) (_ net.Conn, failure error) {
	for _, address := range e.dialled {
		connection, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err == nil {
			return connection, nil
		}
		failure = cmp.Or(failure, err)
	}
	return nil, failure
}

// Proxy returns the proxy's URL.
func (e Endpoints) Proxy() string { return e.proxy.String() }
