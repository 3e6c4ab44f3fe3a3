// Package processtest holds the tests that start, kill and interrupt real processes.
package processtest
