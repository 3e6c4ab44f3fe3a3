// Package servertest checks predictions and advice against a real nginx and Varnish, which it starts on loopback.
// `make test-servers` runs it.
package servertest
