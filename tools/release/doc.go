// Package release holds every build to what earlier releases promised: their
// exported names, commands, flags and columns, and the files that they stored.
//
// Each release has a folder in testdata. To list the surface of a new one, run
//
//	go test ./tools/release -run TestSurface -pin testdata/NAME/surface.txt
package release
