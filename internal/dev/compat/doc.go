// Package compat holds the records of what mfgtop promises to programs and
// scripts, and the tests that compare them with the code. After an addition:
//
//	go test ./internal/dev/compat -update
package compat
